package protocol

import (
	"bytes"
	"fmt"
	"io"

	"strikebook/internal/textfile"
)

// AppendJSON appends the command as one JSON object.
func (c *Command) AppendJSON(dst []byte) []byte { return (&Line{Command: *c}).AppendJSON(dst) }

// MarshalJSON gives the command as one JSON object.
func (c Command) MarshalJSON() ([]byte, error) {
	if c.Body == nil {
		return nil, errMissing("type")
	}
	return c.AppendJSON(nil), nil
}

// UnmarshalJSON reads one command. It accepts a command file's at and after,
// and drops them.
func (c *Command) UnmarshalJSON(data []byte) error {
	var line Line
	err := line.UnmarshalJSON(data)
	*c = line.Command
	return err
}

// ParseCommands reads a request's body: one command, or an array of at most
// limit. It reports which of the two it was.
func ParseCommands(data []byte, limit int) (commands []Command, array bool, err error) {
	if len(data) > 1 && (data[0] >= 0x80 || data[0] == 0 || data[1] == 0) {
		if data, err = io.ReadAll(textfile.NewReader(bytes.NewReader(data))); err != nil {
			return nil, false, err
		}
	}
	if !bytes.HasPrefix(bytes.TrimSpace(data), []byte("[")) {
		commands = make([]Command, 1)
		if err := commands[0].UnmarshalJSON(data); err != nil {
			return nil, false, err
		}
		return commands, false, nil
	}
	const typicalBytes = 100
	commands = make([]Command, 0, min(limit, len(data)/typicalBytes))
	_, err = splitArray(data, func(item []byte, _ int) error {
		if len(commands) == limit {
			return &Error{Code: CodeTooLarge, Message: fmt.Sprintf("an array holds at most %d commands; send the rest in another request", limit)}
		}
		commands = append(commands, Command{})
		if err := commands[len(commands)-1].UnmarshalJSON(item); err != nil {
			return fmt.Errorf("command %d of the array: %w", len(commands), err)
		}
		return nil
	})
	if err != nil {
		return nil, true, err
	}
	return commands, true, nil
}

// AppendJSON appends the event as one JSON object.
func (e *Event) AppendJSON(dst []byte) []byte { return appendObject(dst, nil, e.fields) }

// MarshalJSON gives the event as one JSON object.
func (e Event) MarshalJSON() ([]byte, error) { return e.AppendJSON(nil), nil }

// UnmarshalJSON reads an event. Fields and words from a later version are left out.
func (e *Event) UnmarshalJSON(data []byte) error { return readLeniently(data, e, (*Event).fields) }

// AppendJSON appends the reply as one JSON object.
func (r *Reply) AppendJSON(dst []byte) []byte { return appendObject(dst, nil, r.fields) }

// MarshalJSON gives the reply as one JSON object.
func (r Reply) MarshalJSON() ([]byte, error) { return r.AppendJSON(nil), nil }

// UnmarshalJSON reads a reply.
func (r *Reply) UnmarshalJSON(data []byte) error { return readLeniently(data, r, (*Reply).fields) }

// MarshalJSON gives the settings that are set, as a class command names them.
func (s Settings) MarshalJSON() ([]byte, error) { return appendObject(nil, nil, s.fields), nil }

// UnmarshalJSON reads settings as a view gives them.
func (s *Settings) UnmarshalJSON(data []byte) error {
	return readLeniently(data, s, (*Settings).fields)
}

func readLeniently[T any](data []byte, v *T, fields func(*T, form)) error {
	*v = *new(T)
	return readObject(data, true, func(r *jsonReader) { fields(v, r) })
}
