package raftfsm

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"strikebook/internal/logentry"
	"strikebook/journal"
	"strikebook/protocol"
	"strikebook/state"
)

// A mismatch of chain hashes says that one of two nodes is wrong, and not
// which. So it opens a dispute, during which the node gives out nothing and
// asks every voter for its hash at that seq. If a majority shares this node's,
// it goes on. If a majority shares another, it stops for good. With neither,
// as when the third node is down, it waits.

// marks holds the chain hash after each of the latest entries.
type marks struct {
	mu   sync.Mutex
	list []logentry.Witness // by seq
}

func (ms *marks) add(seq uint64, hash state.Hash) {
	const keep = 1024
	ms.mu.Lock()
	defer ms.mu.Unlock()
	if len(ms.list) == 2*keep {
		ms.list = slices.Delete(ms.list, 0, keep)
	}
	ms.list = append(ms.list, logentry.Witness{Seq: seq, Hash: hash})
}

func (ms *marks) at(seq uint64) (state.Hash, bool) {
	ms.mu.Lock()
	defer ms.mu.Unlock()
	i, ok := slices.BinarySearchFunc(ms.list, seq, func(w logentry.Witness, seq uint64) int { return cmp.Compare(w.Seq, seq) })
	if !ok {
		return state.Hash{}, false
	}
	return ms.list[i].Hash, true
}

// hashAt returns this node's chain hash at a seq that ends an entry.
func (n *Node) hashAt(seq uint64) (state.Hash, bool) {
	if hash, ok := n.fsm.marks.at(seq); ok || seq == 0 || seq > n.fsm.position().seq {
		return hash, ok
	}
	at, found, err := n.journal.Search(func(p journal.Position) bool { return p.Seq >= seq })
	return at.Hash, err == nil && found && at.Seq == seq
}

// checkWitness compares the leader's word, from an entry, with this node's own.
func (n *Node) checkWitness(w logentry.Witness) {
	if own, ok := n.fsm.marks.at(w.Seq); ok && w.Seq > 0 && own != w.Hash && n.raft.Load() != nil {
		n.openDispute(w.Seq, "the leader")
	}
}

func (n *Node) openDispute(seq uint64, with string) {
	if seq > n.vouched.Load() && n.dispute.CompareAndSwap(0, seq) {
		n.metrics.mismatches.Inc()
		n.log.Error("chain hashes differ; asking the voters which is right", "seq", seq, "with", with)
		n.choresDue.ring()
	}
}

func (n *Node) undisputed() bool { return n.dispute.Load() == 0 }

func (n *Node) errDisputed() *protocol.Error {
	return refusal(protocol.CodeUnavailable, "node %s and another have different chain hashes at seq %d, and no majority has said which is right; start any voter that is down",
		n.cfg.ID, n.dispute.Load())
}

// A verdict is how another node's hash at one seq compares with this node's.
type verdict struct {
	known, agrees bool
	theirs        logentry.Witness
}

func (v verdict) differs() bool { return v.known && !v.agrees }

// compare judges a report at the seq that was asked for, or failing that at its own.
func (n *Node) compare(asked uint64, r report) verdict {
	theirs := logentry.Witness{Seq: r.Seq, Hash: r.Hash}
	if r.Asked != nil {
		theirs = logentry.Witness{Seq: asked, Hash: *r.Asked}
	}
	own, ok := n.hashAt(theirs.Seq)
	if !ok {
		return verdict{}
	}
	return verdict{known: true, agrees: own == theirs.Hash, theirs: theirs}
}

// judgeHashes opens, settles or loses a dispute, by the latest verdicts.
func (n *Node) judgeHashes() {
	voters := slices.DeleteFunc(n.contacts.all(), func(c contact) bool { return !c.member.Voter })
	members := n.members()
	against := map[logentry.Witness]int{}
	for _, c := range voters {
		if !c.verdict.differs() {
			continue
		}
		if c.reachable() {
			n.openDispute(c.verdict.theirs.Seq, c.member.ID)
		}
		if against[c.verdict.theirs]++; against[c.verdict.theirs] >= members.quorum() {
			n.concede(c.member, c.verdict.theirs)
			return
		}
	}
	seq, with := n.dispute.Load(), 0
	if self, _ := members.byID(n.cfg.ID); self.Voter {
		with++
	}
	for _, c := range voters {
		// The hash is a chain: to agree at a later seq is to agree at this one.
		if c.verdict.agrees && c.verdict.theirs.Seq >= seq {
			with++
		}
	}
	if seq != 0 && with >= members.quorum() && n.dispute.CompareAndSwap(seq, 0) {
		n.vouched.Store(seq)
		n.log.Warn("a majority shares this node's chain hash, so it goes on", "seq", seq)
	}
}

// concede stops the node for good, since a majority has another history.
func (n *Node) concede(right member, theirs logentry.Witness) {
	if n.conceded.Swap(true) {
		return
	}
	n.dispute.Store(theirs.Seq)
	own, _ := n.hashAt(theirs.Seq)
	where := fmt.Sprintf("at or before seq %d", theirs.Seq)
	if seq, ok := n.firstDifference(right, theirs.Seq); ok {
		where = fmt.Sprintf("at seq %d", seq)
	}
	n.retire(ErrDiverged, fmt.Sprintf(" %s: its chain hash at seq %d is %s, and a majority's is %s; "+
		"keep %s, compare it with a sound node's directory by `replay diff`, and bring up a new node with `core member replace`",
		where, theirs.Seq, own, theirs.Hash, n.cfg.Dir))
}
