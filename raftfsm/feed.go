package raftfsm

import (
	"context"
	"errors"
	"fmt"
	"time"

	"strikebook/internal/history"
	"strikebook/journal"
	"strikebook/protocol"
	"strikebook/state"
)

// feedBatch is how many events a reader takes at a time, but for the rest of a
// command. It bounds how long one can hold matching up.
const feedBatch = 256

// A Subscription reads events in order, without gap or repeat. The node keeps
// nothing for it: one that falls behind the recent events has older ones made
// again from the journal. It is for one goroutine.
type Subscription struct {
	n      *Node
	next   protocol.Cursor
	packed []byte
	buffer []protocol.Event
	replay *replay
}

// Subscribe returns the events from a cursor on, that one included. A Seq of
// zero means those from now on. Close the subscription after use.
func (n *Node) Subscribe(ctx context.Context, from protocol.Cursor) (*Subscription, error) {
	if from.Seq == 0 {
		// A node that lags would pass old events off as new.
		if err := n.catchUp(ctx); err != nil {
			return nil, err
		}
		from = protocol.Cursor{Seq: n.fsm.position().seq + 1}
	}
	seen := from.Seq
	if from.I == 0 {
		seen--
	}
	if err := n.stopping(); err != nil {
		return nil, err
	}
	if err := n.CheckSeen(ctx, from.Epoch, seen); err != nil {
		return nil, err
	}
	if _, _, err := history.Locate(n.history, history.AtSeq(from.Seq)); err != nil {
		return nil, n.explainHistory(err, from.Seq)
	}
	from.Epoch = n.fsm.position().epoch
	return &Subscription{n: n, next: from}, nil
}

// CheckSeen returns an error with the code history_lost if a client has seen a
// seq, in that epoch, that is not in this cluster's history. Epoch 0 passes.
func (n *Node) CheckSeen(ctx context.Context, epoch, seq uint64) error {
	at := n.fsm.position()
	if epoch == 0 || epoch == at.epoch && seq <= at.seq {
		return nil
	}
	var (
		epochs []state.EpochStart
		last   uint64
	)
	settled := epoch < at.epoch // the end of an earlier epoch is known without asking
	if err := n.Read(ctx, settled, func(m *state.Machine) { epochs, last = m.Epochs(), m.Seq() }); err != nil {
		return err
	}
	current := epochs[len(epochs)-1].Epoch
	for _, e := range epochs {
		if e.Epoch > epoch {
			last = min(last, e.After)
		}
	}
	switch {
	case epoch > current:
		return refusal(protocol.CodeHistoryLost, "the client has seen epoch %d, and this cluster is in epoch %d; it is an older cluster, or another", epoch, current)
	case seq > last:
		return refusal(protocol.CodeHistoryLost, "the client has seen seq %d of epoch %d, and this cluster, now in epoch %d, has that epoch only up to seq %d; "+
			"what came after is lost, so read the state again", seq, epoch, current, last)
	}
	return nil
}

func (n *Node) explainHistory(err error, seq uint64) error {
	switch base := n.journal.Extent().Base; {
	case n.ctx.Err() != nil:
		return n.errStopped()
	case !errors.Is(err, journal.ErrNotHeld):
		n.log.Error("cannot make old events again", "seq", seq, "error", err)
		return refusal(protocol.CodeUnavailable, "node %s cannot read its history at seq %d; ask another node", n.cfg.ID, seq)
	case seq <= base.Seq:
		return refusal(protocol.CodeHistoryPruned, "node %s holds history from seq %d; seq %d was pruned, and is in a backup", n.cfg.ID, base.Seq+1, seq)
	}
	return refusal(protocol.CodeUnavailable, "node %s is still fetching the history around seq %d; ask another node, or again shortly", n.cfg.ID, seq)
}

// AwaitSeq waits until this node has applied the command with that seq.
func (n *Node) AwaitSeq(ctx context.Context, seq uint64) error {
	for {
		advanced, reign := n.fsm.advanced.next(), n.reign.Load()
		if n.fsm.position().seq >= seq && n.undisputed() {
			return n.stopping()
		}
		// A node that is cut off would leave its readers in silence, when
		// another has what they wait for.
		if err := n.hindrance(); err != nil {
			return err
		}
		var again <-chan time.Time
		if reign.leader == "" || !n.undisputed() {
			again = time.After(n.cfg.beat())
		}
		select {
		case <-advanced:
		case <-reign.ctx.Done():
		case <-again:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Position returns the first place that Next has not yet passed. Its Epoch
// is the one that cursors should carry.
func (s *Subscription) Position() protocol.Cursor { return s.next }

// Next waits for more commands, and returns their events, which may be none.
// They hold until the next call. After ctx's error it can be called again.
func (s *Subscription) Next(ctx context.Context) ([]protocol.Event, error) {
	for {
		if err := s.n.AwaitSeq(ctx, s.next.Seq); err != nil {
			return nil, err
		}
		if s.replay == nil {
			if packed, through, ok := s.n.fsm.readRecent(s.packed[:0], s.next.Seq); ok {
				return s.unpack(packed, through)
			}
			s.replay = s.n.startReplay(s.next.Seq)
		}
		select {
		case run, ok := <-s.replay.runs:
			if ok {
				return s.pass(run), nil
			}
			err := s.replay.err
			if s.Close(); err != nil {
				return nil, err
			}
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// unpack decodes recent events away from the lock that matching needs.
func (s *Subscription) unpack(packed []byte, through uint64) (_ []protocol.Event, err error) {
	s.packed = packed
	if s.buffer, err = unpackEvents(s.buffer[:0], packed); err != nil {
		return nil, fmt.Errorf("the events from seq %d cannot be read back: %w", s.next.Seq, err)
	}
	return s.pass(eventRun{s.buffer, through}), nil
}

// An eventRun is all the events of some consecutive commands.
type eventRun struct {
	events  []protocol.Event
	through uint64 // the seq of the last
}

func (s *Subscription) pass(run eventRun) []protocol.Event {
	events := run.events
	for len(events) > 0 && events[0].Seq == s.next.Seq && events[0].I < s.next.I {
		events = events[1:]
	}
	s.next.Seq, s.next.I = run.through+1, 0
	return events
}

// Close frees what the subscription holds.
func (s *Subscription) Close() {
	if s.replay != nil {
		s.replay.cancel()
		s.replay = nil
	}
}

// readRecent returns false if the events from seq are no longer all at hand.
func (f *fsm) readRecent(dst []byte, seq uint64) (packed []byte, through uint64, ok bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if seq <= f.recent.lost || f.broken {
		return nil, 0, false
	}
	packed, through = f.recent.read(dst, seq, f.position().seq)
	return packed, through, true
}

// wellAtHand reports whether a reader at seq would be in the newer half of the
// recent events, and so unlikely to fall out of them again at once.
func (f *fsm) wellAtHand(seq uint64) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return seq > (f.recent.lost+f.position().seq)/2
}
