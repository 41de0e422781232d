package raftfsm

import (
	"math"
	"sync/atomic"

	"github.com/hashicorp/raft"
)

// Raft has a leader sync an entry before it sends it, so a commit costs two
// syncs in a row. An overlap lets them run side by side (section 10.2.1 of the
// Raft dissertation): the leader's append returns while its write goes on.
//
// Raft then counts the leader's copy too early. That is safe only because:
//   - with two voters or more, no entry commits without a follower's answer,
//     and the transport holds that answer until the write is done (await);
//   - every other append, and every change of term, first waits for it (settle).
type overlap struct {
	latest atomic.Pointer[overlappedWrite]
	due    chan *overlappedWrite
}

type overlappedWrite struct {
	log  *raft.Log
	done chan struct{}
	err  error
}

// get returns the entry being written, if it is the one at index.
func (o *overlap) get(index uint64) *raft.Log {
	if w := o.latest.Load(); w != nil && w.log.Index == index {
		return w.log
	}
	return nil
}

// await waits until the leader's own log is synced through index.
func (o *overlap) await(index uint64) error {
	w := o.latest.Load()
	if w == nil || index < w.log.Index {
		return nil
	}
	<-w.done
	return w.err
}

// settle waits for the write, and forgets it unless it failed.
func (o *overlap) settle() error {
	err := o.await(math.MaxUint64)
	if err == nil {
		o.latest.Store(nil)
	}
	return err
}

// mayOverlap reports whether an append is a leader's command that it cannot
// commit alone. It runs on Raft's main goroutine, where that cannot change.
func (l *raftLog) mayOverlap(logs []*raft.Log) bool {
	if len(logs) != 1 || logs[0].Type != raft.LogCommand || l.n.reign.Load().leader != l.n.cfg.ID {
		return false
	}
	voters := 0
	for _, s := range l.n.raft.Load().GetConfiguration().Configuration().Servers {
		if s.Suffrage == raft.Voter {
			voters++
		}
	}
	return voters > 1
}

func (l *raftLog) writeBeside(logs []*raft.Log) {
	w := &overlappedWrite{log: logs[0], done: make(chan struct{})}
	l.overlap.latest.Store(w)
	select {
	case l.overlap.due <- w:
	case <-l.n.ctx.Done():
		l.finish(w)
	}
}

// writeOverlapped makes the writes. A goroutine for each would first have to
// grow its stack to Pebble's depth.
func (l *raftLog) writeOverlapped() {
	for {
		select {
		case w := <-l.overlap.due:
			l.finish(w)
		case <-l.n.ctx.Done():
			return
		}
	}
}

func (l *raftLog) finish(w *overlappedWrite) {
	defer close(w.done)
	if w.err = l.write([]*raft.Log{w.log}); w.err != nil {
		l.n.stop(w.err)
	}
}
