package story

import (
	"slices"

	"strikebook/internal/cli"
	"strikebook/internal/incident/document"
	"strikebook/protocol"
)

// TellLevels lays a book out as a ladder, with every order in time priority.
func TellLevels(s *document.Section, caption string, bids, asks []protocol.LevelView) {
	if len(bids)+len(asks) == 0 {
		s.Say("%s is empty.", caption)
		return
	}
	t := s.Table(caption, "Side", ">Price", ">Size", "Who", "Origin", "Since", "Notes")
	add := func(side string, level protocol.LevelView) {
		for _, o := range level.Orders {
			notes := cli.Phrase(cli.When(level.Hidden, "hidden"), cli.When(o.AON, "aon"), cli.When(o.TIF != protocol.Day, o.TIF.String()), cli.When(o.Manual, "manual"))
			t.Row(side, level.Price, o.Qty, name(partyOf(o)), o.Origin, cli.Clock(o.Since), notes)
		}
	}
	for _, level := range slices.Backward(asks) {
		add("offer", level)
	}
	for _, level := range bids {
		add("bid", level)
	}
}

// TellOrders lists orders that are not in a book.
func TellOrders(s *document.Section, caption string, orders []protocol.OrderView) {
	t := s.Table(caption, "Who", "Terms", "Since", "Where")
	for _, o := range orders {
		where := string(o.Place)
		if o.Place == protocol.PlaceParked {
			where = o.Desk.String() + " (" + o.Reason.String() + "): " + instrument(o.Symbol, o.Legs)
		} else {
			o = onStrategy(o)
		}
		t.Row(name(partyOf(o)), terms(o), cli.Clock(o.Since), where)
	}
}
