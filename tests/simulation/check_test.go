package simulation

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/anishathalye/porcupine"

	"strikebook/internal/history"
	"strikebook/internal/sim"
	"strikebook/protocol"
	"strikebook/state"
)

// A truth is history, applied again from seq 1, one command at a time, by a
// machine that has never seen an entry or a snapshot.
type truth struct {
	machine *state.Machine
	steps   []step // by seq; the first is the empty exchange
	events  []protocol.Event
}

type step struct {
	command []byte
	sender  string
	stream  string
	n       uint64
	events  []protocol.Event
	hash    state.Hash
}

func (r *run) check() {
	members := slices.Concat(r.cast.voters, r.cast.standbys)
	if r.t.Failed() {
		return
	}
	past := r.replay(members[0])
	for _, s := range members {
		r.checkNode(s, past)
	}
	r.checkReplies(past)
	r.checkExactlyOnce(past)
	r.checkReads(past)
	r.checkFeeds(past)
	r.checkAuctions(past)
	r.t.Logf("%d commands, %d events, %d reads, %d terms, %d snapshots installed, members %s", len(past.steps)-1, len(past.events),
		len(r.seen.views), members[0].Node().Status().Term, bytes.Count([]byte(r.Log()), []byte("caught up by a snapshot")), &r.cast)
}

func (r *run) replay(s *sim.Server) *truth {
	w, err := history.Walk(s.Node().History(), nil, history.Options{PastMismatch: true})
	if err != nil {
		r.t.Fatalf("one history: %v", err)
	}
	defer w.Close()
	past := &truth{machine: state.New()}
	past.steps = []step{{hash: past.machine.Hash()}}
	err = w.Run(r.t.Context(), func(a *state.Applied) bool {
		c := a.Command
		events := slices.Clone(past.machine.Apply(a.At, c).Events)
		past.steps = append(past.steps, step{c.AppendPack(nil), c.Sender, c.Stream, c.N, events, past.machine.Hash()})
		past.events = append(past.events, events...)
		return true
	})
	if err != nil {
		r.t.Fatalf("one history: %v", err)
	}
	return past
}

func (r *run) checkNode(s *sim.Server, past *truth) {
	n, want := s.Node(), past.machine
	report, err := history.Verify(r.t.Context(), n.History(), history.VerifyOptions{})
	if err != nil || report.Commands != want.Seq() || report.End.Hash != want.Hash() || report.Overruled > 0 {
		r.t.Errorf("one history: the journal of %s gives %+v, %v; want seq %d, hash %s", s.ID, report, err, want.Seq(), want.Hash())
	}
	var got state.Hash
	err = n.Read(r.t.Context(), false, func(m *state.Machine) { got = m.Capture().Digest() })
	if err != nil || got != want.Capture().Digest() {
		r.t.Errorf("one history: the state of %s is not that of a replay (%v)", s.ID, err)
	}
}

func (r *run) checkReplies(past *truth) {
	for _, a := range r.seen.replies {
		what := fmt.Sprintf("%s/%s/%d", a.command.Sender, a.command.Stream, a.command.N)
		switch seq := a.reply.Seq; {
		case a.reply.Error != nil:
			r.t.Fatalf("nothing lost: %s followed acknowledged commands, and got %v", what, a.reply.Error)
		case seq >= uint64(len(past.steps)) || !bytes.Equal(past.steps[seq].command, a.command.AppendPack(nil)):
			r.t.Fatalf("nothing lost: %s was acknowledged as seq %d, and history does not have it there", what, seq)
		default:
			if diff := compareEvents(a.reply.Events, past.steps[seq].events); diff != "" {
				r.t.Fatalf("one history: the reply to %s, seq %d, %s", what, seq, diff)
			}
		}
	}
}

func (r *run) checkExactlyOnce(past *truth) {
	last, times := map[string]uint64{}, map[string]int{}
	for seq, s := range past.steps {
		if s.stream != "" && s.n != last[s.stream]+1 {
			r.t.Fatalf("exactly once: seq %d is number %d of stream %s, after number %d", seq, s.n, s.stream, last[s.stream])
		}
		last[s.stream] = s.n
		if times[s.sender]++; s.stream == "" && s.sender != "" && times[s.sender] > 1 {
			r.t.Fatalf("exactly once: %s was sent once, and applied again at seq %d", s.sender, seq)
		}
	}
	for _, b := range r.seen.bets {
		if !b.unknown && times[b.sender] > 0 {
			r.t.Fatalf("honest errors: %s was told that it was not applied, and it was", b.sender)
		}
	}
}

// positions is the model of the exchange that reads are checked against: the
// last number of each trader's stream.
type positions [traders]uint64

type write struct {
	trader      int
	first, last uint64
}

func (r *run) noteWrite(trader int, batch []protocol.Command, called int64) {
	op := porcupine.Operation{Input: write{trader, batch[0].N, batch[len(batch)-1].N}, Call: called, Return: r.steps.Add(1)}
	r.note(func(o *observations) { o.operations = append(o.operations, op) })
}

var model = porcupine.Model{
	Init: func() any { return positions{} },
	Step: func(before, input, output any) (bool, any) {
		at := before.(positions)
		w, isWrite := input.(write)
		if !isWrite {
			return output == before, at
		}
		follows := at[w.trader]+1 == w.first
		at[w.trader] = w.last
		return follows, at
	},
}

func (r *run) checkReads(past *truth) {
	for _, view := range r.seen.views {
		if view.Seq >= uint64(len(past.steps)) || past.steps[view.Seq].hash != view.Hash {
			r.t.Fatalf("one history: a read saw hash %s at seq %d, which is no state of history", view.Hash, view.Seq)
		}
	}
	if result := porcupine.CheckOperationsTimeout(model, r.seen.operations, time.Minute); result != porcupine.Ok {
		r.t.Errorf("linearizable: porcupine finds the %d reads and writes %s", len(r.seen.operations), result)
	}
}

func (r *run) checkFeeds(past *truth) {
	for i, feed := range r.seen.feeds {
		if diff := compareEvents(feed.events, past.events); diff != "" {
			r.t.Errorf("feeds: reader %d %s", i, diff)
		}
	}
}

func (r *run) checkAuctions(past *truth) {
	ends := map[int64]int{}
	for _, e := range past.events {
		if e.Kind == protocol.EventAuctionEnded {
			ends[e.Auction]++
		}
	}
	for _, e := range past.events {
		if e.Kind == protocol.EventAuctionStarted && ends[e.Auction] != 1 {
			r.t.Errorf("auctions: number %d ended %d times", e.Auction, ends[e.Auction])
		}
	}
}

func compareEvents(got, want []protocol.Event) string {
	for i := range min(len(got), len(want)) {
		if g, w := got[i].AppendJSON(nil), want[i].AppendJSON(nil); !bytes.Equal(g, w) {
			return fmt.Sprintf("has\n%s\nwhere history has\n%s", g, w)
		}
	}
	if len(got) != len(want) {
		return fmt.Sprintf("has %d events where history has %d", len(got), len(want))
	}
	return ""
}
