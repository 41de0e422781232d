package raftfsm

import (
	"errors"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/hashicorp/raft"

	"strikebook/journal"
)

// raftLog is the journal as Raft uses it. Where the disk fails, Raft would
// panic or carry on regardless; this stops the node with the cause.
type raftLog struct {
	*journal.Journal
	n *Node

	overlap  overlap
	replayed replayed
	writing  atomic.Pointer[time.Time] // since when
	voteTerm uint64                    // only Raft's main goroutine votes
}

// must stops the node on an error, and ends the calling goroutine, which is Raft's.
func (l *raftLog) must(err error) {
	if err != nil {
		l.n.stop(err)
		runtime.Goexit()
	}
}

func (l *raftLog) GetLog(index uint64, log *raft.Log) error {
	err := l.read(index, log)
	if !errors.Is(err, raft.ErrLogNotFound) {
		l.must(err)
	}
	return err
}

func (l *raftLog) read(index uint64, log *raft.Log) error {
	if writing := l.overlap.get(index); writing != nil {
		*log = *writing
		return nil
	}
	if l.replayed.get(index, log) {
		return nil
	}
	return l.Journal.GetLog(index, log)
}

func (l *raftLog) StoreLog(log *raft.Log) error { return l.StoreLogs([]*raft.Log{log}) }

func (l *raftLog) StoreLogs(logs []*raft.Log) error {
	l.must(l.overlap.settle())
	if l.mayOverlap(logs) {
		l.writeBeside(logs)
	} else {
		l.must(l.write(logs))
	}
	return nil
}

func (l *raftLog) write(logs []*raft.Log) error {
	l.writing.Store(new(time.Now()))
	defer l.writing.Store(nil)
	l.n.cfg.Rig.OnAppend()
	return l.Journal.StoreLogs(logs)
}

// stalled reports whether an append has been running for longer than d.
func (l *raftLog) stalled(d time.Duration) bool {
	since := l.writing.Load()
	return since != nil && time.Since(*since) > d
}

// Raft stores a vote as its term and then its candidate. After a crash between
// the two, an old candidate would seem to have the new term's vote, and would
// be given it without a look at its log. The other order is harmless, since the
// old term has passed.
const (
	voteTermKey      = "LastVoteTerm"
	voteCandidateKey = "LastVoteCand"
)

func (l *raftLog) SetUint64(key []byte, n uint64) error {
	l.must(l.overlap.settle())
	if string(key) == voteTermKey {
		l.voteTerm = n
	} else {
		l.must(l.Journal.SetUint64(key, n))
	}
	return nil
}

func (l *raftLog) Set(key, value []byte) error {
	l.must(l.Journal.Set(key, value))
	if string(key) == voteCandidateKey {
		l.must(l.Journal.SetUint64([]byte(voteTermKey), l.voteTerm))
	}
	return nil
}

// last returns the end of the log, as an election compares it.
func (l *raftLog) last() (term, index uint64) {
	index = l.n.raft.Load().LastIndex()
	if term, ok := l.termAt(index); ok {
		return term, index
	}
	return l.n.newestSnapshot().Term, index
}

func (l *raftLog) termAt(index uint64) (term uint64, held bool) {
	var entry raft.Log
	err := l.read(index, &entry)
	return entry.Term, err == nil
}
