package protocol

import (
	"errors"
	"fmt"
	"time"
)

// Line is one command of a command file, with its timing.
type Line struct {
	Command Command
	At      Opt[Time]
	After   Opt[time.Duration] // since the line before
	Number  int                // in its file, from 1
}

// When returns the line's time on an offline clock that stands at now.
func (l *Line) When(now Time) Time {
	if l.At.Set {
		return max(now, l.At.Value)
	}
	return now.Add(min(l.After.Value, max(MaxTime.Sub(now), 0)))
}

func (l *Line) fields(f form) {
	l.Command.Body.fields(f)
	l.Command.envelope(f)
	l.timing(f)
}

func (l *Line) timing(f form) {
	f.number("at", (*int64)(&l.At.Value), timeNumber, when(&l.At.Set))
	optDuration(f, "after", &l.After)
}

// AppendJSON appends the line, with no newline.
func (l *Line) AppendJSON(dst []byte) []byte {
	kind := uint8(l.Command.Body.kind())
	return appendObject(dst, l.Command.Unfit, func(f form) {
		f.word("type", &kind, bodyWords, required)
		l.fields(f)
	})
}

// UnmarshalJSON reads one line.
func (l *Line) UnmarshalJSON(data []byte) error {
	*l = Line{}
	if len(data) > MaxCommandBytes {
		return errCommandTooLarge
	}
	err := readObject(data, false, func(r *jsonReader) {
		var kind uint8
		if r.word("type", &kind, bodyWords, required); !r.ok() {
			r.missing = false // with no type, every other field would seem unknown
			return
		}
		l.Command.Body = newBody[kind]()
		l.fields(r)
		l.Command.Unfit = r.unfit
	})
	switch {
	case err != nil:
		return err
	case l.At.Set && l.After.Set:
		return errors.New(`a line has "at" or "after", not both`)
	case l.After.Value < 0:
		return errValue("after", l.After.Value.String(), errNegative)
	}
	return l.Command.checkShape()
}

var errCommandTooLarge = &Error{Code: CodeTooLarge, Message: fmt.Sprintf("a command is at most %d bytes of JSON", MaxCommandBytes)}
