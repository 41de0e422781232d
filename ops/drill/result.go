package drill

import (
	"fmt"
	"slices"
	"time"

	"strikebook/internal/cli"
	"strikebook/internal/load"
	"strikebook/protocol"
)

// Result is what one drill measured.
type Result struct {
	Drill   string    `json:"drill"`
	Started time.Time `json:"started"`
	Passed  bool      `json:"passed"`
	// Completed is false if the drill broke off. It then measured nothing.
	Completed bool `json:"completed"`

	// Recovery is the longest time, after the harm, without an acknowledgment.
	Recovery load.Millis `json:"recovery_ms"`
	// Whole runs from the harm until three nodes serve again.
	Whole load.Millis `json:"whole_ms"`

	Acknowledged int `json:"acknowledged"`
	// Lost counts acknowledged commands that some node's journal lacks, or holds
	// with another seq or other events.
	Lost         int    `json:"lost"`
	FirstLostSeq uint64 `json:"first_lost_seq,omitempty"`
	// LostSpan is how long before the harm the first of them was acknowledged.
	LostSpan load.Millis `json:"lost_span_ms"`
	// KeptSeq is the last seq that core recover or core restore said it kept.
	KeptSeq      protocol.Opt[uint64] `json:"kept_seq,omitzero"`
	Duplicates   int                  `json:"duplicates"`
	ClientErrors []*protocol.Error    `json:"client_errors,omitempty"`

	// HashesAgree covers the three live nodes and a replay of each one's journal.
	HashesAgree bool   `json:"hashes_agree"`
	Epoch       uint64 `json:"epoch"`
	Seq         uint64 `json:"seq"`
	Hash        string `json:"hash"`

	Notes    []string `json:"notes,omitempty"`
	Problems []string `json:"problems"`
}

func (r *Result) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Result) fail(format string, args ...any) {
	r.Problems = append(r.Problems, fmt.Sprintf(format, args...))
}

// take keeps the worst of the nodes' findings.
func (r *Result) take(f *findings, struck time.Time) {
	r.Duplicates = max(r.Duplicates, f.duplicates)
	if lost := f.lost(); len(lost) > r.Lost {
		r.Lost, r.FirstLostSeq, r.LostSpan = len(lost), lost[0].seq, load.Millis(max(struck.Sub(lost[0].at), 0))
	}
}

// judge holds the measurements against the promises and the objectives.
func (r *Result) judge(d Drill, o Config) {
	if r.Lost > 0 {
		r.judgeLoss(d, o)
	}
	for _, failure := range r.ClientErrors {
		if r.Lost == 0 || failure.Code != protocol.CodeHistoryLost {
			r.fail("the client failed: %s", failure)
		}
	}
	if r.Duplicates > 0 {
		r.fail("%s applied twice", cli.Plural(r.Duplicates, "command"))
	}
	if !r.HashesAgree {
		r.fail("the hashes differ")
	}
	if time.Duration(r.Recovery) > o.RTO {
		r.fail("recovery took %s, and --rto is %s", r.Recovery, o.RTO)
	}
}

func (r *Result) judgeLoss(d Drill, o Config) {
	lost := fmt.Sprintf("%s lost, from seq %d", cli.Plural(r.Lost, "acknowledged command"), r.FirstLostSeq)
	told := slices.ContainsFunc(r.ClientErrors, func(e *protocol.Error) bool { return e.Code == protocol.CodeHistoryLost })
	switch {
	case !d.MayLose:
		r.fail("%s", lost)
	case r.FirstLostSeq <= r.KeptSeq.Value:
		r.fail("%s, though history was reported to be whole through seq %d", lost, r.KeptSeq.Value)
	case !told:
		r.fail("%s, and the client was not told", lost)
	case time.Duration(r.LostSpan) > o.RPO || o.RPO == 0:
		r.fail("%s: %s of trading, and --rpo is %s", lost, r.LostSpan, o.RPO)
	default:
		r.note("%s, as reported: the last %s of trading; the client was told", lost, r.LostSpan)
	}
}
