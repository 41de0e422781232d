package wiredoor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"strikebook/internal/gateway"
	"strikebook/internal/wire"
	"strikebook/protocol"
	"strikebook/raftfsm"
)

type reader struct {
	*session
	frames   *wire.Reader
	pipeline *raftfsm.Pipeline
	counter  prometheus.Counter
	decoder  protocol.Decoder

	// What one read from the connection brought.
	commands []protocol.Command
	bytes    int
}

// read proposes commands until something ends the session. It returns what
// to tell the client, or nil if the client has ended it.
func (s *session) read(ctx context.Context, in io.Reader) *protocol.Error {
	r := &reader{session: s, frames: wire.NewReader(in, wire.MaxRequestBytes),
		pipeline: s.Node.NewPackedPipeline(s.caller.Viewer()), counter: s.Metrics.Commands.WithLabelValues("wire")}
	defer context.AfterFunc(ctx, func() { _ = s.conn.SetReadDeadline(time.Now()) })()
	var err error
	for err == nil {
		err = r.step(ctx)
	}
	switch {
	case ctx.Err() != nil:
		return gateway.Explain(ctx, ctx.Err(), false)
	case errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, os.ErrDeadlineExceeded):
		return &protocol.Error{Code: protocol.CodeUnavailable, Message: "no whole frame came in time; an idle client must send empty frames"}
	case errors.Is(err, wire.ErrTooLarge):
		return &protocol.Error{Code: protocol.CodeTooLarge, Message: err.Error()}
	}
	return gateway.Unreadable(err)
}

// step waits for one frame, and takes with it those that have already come, so
// that a client which sends one command a frame still gets large proposals.
func (r *reader) step(ctx context.Context) error {
	clear(r.commands)
	r.decoder.Recycle()
	r.commands, r.bytes = r.commands[:0], 0
	frame, err := r.await(ctx)
	for err == nil {
		if err = r.decode(frame); err != nil || frame.Count == 0 || !r.frames.Buffered() || len(r.commands) >= wire.MaxCommands/10 {
			break
		}
		frame, err = r.frames.Next()
	}
	// The frames before a bad one stand.
	if err := r.dispatch(ctx); err != nil {
		return err
	}
	if err == nil && frame.Count == 0 {
		if err = r.caller.Pace(ctx, 1); err == nil {
			r.turns <- turn{}
		}
	}
	return err
}

func (r *reader) await(ctx context.Context) (wire.Frame, error) {
	if err := r.allow(ctx, wire.IdleTimeout); err != nil {
		return wire.Frame{}, err
	}
	size, err := r.frames.Size()
	if err != nil || r.frames.Buffered() {
		return r.frames.Next()
	}
	// The rest is still to come: hold room for it, and for a short time only.
	size = min(size, r.Memory.Share())
	if err := r.window.Hold(ctx, size); err != nil {
		return wire.Frame{}, err
	}
	defer r.window.Release(size)
	if err := r.allow(ctx, r.Limits.PeerTimeout); err != nil {
		return wire.Frame{}, err
	}
	return r.frames.Next()
}

// allow sets the read deadline. It looks at ctx afterwards, because it may
// have replaced the deadline by which ctx's end wakes the reader.
func (r *reader) allow(ctx context.Context, d time.Duration) error {
	if err := r.conn.SetReadDeadline(time.Now().Add(d)); err != nil {
		return err
	}
	return ctx.Err()
}

// decode appends all of a frame's commands, or none.
func (r *reader) decode(frame wire.Frame) error {
	if frame.Kind != wire.Commands {
		return fmt.Errorf("a client sends frames of kind %d, not %d", wire.Commands, frame.Kind)
	}
	if frame.Count > wire.MaxCommands {
		return fmt.Errorf("%w: %d commands, and the limit is %d", wire.ErrTooLarge, frame.Count, wire.MaxCommands)
	}
	commands, rest := r.commands, frame.Items
	for i := range frame.Count {
		commands = append(commands, protocol.Command{})
		var err error
		if rest, err = r.decoder.Command(rest, &commands[len(commands)-1]); err != nil {
			return fmt.Errorf("command %d of the frame: %w", i+1, err)
		}
	}
	if len(rest) > 0 {
		return fmt.Errorf("%d stray bytes follow the frame's last command", len(rest))
	}
	r.commands, r.bytes = commands, r.bytes+len(frame.Items)
	return nil
}

// dispatch proposes the commands in runs, between those that the caller may not send.
func (r *reader) dispatch(ctx context.Context) error {
	if len(r.commands) == 0 {
		return nil
	}
	if err := r.caller.Pace(ctx, len(r.commands)); err != nil {
		return err
	}
	start := 0
	for i := range r.commands {
		if refusal := r.caller.Admit(&r.commands[i]); refusal != nil {
			if err := r.propose(ctx, r.commands[start:i]); err != nil {
				return err
			}
			r.turns <- turn{refusal: gateway.Explain(ctx, refusal, false)}
			start = i + 1
		}
	}
	return r.propose(ctx, r.commands[start:])
}

func (r *reader) propose(ctx context.Context, run []protocol.Command) error {
	if len(run) == 0 {
		return nil
	}
	cost := min(len(run)*(gateway.CommandCost+r.bytes/len(r.commands)), r.Memory.Share())
	if err := r.window.Hold(ctx, cost); err != nil {
		return err
	}
	r.counter.Add(float64(len(run)))
	r.turns <- turn{proposal: r.pipeline.Propose(run), cost: cost}
	return nil
}
