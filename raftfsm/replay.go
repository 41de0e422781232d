package raftfsm

import (
	"cmp"
	"context"
	"time"

	"strikebook/internal/history"
	"strikebook/journal"
	"strikebook/protocol"
	"strikebook/state"
)

// maxReplays bounds the readers of old events, as each takes a whole machine.
const maxReplays = 4

// A replay makes old events again, from a snapshot and the journal, on a
// goroutine of its own. It ends once its reader can go on from recent events.
type replay struct {
	runs   chan eventRun
	err    error // set before runs is closed
	cancel context.CancelFunc
}

func (n *Node) startReplay(from uint64) *replay {
	ctx, cancel := context.WithCancel(n.ctx)
	r := &replay{runs: make(chan eventRun), cancel: cancel}
	go func() {
		defer close(r.runs)
		wait, stop := context.WithTimeout(ctx, n.cfg.patience())
		defer stop()
		if n.replaying.acquire(wait) != nil {
			r.err = refusal(protocol.CodeOverloaded, "node %s is making old events again for %d readers, which is the most at once; ask again shortly", n.cfg.ID, maxReplays)
			return
		}
		defer n.replaying.release()
		if err := n.replayFrom(ctx, from, r.runs); err != nil && ctx.Err() == nil {
			r.err = n.explainHistory(err, from)
		}
	}()
	return r
}

func (n *Node) replayFrom(ctx context.Context, from uint64, runs chan<- eventRun) error {
	w, err := history.Walk(n.history, history.AtSeq(from), history.Options{})
	if err != nil {
		return err
	}
	defer w.Close()
	for first := true; ; first = false {
		run := eventRun{events: make([]protocol.Event, 0, feedBatch)}
		err := w.Run(ctx, func(a *state.Applied) bool {
			if a.Reply.Seq >= from {
				run.events, run.through = append(run.events, a.Reply.Events...), a.Reply.Seq
			}
			return len(run.events) < feedBatch
		})
		if run.through == 0 {
			if first {
				return cmp.Or(err, journal.ErrNotHeld) // or its reader would start over for ever
			}
			return err
		}
		select {
		case runs <- run:
		case <-time.After(n.cfg.patience()):
			return nil // a reader that has stalled gives up its place, and starts over if it wakes
		case <-ctx.Done():
			return nil
		}
		if err != nil || n.fsm.wellAtHand(run.through+1) {
			return nil // a fault that lasts is met again from the new position, and told then
		}
	}
}
