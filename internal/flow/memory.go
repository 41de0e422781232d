package flow

import (
	"slices"

	"strikebook/protocol"
)

// remembered bounds each of memory's lists. What drops out is left to mass
// cancels and the close.
const remembered = 40

// memory is what the flow has learnt from events: for each thing that a later
// command can name, the event that told of it.
type memory struct {
	orders    []protocol.Event // accepted, and not known to be done
	atLinkage []protocol.Event
	atDesk    []protocol.Event
	auctions  []protocol.Event
}

// Watch takes the events of the flow's commands, unfiltered, so that later
// commands can name live orders and running auctions. They may come late or
// not at all; more commands are then refused.
func (f *Flow) Watch(events []protocol.Event) {
	for _, e := range events {
		f.now = max(f.now, e.At)
		switch e.Kind {
		case protocol.EventAccepted, protocol.EventReplaced:
			f.forget(e.Firm, e.ID)
			f.orders = remember(f.orders, e)
		case protocol.EventRouted:
			if i := slices.IndexFunc(f.orders, named(e.Firm, e.ID)); i >= 0 && e.To == protocol.DeskLinkage {
				f.atLinkage = remember(f.atLinkage, f.orders[i])
			} else if i >= 0 {
				f.atDesk = remember(f.atDesk, f.orders[i])
			}
		case protocol.EventCancelled, protocol.EventResponseExpired:
			f.forget(e.Firm, e.ID)
		case protocol.EventRejected:
			if e.Code == protocol.CodeUnknownOrder {
				f.forget(e.Firm, e.ID)
			}
		case protocol.EventComplexFill, protocol.EventLinkageFilled:
			f.filled(e.Firm, e.ID, e.Qty, "")
		case protocol.EventTrade:
			f.filled(e.BuyFirm, e.BuyID, e.Qty, e.Symbol)
			f.filled(e.SellFirm, e.SellID, e.Qty, e.Symbol)
		case protocol.EventAuctionStarted:
			f.auctions = remember(f.auctions, e)
		case protocol.EventAuctionEnded:
			f.auctions = slices.DeleteFunc(f.auctions, func(a protocol.Event) bool { return a.Auction == e.Auction })
		}
	}
}

// filled takes qty off an order. With a symbol it leaves complex orders alone,
// whose leg trades are not units.
func (m *memory) filled(firm, id string, qty int64, symbol string) {
	if i := slices.IndexFunc(m.orders, named(firm, id)); i >= 0 && (symbol == "" || symbol == m.orders[i].Symbol) {
		if m.orders[i].Leaves -= qty; m.orders[i].Leaves <= 0 {
			m.forget(firm, id)
		}
	}
}

func (m *memory) forget(firm, id string) {
	m.orders = slices.DeleteFunc(m.orders, named(firm, id))
	m.atLinkage = slices.DeleteFunc(m.atLinkage, named(firm, id))
	m.atDesk = slices.DeleteFunc(m.atDesk, named(firm, id))
}

func named(firm, id string) func(protocol.Event) bool {
	return func(e protocol.Event) bool { return e.ID == id && e.Firm == firm }
}

func remember(list []protocol.Event, e protocol.Event) []protocol.Event {
	if len(list) == remembered {
		list = slices.Delete(list, 0, 1)
	}
	return append(list, e)
}

// recall picks from a list that is not empty, favouring its newer end.
func (f *Flow) recall(list []protocol.Event) (e protocol.Event, index int) {
	index = max(f.rand.IntN(len(list)), f.rand.IntN(len(list)))
	return list[index], index
}

// take recalls an entry and, most times, drops it.
func (f *Flow) take(list *[]protocol.Event) protocol.Event {
	e, i := f.recall(*list)
	if f.chance(70) {
		*list = slices.Delete(*list, i, i+1)
	}
	return e
}
