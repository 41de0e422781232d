package raftfsm

import (
	"time"

	"strikebook/internal/logentry"
	"strikebook/protocol"
)

// leadership is the proposer's state during one of this node's reigns.
type leadership struct {
	*Node
	reign     *reign
	clock     journalClock
	lastIndex uint64 // of the last entry that it saw committed
}

func (l *leadership) run() {
	if !l.open() {
		<-l.reign.ctx.Done()
		return
	}
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for l.reign.ctx.Err() == nil {
		select {
		case h := <-l.handovers:
			h.done <- l.handOver(h.to)
			continue
		default:
		}
		if wait := l.step(); wait > 0 {
			alarm.Reset(wait)
			l.rest(alarm.C)
		}
	}
}

func (l *leadership) rest(alarm <-chan time.Time) {
	select {
	case <-l.queue.arrived:
	case <-alarm:
	case h := <-l.handovers:
		h.done <- l.handOver(h.to)
	case <-l.reign.ctx.Done():
	}
}

// open commits an empty entry and waits for it to be applied. Raft makes a
// node leader before its FSM has caught up; only after this are the timers,
// the journal's time and the commit index those of the whole history.
func (l *leadership) open() bool {
	ctx := l.reign.ctx
	if !l.commit(logentry.Entry{At: l.fsm.position().time}, nil) || l.fsm.await(ctx, l.lastIndex) != nil {
		return false
	}
	heard := func() bool {
		if !l.clocksKnown() {
			l.canvass(ctx, l.members().voters())
		}
		return l.clocksKnown()
	}
	if !until(ctx, l.cfg.pause(), heard) {
		return false
	}
	l.clock.set(l.fsm.position().time)
	close(l.reign.open)
	return true
}

// step journals what is due, or returns how long nothing will be.
func (l *leadership) step() (wait time.Duration) {
	if !l.undisputed() {
		return l.cfg.pause()
	}
	at, now := l.fsm.position(), l.clock.read(l.trustedTime())
	entry := logentry.Entry{At: now, Witness: logentry.Witness{Seq: at.seq, Hash: at.hash}}
	tick := []protocol.Command{{Body: &protocol.Tick{}}}
	b := l.queue.take(l.reign.term)
	switch {
	case len(b) > 0 && b[0].rules > at.rules:
		if err := l.checkRules(b[0].rules); err != nil {
			l.queue.settle(b, err)
			return 0
		}
	case len(b) > 0:
		// Any new command fires the timers, but repeats do not, and a stream
		// of those must not keep an auction open.
		if at.timerSet && at.timer <= at.stamp && at.index >= l.lastIndex {
			entry.Commands = tick
		}
	case !at.timerSet || at.index < l.lastIndex:
		return l.cfg.beat() // the FSM rings if it leaves a timer set
	case at.timer > now:
		return min(at.timer.Sub(now), l.cfg.beat()) // the wall clock may jump meanwhile
	default:
		entry.Commands = tick
	}
	l.commit(entry, b)
	return 0
}

// checkRules is the gate that lets upgrades roll: no version comes into force
// that any member, voter or not, could not apply.
func (l *leadership) checkRules(rules int64) *protocol.Error {
	members := l.members()
	reports := l.canvass(l.reign.ctx, members)
	for _, m := range members {
		switch r, ok := reports[m.ID]; {
		case !ok:
			return refusal(protocol.CodeUnsupported, "rules version %d needs the word of every member, and %s does not answer; start it or remove it", rules, m.ID)
		case r.Rules < rules:
			return refusal(protocol.CodeUnsupported, "rules version %d needs every member, and %s supports only up to %d; upgrade it first", rules, m.ID, r.Rules)
		}
	}
	return nil
}

// commit reports whether the entry, with the batch after its own commands, was
// committed in this reign. It does not wait for it to be applied.
func (l *leadership) commit(entry logentry.Entry, b batch) bool {
	if l.reign.ctx.Err() != nil {
		l.queue.putBack(b)
		return false
	}
	f := &flight{data: entry.AppendPacked(nil, b.packed()...), skip: len(entry.Commands), batch: b, start: time.Now(), committed: make(chan struct{})}
	l.flight.Store(f)
	l.raft.Load().Apply(f.data, 0)
	select {
	case <-f.committed:
	case <-l.reign.ctx.Done():
		if l.flight.CompareAndSwap(f, nil) {
			l.queue.settle(b, uncertain(protocol.CodeNoLeader, "node %s ceased to lead before a majority had confirmed the commands", l.cfg.ID))
			return false
		}
		<-f.committed
	}
	l.lastIndex = f.index
	return true
}
