package initiator

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quickfixgo/quickfix"

	"strikebook/internal/gateway/fix/fixmsg"
)

// Tags that every user of a session needs.
const (
	MsgType quickfix.Tag = 35
	Text    quickfix.Tag = 58
)

// Field is one tag and its value.
type Field struct {
	Tag   quickfix.Tag
	Value string
}

// Message is fields in their order on the wire.
type Message []Field

// Parse reads fields that end in SOH or, as people write them, in a bar.
func Parse(text string) (m Message) {
	separator := "|"
	if strings.Contains(text, "\x01") {
		separator = "\x01"
	}
	for field := range strings.SplitSeq(text, separator) {
		name, value, _ := strings.Cut(field, "=")
		if tag, err := strconv.Atoi(name); err == nil {
			m = append(m, Field{quickfix.Tag(tag), value})
		}
	}
	return m
}

// Parsef is Parse of formatted text.
func Parsef(format string, args ...any) Message { return Parse(fmt.Sprintf(format, args...)) }

// Get returns the first value of a tag, or nothing.
func (m Message) Get(tag quickfix.Tag) string {
	if i := slices.IndexFunc(m, func(f Field) bool { return f.Tag == tag }); i >= 0 {
		return m[i].Value
	}
	return ""
}

func (m Message) String() string {
	fields := make([]string, len(m))
	for i, f := range m {
		fields[i] = fmt.Sprintf("%d=%s", f.Tag, f.Value)
	}
	return strings.Join(fields, "|")
}

var groupTags = []quickfix.Tag{555, 296, 295}

// build needs a repeating group to come last.
func (m Message) build() *quickfix.Message {
	built := quickfix.NewMessage()
	for i, f := range m {
		switch {
		case f.Tag.IsHeader():
			built.Header.SetString(f.Tag, f.Value)
		case slices.Contains(groupTags, f.Tag):
			built.Body.SetGroup(m[i+1:].group(m.Get(MsgType), f.Tag))
			return built
		default:
			built.Body.SetString(f.Tag, f.Value)
		}
	}
	return built
}

// group takes the fields that follow a group's count. Each entry starts with the same tag.
func (m Message) group(msgType string, path ...quickfix.Tag) *quickfix.RepeatingGroup {
	group := fixmsg.Group(msgType, path...)
	for len(m) > 0 {
		size := 1 + slices.IndexFunc(m[1:], func(f Field) bool { return f.Tag == m[0].Tag })
		if size == 0 {
			size = len(m)
		}
		entry := group.Add()
		for i, f := range m[:size] {
			if slices.Contains(groupTags, f.Tag) {
				entry.SetGroup(m[i+1:size].group(msgType, append(path, f.Tag)...))
				break
			}
			entry.SetString(f.Tag, f.Value)
		}
		m = m[size:]
	}
	return group
}
