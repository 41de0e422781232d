// Package historytest writes data directories as a node does, without Raft.
package historytest

import (
	"io"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/hashicorp/raft"

	"strikebook/internal/flow"
	"strikebook/internal/history"
	"strikebook/internal/logentry"
	"strikebook/journal"
	"strikebook/protocol"
	"strikebook/snapshots"
	"strikebook/state"
)

// Cluster is the id of the cluster that every Node belongs to.
const Cluster = "test-cluster"

// Node is an open data directory, and the machine that its history led to. Its
// methods fail the test on any error.
type Node struct {
	*history.Live
	Journal   *journal.Journal
	Snapshots *snapshots.Store
	Machine   *state.Machine

	t    testing.TB
	flow *flow.Flow
	now  protocol.Time
}

// New makes a data directory. A nil fsys means the real disk. The node is
// closed when the test ends, if not before.
func New(t testing.TB, fsys vfs.FS, dir string) *Node {
	t.Helper()
	n := &Node{t: t, Machine: state.New(), flow: flow.New(flow.Config{Seed: 1}), now: protocol.DefaultStart}
	var err error
	n.Journal, err = journal.Open(journal.Config{FS: fsys, Dir: dir, Node: "n1"})
	n.must(err)
	t.Cleanup(func() { _ = n.Journal.Close() })
	// Every snapshot is kept, so that a test's are where it put them.
	n.Snapshots, err = snapshots.Open(snapshots.Config{FS: fsys, Dir: dir, Journal: n.Journal, Keep: 1 << 20})
	n.must(err)
	n.Live = history.NewLive(n.Journal, n.Snapshots)
	n.must(n.Journal.SetCluster(Cluster))
	n.must(n.Journal.Bootstrap(raft.Configuration{Servers: []raft.Server{{ID: "n1", Address: "n1"}}}))
	return n
}

func (n *Node) must(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatal(err)
	}
}

// Store appends one entry and does not apply it, which leaves it unconfirmed.
func (n *Node) Store(e logentry.Entry) *raft.Log {
	n.t.Helper()
	log := &raft.Log{Index: n.Journal.Extent().Last + 1, Term: 1, Type: raft.LogCommand, Data: e.Append(nil)}
	n.must(n.Journal.StoreLog(log))
	return log
}

// Commit appends one entry, applies it and records it.
func (n *Node) Commit(e logentry.Entry) {
	n.t.Helper()
	log := n.Store(e)
	record, err := history.Apply(n.Machine, log.Data)
	n.must(err)
	n.must(n.Journal.Record(log.Index, *record))
}

// Append commits the commands as one entry, with a true witness.
func (n *Node) Append(at protocol.Time, commands ...protocol.Command) {
	n.t.Helper()
	n.Commit(logentry.Entry{At: at, Witness: logentry.Witness{Seq: n.Machine.Seq(), Hash: n.Machine.Hash()}, Commands: commands})
}

// Next returns an entry of the next commands of a seeded flow, which is the
// same for every Node. Its time is later than that of the entry before.
func (n *Node) Next(commands int) logentry.Entry {
	e := logentry.Entry{Witness: logentry.Witness{Seq: n.Machine.Seq(), Hash: n.Machine.Hash()}}
	for range commands {
		line := n.flow.Next()
		n.now = line.When(n.now) + 1
		e.At, e.Commands = n.now, append(e.Commands, line.Command)
	}
	return e
}

// Trade commits entries from Next, each of so many commands.
func (n *Node) Trade(entries, commands int) {
	n.t.Helper()
	for range entries {
		n.Commit(n.Next(commands))
	}
}

// TakeSnapshot snapshots the machine, and returns where it stands.
func (n *Node) TakeSnapshot() journal.Position {
	n.t.Helper()
	at := history.PositionOf(n.Machine, n.Journal.Extent().Confirmed, 1)
	n.must(n.Snapshots.Add(at, func(w io.Writer) error {
		return snapshots.Encode(w, snapshots.Header{Position: at}, n.Machine.Capture())
	}))
	return at
}

// Stop closes the directory.
func (n *Node) Stop() {
	n.t.Helper()
	n.must(n.Journal.Close())
}
