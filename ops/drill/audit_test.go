package drill

import (
	"cmp"
	"strings"
	"testing"
	"time"

	"strikebook/internal/load"
	"strikebook/protocol"
	"strikebook/state"
)

// An entry of a journal: the n of a command, its seq, and the size of its one trade.
type entry struct{ n, seq, qty uint64 }

func (e entry) events() []protocol.Event {
	return []protocol.Event{{Kind: protocol.EventTrade, Seq: e.seq, Qty: int64(e.qty)}}
}

func TestTheAuditFailsWhateverBreaksAPromise(t *testing.T) {
	told := []entry{{1, 10, 5}, {2, 11, 5}, {3, 12, 5}}
	lost := []*protocol.Error{{Code: protocol.CodeHistoryLost, Message: "lost"}}
	for _, c := range []struct {
		name    string
		journal []entry
		keptSeq uint64 // if the drill may lose
		errors  []*protocol.Error
		rto     time.Duration
		problem string
	}{
		{name: "all there", journal: told},
		{name: "more than was acknowledged", journal: append(told[:3:3], entry{4, 13, 1})},
		{name: "one missing", journal: told[:2], problem: "1 acknowledged command lost, from seq 12"},
		{name: "another seq", journal: []entry{told[0], told[1], {3, 13, 5}}, problem: "lost"},
		{name: "another fill", journal: []entry{told[0], {2, 11, 4}, told[2]}, problem: "lost, from seq 11"},
		{name: "applied twice", journal: append(told[:3:3], entry{3, 13, 5}), problem: "applied twice"},
		{name: "a failed client", journal: told, errors: lost, problem: "the client failed"},
		{name: "slow", journal: told, rto: time.Second, problem: "recovery took 2s"},
		{name: "a reported loss", journal: told[:2], keptSeq: 11, errors: lost},
		{name: "an unreported loss", journal: told[:2], keptSeq: 12, errors: lost, problem: "reported to be whole"},
		{name: "a silent loss", journal: told[:2], keptSeq: 11, problem: "not told"},
		{name: "too long a loss", journal: told[:1], keptSeq: 10, errors: lost, problem: "2s of trading"},
	} {
		start, l := time.Now(), ledger{receipts: map[string][]receipt{}}
		for i, e := range told {
			at := start.Add(time.Duration(2*i) * time.Second)
			l.receipts["s"] = append(l.receipts["s"], receipt{at, e.seq, protocol.Some(new(printer).sum(e.events()))})
		}
		f := newFindings(l)
		for _, e := range c.journal {
			f.see(&state.Applied{Command: &protocol.Command{Stream: "s", N: e.n}, Reply: protocol.Reply{Seq: e.seq, Events: e.events()}})
		}
		r := Result{HashesAgree: true, KeptSeq: protocol.Some(c.keptSeq), ClientErrors: c.errors, Recovery: load.Millis(l.longestSilence(start))}
		r.take(f, start.Add(4*time.Second))
		r.judge(Drill{MayLose: c.keptSeq > 0}, Config{RTO: cmp.Or(c.rto, time.Minute), RPO: time.Second})
		if got := strings.Join(r.Problems, "; "); (got == "") != (c.problem == "") || !strings.Contains(got, c.problem) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.problem)
		}
	}
}
