package state_test

import (
	"strconv"
	"testing"
	"time"

	"strikebook/protocol"
	"strikebook/state"
)

func on(stream string, n uint64, c *protocol.Command) *protocol.Command {
	c.Stream, c.N = stream, n
	return c
}

func errorCode(r protocol.Reply) protocol.Code {
	if r.Error == nil {
		return ""
	}
	return r.Error.Code
}

func TestARepeatGetsTheFirstReplyEvenAfterASnapshot(t *testing.T) {
	m := opened(t)
	first := m.Apply(start, on("s", 1, bid("a", 220)))
	first.Duplicate = true
	want := string(first.AppendJSON(nil))
	m.Apply(start, on("s", 2, tick()))
	for _, m := range []*state.Machine{m, restored(t, m)} {
		if got := m.Apply(start, on("s", 1, bid("a", 220))); string(got.AppendJSON(nil)) != want {
			t.Errorf("got  %s\nwant %s", got.AppendJSON(nil), want)
		}
	}
}

func TestRepeatsConflictsAndGapsTakeNoSeqAndMoveNoClock(t *testing.T) {
	m := opened(t)
	m.Apply(start, on("s", 1, bid("a", 100)))
	before := string(saved(t, m.Capture()))
	for _, c := range []struct {
		command *protocol.Command
		want    protocol.Code
	}{
		{on("s", 1, bid("a", 100)), ""},
		{on("s", 1, bid("a", 105)), protocol.CodeStreamConflict},
		{on("s", 3, bid("b", 100)), protocol.CodeSequenceGap},
		{on("new", 2, bid("b", 100)), protocol.CodeSequenceGap},
	} {
		reply := m.Apply(start.Add(time.Hour), c.command)
		if errorCode(reply) != c.want || reply.Duplicate != (c.want == "") || reply.Epoch != 1 {
			t.Errorf("%s: got %s", c.command.AppendJSON(nil), reply.AppendJSON(nil))
		}
		if string(saved(t, m.Capture())) != before {
			t.Errorf("%s changed the state", c.command.AppendJSON(nil))
		}
	}
}

func TestARefusalByTheRulesUsesUpItsNumber(t *testing.T) {
	m := opened(t)
	if reply := m.Apply(start, on("s", 1, bid("a", 101))); reply.Rejection() == nil || m.StreamPosition("", "s") != 1 {
		t.Errorf("got %s", reply.AppendJSON(nil))
	}
}

func TestEachSenderHasItsOwnStreams(t *testing.T) {
	m := opened(t)
	for i, sender := range []string{"east", "west"} {
		c := on("s", 1, tick())
		c.Sender = sender
		if reply := m.Apply(start, c); reply.Duplicate || reply.Seq != uint64(5+i) || m.StreamPosition(sender, "s") != 1 {
			t.Errorf("%s: got %s", sender, reply.AppendJSON(nil))
		}
	}
}

func TestBeyondTheWindowARepeatHasNoEventsAndIsStillNotApplied(t *testing.T) {
	m := opened(t)
	m.Apply(start, on("slow", 1, bid("a", 100)))
	m.Apply(start, on("slow", 2, bid("b", 100)))
	for n := uint64(1); n < state.WindowReplies; n++ {
		m.Apply(start, on("busy", n, tick()))
	}
	if old := m.Apply(start, on("slow", 1, bid("a", 100))); !old.Duplicate || old.Seq != 0 || len(old.Events) != 0 {
		t.Errorf("just outside the window: %s", old.AppendJSON(nil))
	}
	if edge := m.Apply(start, on("slow", 2, bid("b", 100))); !edge.Duplicate || len(edge.Events) == 0 {
		t.Errorf("just inside the window: %s", edge.AppendJSON(nil))
	}
	m.Apply(start, on("busy", state.WindowReplies, tick()))
	if last := m.Apply(start, on("slow", 2, bid("b", 100))); !last.Duplicate || last.Seq != 6 || len(last.Events) != 0 {
		t.Errorf("a stream's last command keeps its seq: %s", last.AppendJSON(nil))
	}
	if other := m.Apply(start, on("slow", 2, tick())); errorCode(other) != protocol.CodeStreamConflict {
		t.Errorf("a stream's last command keeps its digest: %s", other.AppendJSON(nil))
	}
}

func TestTheWindowIsBoundedInBytesAndEveryReplyInItIsWhole(t *testing.T) {
	m := opened(t)
	refused := func(n uint64) *protocol.Command {
		return on("s", n, bid("a-long-id-to-fill-the-window-"+strconv.Itoa(int(n%100)), 101))
	}
	const count = state.WindowReplies
	for n := uint64(1); n <= count; n++ {
		m.Apply(start, refused(n))
	}
	kept := 0
	for n := uint64(count); n > 0; n-- {
		reply := m.Apply(start, refused(n))
		if len(reply.Events) == 0 {
			break
		}
		if e := reply.Rejection(); e == nil || e.Seq != n+4 {
			t.Fatalf("n=%d: %s", n, reply.AppendJSON(nil))
		}
		kept += len(reply.Events[0].AppendPack(nil))
	}
	if kept > state.WindowBytes || kept < state.WindowBytes-1000 {
		t.Errorf("the window holds %d bytes", kept)
	}
}

func TestAnIdleStreamEnds(t *testing.T) {
	m := opened(t)
	m.Apply(start, on("idle", 1, tick()))
	m.Apply(start, on("used", 1, tick()))
	m.Apply(start.Add(state.StreamIdleTime-1), on("used", 2, tick()))
	if m = restored(t, m); m.StreamPosition("", "idle") != 1 {
		t.Error("the stream ended early")
	}
	m.Apply(start.Add(state.StreamIdleTime), tick())
	if reply := m.Apply(start, on("idle", 2, tick())); errorCode(reply) != protocol.CodeSequenceGap || m.StreamPosition("", "used") != 2 {
		t.Errorf("got %s", reply.AppendJSON(nil))
	}
}

func TestASenderHasOnlySoManyStreams(t *testing.T) {
	m := state.New()
	for i := range state.MaxStreams {
		m.Apply(start, on(strconv.Itoa(i), 1, tick()))
	}
	if reply := m.Apply(start, on("one more", 1, tick())); errorCode(reply) != protocol.CodeTooManyStreams {
		t.Errorf("got %s", reply.AppendJSON(nil))
	}
	m.Apply(start.Add(state.StreamIdleTime), tick())
	if reply := m.Apply(start, on("one more", 1, tick())); reply.Error != nil {
		t.Errorf("after the others ended: %v", reply.Error)
	}
}
