package fix

import (
	"context"
	"errors"
	"io"
	"time"

	"strikebook/internal/gateway/fix/fixmsg"
	"strikebook/internal/sessions"
	"strikebook/state"
)

const flushBytes = 64 << 10

var errFellBehind = errors.New("the firm read too slowly, and its next message is no longer kept")

// A span is the numbers that a ResendRequest asks for. An end of 0 means all.
type span struct{ begin, end uint64 }

// A writer sends what the state has numbered. It has no queue of its own, so a
// firm that stops reading costs only what its outbox would anyway.
type writer struct {
	*connection
	fixmsg.Writer
	socket io.Writer
	next   uint64
	report uint64 // the number of the last report
}

// write returns why it can write no more.
func (c *connection) write(ctx context.Context, epochs []state.EpochStart) error {
	w := &writer{connection: c, Writer: fixmsg.Writer{Target: c.name, Epochs: epochs}, socket: c.Timed(c.conn, c.conn.SetWriteDeadline)}
	w.next = c.view.Load().Start
	w.report = w.next
	for {
		view := c.view.Load()
		if view.Link != c.link {
			return errTakenOver
		}
		var err error
		switch {
		case len(c.resends) > 0 && w.next > view.Start:
			err = w.resend(ctx, view, <-c.resends)
		case w.next <= view.Out:
			err = w.sendSome(view)
		case !view.Online:
			return errEnded
		default:
			select {
			case <-c.shown:
			case asked := <-c.resends:
				err = w.resend(ctx, view, asked)
			case <-ctx.Done():
			}
		}
		if err != nil || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
	}
}

func (w *writer) sendSome(view *sessions.View) error {
	if w.next < view.First() {
		w.Metrics.SlowReaders.Inc()
		return errFellBehind
	}
	for now := time.Now(); w.next <= view.Out && len(w.Out) < flushBytes; w.next++ {
		m := &view.Messages[w.next-view.First()]
		if w.Write(w.next, m, now); m.Report != nil {
			w.report = w.next
		}
	}
	// These move first, since the firm may answer before Write returns.
	w.written.Store(w.next - 1)
	w.reported.Store(w.report)
	return w.flush()
}

// resend goes as far as has been written. One gap fill stands for each run of
// messages that are not worth repeating, or no longer kept.
func (w *writer) resend(ctx context.Context, view *sessions.View, asked span) error {
	end := w.next - 1
	if asked.end != 0 {
		end = min(end, asked.end)
	}
	owed, now := asked.begin, time.Now()
	for number := max(asked.begin, view.First()); number <= end && ctx.Err() == nil; number++ {
		m := &view.Messages[number-view.First()]
		if !fixmsg.Resendable(m) {
			continue
		}
		if owed < number {
			w.GapFill(owed, number, now)
		}
		w.Rewrite(number, m, now)
		if owed = number + 1; len(w.Out) >= flushBytes {
			if err := w.flush(); err != nil {
				return err
			}
			now = time.Now()
		}
	}
	if owed <= end && ctx.Err() == nil {
		w.GapFill(owed, end+1, now)
	}
	return w.flush()
}

func (w *writer) flush() error {
	if len(w.Out) == 0 {
		return nil
	}
	_, err := w.socket.Write(w.Out)
	w.Out = w.Out[:0]
	w.wroteAt.Store(int64(w.elapsed()))
	return err
}
