package history

import (
	"cmp"
	"fmt"
	"slices"

	"strikebook/internal/logentry"
	"strikebook/journal"
)

// recentEntries is far more than a leader has in flight, which is how far its
// witness can lag the entry that carries it.
const recentEntries = 8192

// witnesses checks the leaders' word against the replay. A node's records show
// that the replay makes what that node made; witnesses, that the cluster agreed.
//
// A leader that diverged leaves wrong witnesses in healthy journals. The hash
// is a chain, so a later witness that agrees vouches for all before it.
type witnesses struct {
	recent    []logentry.Witness // the replay's own, at the end of each entry
	wrong     *Mismatch          // the first that nothing has overruled
	doubts    int
	agreed    int
	overruled int
}

func (ws *witnesses) restart(at journal.Position) {
	ws.recent = append(ws.recent[:0], logentry.Witness{Seq: at.Seq, Hash: at.Hash})
}

// hear takes the witness in the entry that led to now.
func (ws *witnesses) hear(said logentry.Witness, now journal.Position) {
	if len(ws.recent) == 2*recentEntries {
		ws.recent = slices.Delete(ws.recent, 0, recentEntries)
	}
	ws.recent = append(ws.recent, logentry.Witness{Seq: now.Seq, Hash: now.Hash})
	if said.Seq == 0 || said.Seq < ws.recent[0].Seq {
		return
	}
	at, _ := slices.BinarySearchFunc(ws.recent, said.Seq, func(w logentry.Witness, seq uint64) int { return cmp.Compare(w.Seq, seq) })
	own := ws.recent[min(at, len(ws.recent)-1)]
	if own == said {
		ws.agreed++
		if ws.wrong != nil && said.Seq >= min(ws.wrong.Seq, now.Seq) {
			ws.wrong, ws.overruled, ws.doubts = nil, ws.overruled+ws.doubts, 0
		}
		return
	}
	ws.doubts++
	if ws.wrong == nil {
		what := fmt.Sprintf("the leader's witness in entry %d", now.Index)
		ws.wrong = &Mismatch{Seq: said.Seq, Index: now.Index, What: what, Recorded: said.Hash, Replayed: own.Hash}
	}
}
