package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"strikebook/internal/history"
	"strikebook/internal/incident"
	"strikebook/internal/logentry"
	"strikebook/internal/peer"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/raftfsm"
	"strikebook/state"
)

// alteredNode is stoppedNode, but that the first command of one entry was
// changed after the node had applied it. The entry's checksum is right.
func alteredNode(t *testing.T, entries []logentry.Entry, snapshotEvery, which int, alter func(*protocol.Command)) string {
	t.Helper()
	n, dir := newNode(t, entries[:which], snapshotEvery)
	for i, e := range entries[which:] {
		if e.Witness = (logentry.Witness{Seq: n.Machine.Seq(), Hash: n.Machine.Hash()}); i > 0 {
			n.Commit(e)
		} else {
			record := testaid.Must(history.Apply(n.Machine, e.Append(nil)))
			e.Commands = slices.Clone(e.Commands)
			alter(&e.Commands[0])
			testaid.Must(0, n.Journal.Record(n.Store(e).Index, *record))
		}
		if snapshotEvery > 0 && (which+i+1)%snapshotEvery == 0 {
			n.TakeSnapshot()
		}
	}
	n.Stop()
	return dir
}

func TestAnAlteredCommandIsNamedByVerifyDiffAndTheStory(t *testing.T) {
	entries := entriesOf(text(disputed))
	sound := stoppedNode(t, entries, 0)
	altered := alteredNode(t, entries, 0, 9, func(c *protocol.Command) {
		respond := *c.Body.(*protocol.Respond)
		respond.Qty, c.Body = 41, &respond
	})

	fails(t, 1, "at seq 10 the replay differs", "verify", altered)
	v := decode[incident.Verification](t, fails(t, 1, "seq 10", "verify", altered, "--json").Stdout)
	if v.OK || v.FailedSeq != 10 || v.Seq != 9 {
		t.Errorf("verify gives %+v", v)
	}
	r := fails(t, 1, "first differ at seq 10", "diff", sound, altered)
	says(t, r.Stdout, "qty 40 41", "A accepted MM3 x5: sell 40", "B accepted MM3 x5: sell 41", "In B the command is not the one that its node applied")
	fails(t, 1, "DIFFERS from the one that the cluster recorded, from seq 10", "auction", altered, "1")
	fails(t, 1, "DIFFERS", "order", altered, "MM2", "r1")
	fails(t, 1, "at seq 10", "events", altered)
}

func TestAnAlteredSnapshotIsNamedByVerifyAndPassedOverByTheRest(t *testing.T) {
	n, dir := newNode(t, entriesOf(text(disputed)), 3)
	path := n.Snapshots.Path(n.Snapshots.Infos()[1].Index)
	n.Stop()
	story, sound := output(t, "auction", dir, "1"), testaid.Must(os.ReadFile(path))
	for at := 0; at < len(sound); at += len(sound)/23 + 1 {
		damaged := slices.Clone(sound)
		damaged[at] ^= 1
		testaid.Must(0, os.WriteFile(path, damaged, 0o600))
		fails(t, 1, path, "verify", dir)
		same(t, fmt.Sprint("the story with byte ", at, " altered"), story, output(t, "auction", dir, "1"))
	}
}

func TestDiffComparesCommandsHoweverTheyWereBatched(t *testing.T) {
	batched := randomEntries(5, 800)
	var single []logentry.Entry
	for _, e := range batched {
		for _, c := range e.Commands {
			single = append(single, logentry.Entry{At: e.At, Commands: []protocol.Command{c}})
		}
	}
	a := stoppedNode(t, batched, 40)
	says(t, output(t, "diff", a, stoppedNode(t, single[:len(single)-5], 0)), "agree from seq 1 to 795", "5 more commands")

	at := slices.IndexFunc(single, func(e logentry.Entry) bool { return e.Commands[0].N == 500 })
	single[at].Commands[0].Body = &protocol.Halt{Class: "NONE"}
	b := stoppedNode(t, single, 150)
	type found struct {
		Same bool
		Seq  uint64
		What string
	}
	for _, pair := range [][]string{{a, b}, {b, a}} {
		same(t, "the difference", found{Seq: 500, What: "command"}, decode[found](t, fails(t, 1, "500", "diff", pair[0], pair[1], "--json").Stdout))
	}

	early, late := filepath.Join(t.TempDir(), "early"), filepath.Join(t.TempDir(), "late")
	output(t, "extract", a, "--to", "100", "-o", early)
	output(t, "extract", b, "--from", "700", "-o", late)
	fails(t, 1, "already differ before seq 70", "diff", a, late)
	fails(t, 1, "no command in common", "diff", early, late)
}

func TestANodeThatDivergesStopsItselfAndDiffFindsTheSeq(t *testing.T) {
	root, members := t.TempDir(), map[string]string{}
	var configs []raftfsm.Config
	for _, id := range []string{"n1", "n2", "n3"} {
		quiet := slog.New(slog.DiscardHandler)
		peers := peer.New(peer.Config{Listener: testaid.Must(net.Listen("tcp", "127.0.0.1:0")), Logger: quiet})
		members[id] = peers.Address()
		configs = append(configs, raftfsm.Config{ID: id, Dir: filepath.Join(root, id), Peers: peers, Bootstrap: members, Logger: quiet})
	}
	var nodes []*raftfsm.Node
	for _, config := range configs {
		n := testaid.Must(raftfsm.Start(config))
		t.Cleanup(func() { n.Close() })
		nodes = append(nodes, n)
	}
	ctx, cancel := context.WithTimeout(t.Context(), testaid.Patience)
	defer cancel()
	sent := uint64(0)
	send := func(c protocol.Command) (seq uint64) {
		sent++
		c.Sender, c.Stream, c.N = "test", "s", sent
		testaid.Eventually(t, "a command is acknowledged", func() bool {
			replies, err := nodes[0].Submit(ctx, []protocol.Command{c})
			if err == nil {
				seq = replies[0].Seq
			}
			return err == nil
		})
		return seq
	}
	entries := entriesOf(text(disputed))
	for _, e := range entries[:4] {
		send(e.Commands[0])
	}

	// One node gets an order behind the journal's back. Its hash stays right
	// until a command meets that order.
	wrong := nodes[2]
	testaid.Eventually(t, "the order is slipped in", func() bool {
		return wrong.Read(ctx, false, func(m *state.Machine) { m.Exchange().Apply(m.Seq(), m.Time(), entries[4].Commands[0].Body) }) == nil
	})
	send(protocol.Command{Body: &protocol.Tick{}})
	seq := send(protocol.Command{Body: &protocol.Cancel{Firm: "BD1", ID: "d-1"}})
	testaid.Eventually(t, "the node stops itself", func() bool {
		send(protocol.Command{Body: &protocol.Tick{}})
		return errors.Is(wrong.Err(), raftfsm.ErrDiverged)
	})
	wrong.Close()

	r := fails(t, 1, fmt.Sprintf("first differ at seq %d.", seq), "diff", configs[0].Dir, configs[2].Dir)
	says(t, r.Stdout, `"type":"cancel"`, "B diverged")
	fails(t, 1, fmt.Sprintf("at seq %d", seq), "verify", configs[2].Dir)
	says(t, output(t, "verify", configs[0].Dir), "OK")
}
