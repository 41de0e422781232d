package whatif

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"strikebook/protocol"
)

// Edit changes one field of the command at a seq.
type Edit struct {
	Seq          uint64
	Field, Value string
}

// ParseEdit reads SEQ:FIELD=VALUE. An empty value takes the field away.
func ParseEdit(text string) (Edit, error) {
	number, assignment, _ := strings.Cut(text, ":")
	field, value, ok := strings.Cut(assignment, "=")
	seq, err := strconv.ParseUint(strings.TrimSpace(number), 10, 63)
	if field = strings.ToLower(strings.TrimSpace(field)); err != nil || seq == 0 || !ok || field == "" {
		return Edit{}, errors.New("write SEQ:FIELD=VALUE, as in 1207:price=1.05")
	}
	return Edit{Seq: seq, Field: field, Value: value}, changeable(field)
}

// changeable refuses a field that the rules never see. A change to it would be
// lost on the way, and the report would say that it makes no difference.
func changeable(field string) error {
	switch field {
	case "at", "after":
		return fmt.Errorf("%q has no effect here: --at says when an added command comes, and to move one, --drop it and --add it again", field)
	case "sender", "stream", "n", "via":
		return fmt.Errorf("%q says how a command was delivered, and has no bearing on fills", field)
	}
	return nil
}

// ParseAddition reads a command to add, which may not have a time of its own.
func ParseAddition(text string) (protocol.Command, error) {
	var line protocol.Line
	err := line.UnmarshalJSON([]byte(text))
	if err == nil && line.At.Set {
		err = changeable("at")
	} else if err == nil && line.After.Set {
		err = changeable("after")
	}
	return line.Command, err
}

// ParseSetting reads CLASS.NAME=VALUE, and returns the command that sets it.
func ParseSetting(text string) (protocol.Command, error) {
	name, value, ok := strings.Cut(text, "=")
	class, setting, dotted := strings.Cut(name, ".")
	if !ok || !dotted || value == "" {
		return protocol.Command{}, errors.New("write CLASS.SETTING=VALUE, as in XYZ.algorithm=pro_rata")
	}
	class, err := protocol.ParseClass(class)
	if err != nil {
		return protocol.Command{}, err
	}
	setting = strings.ToLower(strings.TrimSpace(setting))
	if changeable(setting) != nil || slices.Contains([]string{"type", "class", "voided"}, setting) {
		return protocol.Command{}, fmt.Errorf("%q is not a setting", setting)
	}
	return withField(&protocol.Command{Body: &protocol.Class{Class: class}}, setting, value)
}

// withField returns a copy of c with one field changed. The value may be JSON,
// a bare word, or bare words with commas between them for a list.
func withField(c *protocol.Command, field, value string) (protocol.Command, error) {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(c.AppendJSON(nil), &fields); err != nil {
		return protocol.Command{}, err
	}
	if _, has := fields[field]; value == "" && !has {
		return protocol.Command{}, fmt.Errorf("it has no field %q to take away", field)
	}
	var first error
	for _, spelling := range spellings(value) {
		if fields[field] = spelling; value == "" {
			delete(fields, field)
		}
		var edited protocol.Command
		text, err := json.Marshal(fields)
		if err == nil {
			err = edited.UnmarshalJSON(text)
		}
		if err == nil {
			return edited, nil
		} else if first == nil {
			first = err
		}
	}
	return protocol.Command{}, first
}

func spellings(value string) []json.RawMessage {
	word, _ := json.Marshal(value) // strings always marshal
	list, _ := json.Marshal(strings.Split(value, ","))
	if json.Valid([]byte(value)) {
		return []json.RawMessage{[]byte(value), word, list}
	}
	return []json.RawMessage{word, list}
}
