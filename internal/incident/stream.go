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
	s := newSieve(filter, out)
	err = p.stream(ctx, window, filter, s.take)
	return cmp.Or(err, s.release(true), out.Flush())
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
	err = p.stream(ctx, window, filter, func(a *state.Applied) error {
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

// stream gives write every command of a window, and then tells of names in the filter that it never met.
func (p *Past) stream(ctx context.Context, window Window, filter Filter, write func(*state.Applied) error) error {
	first, last, err := p.seqs(ctx, window)
	if err != nil {
		return err
	}
	w, err := p.walkTo(ctx, first, last, fail)
	if err != nil {
		return err
	}
	defer w.close()
	var failed error
	names := filter.unmetAt(w.Machine())
	err = w.through(ctx, last, func(a *state.Applied) bool {
		names.take(a)
		failed = write(a)
		return failed == nil
	})
	if err := cmp.Or(err, failed); err != nil {
		return err
	}
	return p.tellUnmet(names, w.Machine())
}
