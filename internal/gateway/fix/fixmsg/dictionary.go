// Package fixmsg translates between FIX 4.4 and the exchange: bytes into
// checked messages and commands, and a session's reports and notices into
// bytes. It has no state, clock or network, and holds no rule of the market.
//
// quickfixgo parses and validates, but only what Frames has checked, since it
// trusts lengths and panics on some input. It parses without the dictionary,
// with which it would lose the fields that follow a nested group.
package fixmsg

import (
	"bytes"
	_ "embed"
	"fmt"
	"sync"

	"github.com/quickfixgo/quickfix"
	"github.com/quickfixgo/quickfix/datadictionary"
)

// CompID is the exchange's name in every session.
const CompID = "STRIKEBOOK"

// Dictionary is the data dictionary that firms are given, and that their
// messages are held to.
//
//go:embed fix44.xml
var Dictionary []byte

// The session-level message types.
const (
	Heartbeat     = "0"
	TestRequest   = "1"
	ResendRequest = "2"
	Reject        = "3"
	SequenceReset = "4"
	Logout        = "5"
	Logon         = "A"

	businessReject = "j"
)

var dictionary = sync.OnceValue(func() *datadictionary.DataDictionary {
	d, err := datadictionary.ParseSrc(bytes.NewReader(Dictionary))
	if err != nil {
		panic(err) // the file is part of the program, and a test reads it
	}
	return d
})

var validator = sync.OnceValue(func() quickfix.Validator {
	return quickfix.NewValidator(quickfix.ValidatorSettings{CheckFieldsOutOfOrder: true, RejectInvalidMessage: true, CheckUserDefinedFields: true}, dictionary(), nil)
})

// Group returns an empty repeating group, laid out as the dictionary has it in
// one type of message. A path of several tags leads to a nested group.
func Group(msgType string, path ...quickfix.Tag) *quickfix.RepeatingGroup {
	def := dictionary().Messages[msgType].Fields[int(path[0])]
	for _, tag := range path[1:] {
		for _, member := range def.Fields {
			if member.Tag() == int(tag) {
				def = member
			}
		}
	}
	return groupOf(def)
}

func groupOf(def *datadictionary.FieldDef) *quickfix.RepeatingGroup {
	template := make(quickfix.GroupTemplate, len(def.Fields))
	for i, member := range def.Fields {
		if template[i] = quickfix.GroupElement(quickfix.Tag(member.Tag())); member.IsGroup() {
			template[i] = groupOf(member)
		}
	}
	return quickfix.NewRepeatingGroup(quickfix.Tag(def.Tag()), template)
}

// nameOf gives a tag as a message to a firm spells it.
func nameOf(tag quickfix.Tag) string {
	if def := dictionary().FieldTypeByTag[int(tag)]; def != nil {
		return fmt.Sprintf("%s (%d)", def.Name(), tag)
	}
	return fmt.Sprintf("tag %d", tag)
}
