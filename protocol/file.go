package protocol

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/tinylib/msgp/msgp"

	"strikebook/internal/textfile"
)

// DefaultStart is where an offline clock starts if its file does not say:
// 2027-01-04T14:30:00Z.
const DefaultStart Time = 1_799_073_000 * Time(time.Second)

const (
	maxArrayFileBytes = 256 << 20 // of a file that is one JSON array
	maxFileCommands   = 100_000_000
)

// File is a command file that has been read to its end, so that a bad line is
// found before any command is used. It holds about 40 bytes a command.
type File struct {
	chunks [][]byte
	count  int
	start  Time
}

// ReadFile reads JSON Lines, or one JSON array. Blank lines and lines that
// start with # are skipped. An error begins with name and the line's number.
func ReadFile(name string, r io.Reader) (*File, error) {
	f := &File{start: DefaultStart}
	in := bufio.NewReaderSize(textfile.NewReader(r), MaxCommandBytes+1)
	for number := 1; ; number++ {
		raw, readErr := in.ReadSlice('\n')
		// Joining files leaves byte-order marks inside; DOS ends one with ^Z.
		text := bytes.TrimSpace(bytes.Trim(raw, "\uFEFF\x1A"))
		var err error
		switch {
		case f.count == 0 && bytes.HasPrefix(text, []byte("[")):
			var lines int
			if lines, err = f.addArray(io.MultiReader(bytes.NewReader(bytes.Clone(raw)), in), number); err == nil {
				return f, nil
			}
			number += lines
		case errors.Is(readErr, bufio.ErrBufferFull):
			err = errCommandTooLarge
		case readErr != nil && !errors.Is(readErr, io.EOF):
			err = readErr
		case len(text) > 0 && text[0] != '#':
			err = f.add(text, number)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, number, err)
		}
		if readErr != nil {
			return f, nil
		}
	}
}

// addArray reads an array that starts on line first. On an error it returns
// how many lines later that is.
func (f *File) addArray(r io.Reader, first int) (int, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxArrayFileBytes+1))
	if err != nil {
		return 0, err
	}
	if len(data) > maxArrayFileBytes {
		return 0, fmt.Errorf("a file that is one JSON array is at most %d MiB; write one command a line", maxArrayFileBytes>>20)
	}
	lines, counted := 0, 0
	linesBefore := func(offset int) int {
		offset = min(max(offset, counted), len(data))
		lines, counted = lines+bytes.Count(data[counted:offset], []byte("\n")), offset
		return lines
	}
	offset, err := splitArray(data, func(item []byte, offset int) error { return f.add(item, first+linesBefore(offset)) })
	return linesBefore(offset), err
}

func (f *File) add(text []byte, number int) error {
	const chunkBytes = 1 << 20
	var line Line
	if err := line.UnmarshalJSON(text); err != nil {
		return err
	}
	if f.count == maxFileCommands {
		return fmt.Errorf("a file holds at most %d commands; split it", maxFileCommands)
	}
	if f.count++; f.count == 1 {
		f.start = line.At.Or(DefaultStart)
	}
	if len(f.chunks) == 0 || len(f.chunks[len(f.chunks)-1]) >= chunkBytes {
		f.chunks = append(f.chunks, nil)
	}
	chunk := &f.chunks[len(f.chunks)-1]
	*chunk = line.Command.AppendPack(appendArray(msgp.AppendInt(*chunk, number), line.timing))
	return nil
}

// Len returns the number of commands.
func (f *File) Len() int { return f.count }

// Start returns where the clock of a new exchange starts for this file.
func (f *File) Start() Time { return f.start }

// Lines gives the commands in order. The caller may keep them.
func (f *File) Lines() iter.Seq[Line] {
	return func(yield func(Line) bool) {
		var (
			d    Decoder
			line Line
		)
		for _, rest := range f.chunks {
			for len(rest) > 0 {
				// add wrote these bytes, so they read without error.
				line.Number, rest, _ = msgp.ReadIntBytes(rest)
				rest, _ = d.readArray(rest, line.timing)
				rest, _ = d.Command(rest, &line.Command)
				if !yield(line) {
					return
				}
			}
		}
	}
}
