package wiredoor

import (
	"context"

	"strikebook/internal/gateway"
	"strikebook/internal/wire"
	"strikebook/protocol"
)

const flushBytes = 64 << 10

type writer struct {
	*session
	out  wire.Builder
	hint wire.Hint
	gone bool // a write has failed
}

// run answers turns until they end or a proposal fails. It returns that
// failure, and whether the client can still be told.
func (w *writer) run() (failure *protocol.Error, connected bool) {
	w.noteLeader()
	for !w.gone && failure == nil {
		if len(w.turns) == 0 || w.out.Len() >= flushBytes {
			if w.flush(); w.gone {
				break
			}
		}
		t, more := <-w.turns
		if !more {
			break
		}
		failure = w.answer(t)
		w.window.Release(t.cost)
	}
	w.flush()
	return failure, !w.gone
}

func (w *writer) answer(t turn) *protocol.Error {
	var (
		replies []byte
		count   int
	)
	switch {
	case t.refusal != nil:
		w.NoteError(t.refusal, w.conn.RemoteAddr().String())
		replies, count = (&protocol.Reply{Error: t.refusal}).AppendPack(nil), 1
	case t.proposal != nil:
		var failure *protocol.Error
		if replies, count, failure = w.wait(t); failure != nil {
			return failure
		}
		defer t.proposal.Release()
	}
	w.noteLeader()
	w.out.Begin(wire.Replies)
	w.out.AddPacked(replies, count)
	w.out.End()
	return nil
}

// wait outlasts the session's context on purpose: a caller that is revoked, or
// whose node is stopping, still learns what became of what it sent.
func (w *writer) wait(t turn) ([]byte, int, *protocol.Error) {
	ctx := context.Background()
	select {
	case <-t.proposal.Done():
	default:
		w.flush()
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, w.Limits.WorkTimeout)
		defer cancel()
	}
	replies, count, err := t.proposal.WaitPacked(ctx)
	if err != nil {
		return nil, 0, gateway.Explain(ctx, err, true)
	}
	return replies, count, nil
}

func (w *writer) noteLeader() {
	hint := wire.Hint{Node: w.ID}
	if hint.Leader, hint.URL = w.Node.Leader(); hint != w.hint {
		w.hint = hint
		w.out.AddHint(hint)
	}
}

func (w *writer) flush() {
	if w.out.Len() == 0 || w.gone {
		return
	}
	_, err := w.out.WriteTo(w.Timed(w.conn, w.conn.SetWriteDeadline))
	w.gone = err != nil
}

func (w *writer) sayGoodbye(cause *protocol.Error) {
	w.NoteError(cause, w.conn.RemoteAddr().String())
	w.out.Begin(wire.Goodbye)
	w.out.Add(&protocol.Reply{Error: cause})
	w.out.End()
	w.flush()
	gateway.Linger(w.conn)
}
