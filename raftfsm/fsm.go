package raftfsm

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/raft"

	"strikebook/internal/logentry"
	"strikebook/journal"
	"strikebook/protocol"
	"strikebook/state"
)

// A position is the machine between two entries, for all who must not wait for it.
type position struct {
	index, seq, epoch uint64
	hash              state.Hash
	time              protocol.Time
	rules             int64
	stamp             protocol.Time // of the last entry, which moved time only if it took a seq
	timer             protocol.Time
	timerSet          bool
	members           roster // the last configuration applied
	membersAt         uint64
}

// fsm applies committed entries. It is a raft.ConfigurationStore and no
// raft.BatchingFSM: commands come batched already, and this way every entry
// that a reader can wait for arrives by a call of its own.
type fsm struct {
	n        *Node
	at       atomic.Pointer[position]
	advanced broadcast
	marks    marks
	grown    atomic.Int64 // journal bytes since the last snapshot

	mu      sync.Mutex
	machine *state.Machine
	recent  eventRing
	broken  bool // an entry failed part way, so the machine is no state of history
	// delivered is the last index that Raft has passed on. After a restart it
	// trails the machine, which has replayed its own history by then.
	delivered uint64
	entry     entryRun
	each      func(*state.Applied) bool // f.applied, made once
}

var _ raft.ConfigurationStore = (*fsm)(nil)

// entryRun is the progress through the entry being applied.
type entryRun struct {
	prints  []uint32
	skip    int
	waiting batch // the proposals still owed replies
}

func (f *fsm) position() *position { return f.at.Load() }

// await waits until the entry at index has been applied.
func (f *fsm) await(ctx context.Context, index uint64) error {
	for {
		advanced := f.advanced.next()
		if f.position().index >= index {
			return nil
		}
		select {
		case <-advanced:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Apply is called by Raft with each committed command entry.
func (f *fsm) Apply(log *raft.Log) any {
	flight := f.n.claim(log.Index, log.Data)
	f.mu.Lock()
	f.deliver(log.Index)
	ok := f.apply(log.Index, log.Data, flight)
	f.mu.Unlock()
	switch {
	case flight == nil:
	case ok:
		f.n.queue.settle(flight.batch, nil)
		f.n.metrics.commit.Observe(time.Since(flight.start).Seconds())
	default:
		f.n.queue.settle(flight.batch, uncertain(protocol.CodeUnavailable, "node %s stopped while applying the commands", f.n.cfg.ID))
	}
	return nil
}

// StoreConfiguration is called by Raft with each committed configuration.
func (f *fsm) StoreConfiguration(index uint64, c raft.Configuration) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.deliver(index)
	f.configure(index, c)
}

func (f *fsm) deliver(index uint64) {
	if f.delivered = index; index >= f.position().index {
		f.n.raftLog.replayed.forget()
	}
}

func (f *fsm) configure(index uint64, c raft.Configuration) {
	if at := *f.position(); index > at.index && !f.broken {
		at.index, at.members, at.membersAt = index, rosterOf(c), index
		f.publish(&at)
		f.n.noteMembers(&at)
	}
}

// apply reports whether the machine holds the entry. If not, the node is stopping.
func (f *fsm) apply(index uint64, data []byte, flight *flight) bool {
	if f.broken || index <= f.position().index {
		return !f.broken
	}
	f.entry = entryRun{prints: f.entry.prints[:0]}
	if flight != nil {
		f.entry.skip, f.entry.waiting = flight.skip, flight.batch
	}
	header, err := logentry.DecodeHeader(data)
	if err == nil {
		f.n.checkWitness(header.Witness)
		err = f.run(data)
	}
	if err != nil {
		return f.fail(fmt.Errorf("entry %d of the journal in %s: %w", index, f.n.cfg.Dir, err))
	}
	at := f.measure(index, f.position().members, f.position().membersAt)
	at.stamp = header.At
	if err := f.n.journal.Record(index, journal.Record{Epoch: at.epoch, Seq: at.seq, Time: at.time, Hash: at.hash, Prints: f.entry.prints}); err != nil {
		return f.fail(err)
	}
	f.n.metrics.commands.Add(float64(len(f.entry.prints)))
	f.publish(at)
	f.grow(len(data))
	return true
}

func (f *fsm) fail(err error) bool {
	f.broken = true
	f.n.stop(err)
	return false
}

// run turns a panic in the machine into an error that shows the way out.
func (f *fsm) run(data []byte) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			seq := f.machine.Seq()
			f.n.log.Error("the state machine panicked", "seq", seq, "panic", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("seq %d crashed the state machine (%v), and will on every node and at every start; "+
				"run a release that mends it, or stop all nodes and strike the command out with `core recover --data %s --void %d`",
				seq, cause, f.n.cfg.Dir, seq)
		}
	}()
	return logentry.Apply(f.machine, data, f.each)
}

func (f *fsm) applied(a *state.Applied) bool {
	e := &f.entry
	if a.TookSeq() {
		e.prints = append(e.prints, a.Print)
		f.recent.add(a.Reply.Events, a.Packed)
	}
	f.n.metrics.countRefusal(a)
	switch {
	case e.skip > 0:
		e.skip--
	case len(e.waiting) > 0:
		p := e.waiting[0]
		if p.keep(&a.Reply, a.Packed); p.answered == p.count {
			e.waiting = e.waiting[1:]
		}
	}
	return true
}

func (f *fsm) measure(index uint64, members roster, membersAt uint64) *position {
	m := f.machine
	at := &position{index: index, seq: m.Seq(), epoch: m.Epoch(), hash: m.Hash(), time: m.Time(), rules: m.Rules(), members: members, membersAt: membersAt}
	at.timer, at.timerSet = m.NextTimer()
	return at
}

func (f *fsm) publish(at *position) {
	f.marks.add(at.seq, at.hash)
	f.at.Store(at)
	f.advanced.send()
	if at.timerSet && f.n.reign.Load().leader == f.n.cfg.ID {
		f.n.queue.arrived.ring() // for the proposer to set its alarm
	}
}

// replayHistory applies what the node had applied before it last stopped. Raft
// does not store its commit index, and would leave the node at its snapshot,
// showing an older state than it once did, until there is a leader.
func (f *fsm) replayHistory() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	for e, err := range f.n.journal.Entries(journal.Span{First: f.position().index + 1, Last: f.n.journal.Extent().Confirmed}) {
		switch {
		case err != nil:
			return err
		case e.Type == raft.LogConfiguration:
			f.configure(e.Index, raft.DecodeConfiguration(e.Data))
		case e.Type == raft.LogCommand && !f.apply(e.Index, e.Data, nil):
			return context.Cause(f.n.ctx)
		}
		f.n.raftLog.replayed.add(raft.Log{Index: e.Index, Term: e.Term, Type: e.Type, Data: e.Data})
	}
	return nil
}
