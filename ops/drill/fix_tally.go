package drill

import (
	"fmt"
	"strconv"

	"strikebook/internal/gateway/fix/initiator"
	"strikebook/protocol"
	"strikebook/state"
)

const (
	tagClOrdID   = 11
	tagCumQty    = 14
	tagExecID    = 17
	tagLastPx    = 31
	tagLastQty   = 32
	tagOrderID   = 37
	tagOrderQty  = 38
	tagOrigID    = 41
	tagSide      = 54
	tagSymbol    = 55
	tagExecType  = 150
	tagLeavesQty = 151
	tagReporting = 442
)

// A fixTally is what a firm makes of its reports, knowing nothing else.
type fixTally struct {
	reports  map[string]string // by ExecID, each in the words that fixJournal would use
	answers  map[string]int    // by ClOrdID
	firstID  map[string]string // the first ClOrdID, by OrderID
	filled   map[string]int    // by OrderID, and for a leg its symbol too
	repeats  int
	problems []string
}

func newFIXTally() fixTally {
	return fixTally{reports: map[string]string{}, answers: map[string]int{}, firstID: map[string]string{}, filled: map[string]int{}}
}

func (t *fixTally) problem(format string, args ...any) {
	t.problems = append(t.problems, fmt.Sprintf(format, args...))
}

func (t *fixTally) add(m initiator.Message) {
	kind, order, exec := m.Get(tagExecType), m.Get(tagOrderID), m.Get(tagExecID)
	if kind == "0" || m.Get(tagOrigID) != "" {
		t.answers[m.Get(tagClOrdID)]++
	}
	switch {
	case m.Get(initiator.MsgType) == "9": // the order filled first
	case t.reports[exec] != "":
		t.repeats++
	case kind == "0":
		t.firstID[order] = m.Get(tagClOrdID)
		t.reports[exec] = "accepted " + t.firstID[order]
	case kind == "5":
		t.reports[exec] = "replaced " + t.firstID[order]
	case kind == "4":
		t.reports[exec] = "cancelled " + t.firstID[order]
	case kind == "F":
		t.addFill(m)
	default:
		t.problem("it did not expect %s", m)
	}
}

func (t *fixTally) addFill(m initiator.Message) {
	order, symbol, price := m.Get(tagOrderID), m.Get(tagSymbol), m.Get(tagLastPx)
	if net, _ := protocol.ParsePrice(price); m.Get(tagReporting) == "3" && m.Get(tagSide) == "2" {
		price = (-net).String() // events give a sale as a credit
	}
	t.reports[m.Get(tagExecID)] = fillText(t.firstID[order], symbol, m.Get(tagLastQty), price)
	qty, _ := strconv.Atoi(m.Get(tagLastQty))
	total, _ := strconv.Atoi(m.Get(tagOrderQty))
	t.filled[order+symbol] += qty
	if cum := t.filled[order+symbol]; m.Get(tagCumQty) != strconv.Itoa(cum) || m.Get(tagLeavesQty) != strconv.Itoa(total-cum) {
		t.problem("its fills come to %d, and it was told %s", cum, m)
	}
}

func fillText(id, symbol string, qty, price any) string {
	return fmt.Sprintf("%s filled %v %s at %v", id, qty, symbol, price)
}

// A fixJournal is what each firm should have been told, going by commands and
// events alone, and not by the sessions' own state.
type fixJournal map[string]*fixTruth

type fixTruth struct {
	requests map[string]int    // by ClOrdID
	reports  map[string]string // by ExecID
}

func (j fixJournal) of(firm string) *fixTruth {
	if j[firm] == nil {
		j[firm] = &fixTruth{map[string]int{}, map[string]string{}}
	}
	return j[firm]
}

func (j fixJournal) see(applied *state.Applied) {
	if firm, _ := applied.Command.Owner(); applied.Command.Via != nil {
		j.of(firm).requests[applied.Command.Via.Ref]++
	}
	for i := range applied.Reply.Events {
		e := &applied.Reply.Events[i]
		place := protocol.Cursor{Epoch: applied.Reply.Epoch, Seq: e.Seq, I: e.I}.String()
		switch e.Kind {
		case protocol.EventAccepted, protocol.EventReplaced, protocol.EventCancelled:
			j.of(e.Firm).reports[place] = e.Kind.String() + " " + e.ID
		case protocol.EventComplexFill:
			j.of(e.Firm).reports[place] = fillText(e.ID, fixClass, e.Qty, e.Price.Value)
		case protocol.EventTrade:
			j.of(e.BuyFirm).reports[place+"B"] = fillText(e.BuyID, e.Symbol, e.Qty, e.Price.Value)
			j.of(e.SellFirm).reports[place+"S"] = fillText(e.SellID, e.Symbol, e.Qty, e.Price.Value)
		}
	}
}
