package whatif

import (
	"cmp"
	"maps"
	"slices"

	"strikebook/internal/cli"
	"strikebook/protocol"
)

// history is one of the two that are compared. It indexes pairs of values.
type history int

const (
	was history = iota
	wouldBe
)

// maxFills bounds a report, and so the memory that it takes.
const maxFills = 100_000

// A ledger keeps only the fills that differ, so it grows with the change and
// not with the history.
type ledger struct {
	pending [2][]fill // of the command in hand
	changed map[fillKey]*Fill
	volume  map[string]*Firm
}

type fillKey struct {
	firm, id, instrument string
	side                 protocol.Side
	price                protocol.Price
}

type fill struct {
	fillKey
	qty int64
	leg bool // a print of a complex fill, which counts only towards its firm's volume
}

func (l *ledger) note(h history, events []protocol.Event) {
	var complexOrders [][2]string
	for i := range events {
		switch e := &events[i]; e.Kind {
		case protocol.EventComplexFill:
			complexOrders = append(complexOrders, [2]string{e.Firm, e.ID})
			l.pending[h] = append(l.pending[h], fill{fillKey: fillKey{e.Firm, e.ID, cli.Legs(e.Legs), 0, e.Price.Value}, qty: e.Qty})
		case protocol.EventTrade:
			for _, key := range [...]fillKey{
				{e.BuyFirm, e.BuyID, e.Symbol, protocol.Buy, e.Price.Value}, {e.SellFirm, e.SellID, e.Symbol, protocol.Sell, e.Price.Value},
			} {
				l.pending[h] = append(l.pending[h], fill{key, e.Qty, slices.Contains(complexOrders, [2]string{key.firm, key.id})})
			}
		}
	}
}

// settle compares what one command filled in the two histories.
func (l *ledger) settle(seq uint64) {
	defer func() { l.pending[was], l.pending[wouldBe] = l.pending[was][:0], l.pending[wouldBe][:0] }()
	if slices.Equal(l.pending[was], l.pending[wouldBe]) {
		return
	}
	if l.changed == nil {
		l.changed, l.volume = map[fillKey]*Fill{}, map[string]*Firm{}
	}
	totals := map[fillKey][2]int64{}
	for h, fills := range l.pending {
		for _, f := range fills {
			l.countVolume(history(h), f)
			if !f.leg {
				total := totals[f.fillKey]
				total[h] += f.qty
				totals[f.fillKey] = total
			}
		}
	}
	for key, total := range totals {
		if total[was] == total[wouldBe] {
			continue
		}
		f := l.changed[key]
		if f == nil {
			f = &Fill{Seq: seq, Firm: key.firm, ID: key.id, Instrument: key.instrument, Side: key.side, Price: key.price}
			l.changed[key] = f
		}
		f.Was, f.WouldBe = f.Was+total[was], f.WouldBe+total[wouldBe]
		if f.Was == f.WouldBe { // it only came sooner or later
			delete(l.changed, key)
		}
	}
}

func (l *ledger) countVolume(h history, f fill) {
	if f.side == 0 {
		return // a complex fill: its prints follow
	}
	firm := l.volume[f.firm]
	if firm == nil {
		firm = &Firm{Firm: f.firm}
		l.volume[f.firm] = firm
	}
	change := f.qty
	if h == was {
		change = -change
	}
	if protocol.ClassOf(f.instrument) == f.instrument {
		firm.Shares += change
	} else {
		firm.Contracts += change
	}
}

func (l *ledger) full() bool { return len(l.changed) >= maxFills }

// fills returns the changes in the order that they first came about.
func (l *ledger) fills() []Fill {
	fills := make([]Fill, 0, len(l.changed))
	for _, f := range l.changed {
		fills = append(fills, *f)
	}
	slices.SortFunc(fills, func(a, b Fill) int {
		return cmp.Or(cmp.Compare(a.Seq, b.Seq), cmp.Compare(a.Firm, b.Firm), cmp.Compare(a.ID, b.ID),
			cmp.Compare(a.Instrument, b.Instrument), cmp.Compare(a.Side, b.Side), cmp.Compare(a.Price, b.Price))
	})
	return fills
}

// firms returns, by name, the firms that have a changed fill.
func (l *ledger) firms() []Firm {
	for key := range l.changed {
		l.volume[key.firm].Fills++
	}
	firms := []Firm{}
	for _, name := range slices.Sorted(maps.Keys(l.volume)) {
		if firm := l.volume[name]; firm.Fills > 0 {
			firms = append(firms, *firm)
		}
	}
	return firms
}
