// Package visible is the one place that decides who sees what of an event.
// Every door passes replies and feeds through it.
package visible

import (
	"slices"

	"strikebook/protocol"
)

// Viewer is someone who reads events. The zero Viewer is the public.
type Viewer struct {
	Operator bool     // sees everything
	Firms    []string // sees the events about these firms' orders
}

// Filter returns the event as the viewer may see it, and whether it may.
func (v Viewer) Filter(e protocol.Event) (protocol.Event, bool) {
	switch {
	case v.seesWhole(&e):
		return e, true
	case e.Kind == protocol.EventConfigured:
		return withoutAppointments(e), true
	case e.Kind == protocol.EventTrade:
		return v.trade(e), true
	}
	return e, false
}

// SeesWhole reports whether filtering is sure to leave the events as they are.
func (v Viewer) SeesWhole(events []protocol.Event) bool {
	for i := range events {
		if !v.seesWhole(&events[i]) {
			return false
		}
	}
	return true
}

func (v Viewer) seesWhole(e *protocol.Event) bool {
	switch e.Kind {
	case protocol.EventBBO, protocol.EventAuctionStarted, protocol.EventAuctionExtended, protocol.EventAuctionEnded,
		protocol.EventListed, protocol.EventDelisted, protocol.EventHalted, protocol.EventResumed, protocol.EventOpened, protocol.EventClosed:
		return true
	case protocol.EventConfigured, protocol.EventTrade:
		return v.Operator
	}
	return v.Operator || v.owns(e.Firm)
}

// FilterReply strips a reply, in place, of what its sender may not see. The
// refusal of its own command is always left.
func (v Viewer) FilterReply(r *protocol.Reply) {
	if v.Operator {
		return
	}
	kept := r.Events[:0]
	for _, e := range r.Events {
		if e, ok := v.Filter(e); ok || e.Kind == protocol.EventRejected {
			kept = append(kept, e)
		}
	}
	r.Events = kept
}

func (v Viewer) owns(firm string) bool { return firm != "" && slices.Contains(v.Firms, firm) }

func (v Viewer) trade(e protocol.Event) protocol.Event {
	bought, sold := v.owns(e.BuyFirm), v.owns(e.SellFirm)
	if !bought {
		e.BuyFirm, e.BuyID = "", ""
	}
	if !sold {
		e.SellFirm, e.SellID = "", ""
	}
	if !bought && !sold {
		e.Rule, e.Auction = 0, 0
	}
	return e
}

func withoutAppointments(e protocol.Event) protocol.Event {
	if e.Change != nil && e.Change.Settings != nil {
		change, settings := *e.Change, e.Change.Settings.Public()
		change.Settings = &settings
		e.Change = &change
	}
	return e
}
