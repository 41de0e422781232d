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

	writing  atomic.Pointer[time.Time] // since when
	voteTerm uint64                    // only Raft's main goroutine votes
}

// abandon stops the node and ends the calling goroutine, which is Raft's.
func (l *raftLog) abandon(err error) {
	l.n.stop(err)
	runtime.Goexit()
}

func (l *raftLog) GetLog(index uint64, log *raft.Log) error {
	err := l.Journal.GetLog(index, log)
	if err != nil && !errors.Is(err, raft.ErrLogNotFound) {
		l.abandon(err)
	}
	return err
}

func (l *raftLog) StoreLog(log *raft.Log) error { return l.StoreLogs([]*raft.Log{log}) }

func (l *raftLog) StoreLogs(logs []*raft.Log) error {
	l.writing.Store(new(time.Now()))
	defer l.writing.Store(nil)
	l.n.cfg.OnAppend()
	if err := l.Journal.StoreLogs(logs); err != nil {
		l.abandon(err)
	}
	return nil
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
	if string(key) == voteTermKey {
		l.voteTerm = n
	} else if err := l.Journal.SetUint64(key, n); err != nil {
		l.abandon(err)
	}
	return nil
}

func (l *raftLog) Set(key, value []byte) error {
	err := l.Journal.Set(key, value)
	if err == nil && string(key) == voteCandidateKey {
		err = l.Journal.SetUint64([]byte(voteTermKey), l.voteTerm)
	}
	if err != nil {
		l.abandon(err)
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
	err := l.Journal.GetLog(index, &entry)
	return entry.Term, err == nil
}
