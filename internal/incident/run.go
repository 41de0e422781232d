package incident

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"strikebook/internal/history"
	"strikebook/protocol"
	"strikebook/state"
)

// EventSink takes events in order, and must not keep the slice.
type EventSink interface {
	Write(events ...protocol.Event) error
	Flush() error
}

// Run applies a command file to a machine, and gives its events to out. A line
// that takes no seq, such as a repeat on a stream, is reported to skipped.
func Run(ctx context.Context, m *state.Machine, file *protocol.File, out EventSink, skipped func(line int, why string)) error {
	m.ForgetReplies()
	now := m.Time()
	if m.Seq() == 0 {
		now = file.Start()
	}
	for line := range file.Lines() {
		if err := ctx.Err(); err != nil {
			return cmp.Or(out.Flush(), err)
		}
		at := line.When(now)
		switch reply := m.Apply(at, &line.Command); {
		case reply.Error != nil:
			skipped(line.Number, fmt.Sprintf("%s (%s)", reply.Error.Message, reply.Error.Code))
		case reply.Duplicate:
			skipped(line.Number, fmt.Sprintf("it repeats n %d of stream %q", line.Command.N, line.Command.Stream))
		default:
			now = at
			if err := out.Write(reply.Events...); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

// StartingState returns the machine in a snapshot file, or the one that an
// extract begins with.
func StartingState(path string) (*state.Machine, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a directory; name an extract, or one of the files in a node's snapshots directory", path)
	}
	src, err := history.Open(nil, path)
	if errors.Is(err, history.ErrNotHistory) {
		_, m, err := history.ReadSnapshot(file)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		return m, nil
	} else if err != nil {
		return nil, err
	}
	defer src.Close()
	w, err := history.Walk(src, nil, history.Options{})
	if err != nil {
		return nil, err
	}
	return w.Machine(), nil
}
