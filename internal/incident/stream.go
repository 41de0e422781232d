package incident

import (
	"bufio"
	"cmp"
	"context"
	"io"

	"strikebook/protocol"
	"strikebook/state"
)

// Events gives out the events of a window that pass the filter.
func (p *Past) Events(ctx context.Context, window Window, filter Filter, out EventSink) error {
	filter, err := filter.canonical(parseWord[protocol.EventKind])
	if err != nil {
		return err
	}
	err = p.stream(ctx, window, func(a *state.Applied) error {
		if filter.passesAll() {
			return out.Write(a.Reply.Events...)
		}
		for i := range a.Reply.Events {
			if !filter.event(&a.Reply.Events[i]) {
				continue
			}
			if err := out.Write(a.Reply.Events[i : i+1]...); err != nil {
				return err
			}
		}
		return nil
	})
	return cmp.Or(err, out.Flush())
}

// Export writes the commands of a window that pass the filter, as a command
// file with times. A filter leaves gaps in streams and sessions, which a new
// exchange would refuse, so a filtered export leaves out their numbering.
func (p *Past) Export(ctx context.Context, window Window, filter Filter, to io.Writer) error {
	filter, err := filter.canonical(protocol.ParseCommandType)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(to, 64<<10)
	var line protocol.Line
	err = p.stream(ctx, window, func(a *state.Applied) error {
		line.Command, line.At = *a.Command, protocol.Some(a.At)
		if !filter.passesAll() {
			if !filter.command(a) {
				return nil
			}
			line.Command.Stream, line.Command.N = "", 0
			if _, isSession := a.Command.Body.(*protocol.Session); !isSession {
				line.Command.Via = nil
			}
		}
		_, err := out.Write(append(line.AppendJSON(out.AvailableBuffer()), '\n'))
		return err
	})
	return cmp.Or(err, out.Flush())
}

func (p *Past) stream(ctx context.Context, window Window, write func(*state.Applied) error) error {
	first, last, err := p.seqs(ctx, window)
	if err != nil {
		return err
	}
	var failed error
	err = p.each(ctx, first, last, func(a *state.Applied) bool {
		failed = write(a)
		return failed == nil
	})
	return cmp.Or(err, failed)
}
