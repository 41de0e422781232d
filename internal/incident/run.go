package incident

import (
	"cmp"
	"context"
	"fmt"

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
