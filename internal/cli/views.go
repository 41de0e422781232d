package cli

import (
	"cmp"
	"fmt"
	"strings"

	"strikebook/protocol"
)

// ShortHash cuts a chain hash to what the eye can compare.
func ShortHash(hash string) string { return fmt.Sprintf("%.16s", hash) }

// StatusText writes a cluster as one node sees it.
func StatusText(s protocol.Status) string {
	head := fmt.Sprintf("Cluster %s, epoch %d, rules version %d, as %s sees it", cmp.Or(s.Cluster, "not yet founded"), s.Epoch, s.Rules, s.ID)
	table := NewTable("NODE", "ROLE", ">SEQ", ">LAG", "HASH", "", "URL")
	for _, m := range s.Members {
		role := Phrase(m.Role, When(m.Suffrage != protocol.SuffrageVoter, "("+m.Suffrage+")"))
		if m.Role == protocol.RoleUnreachable {
			table.Row(m.ID, role, "", "", "", "", m.URL)
			continue
		}
		table.Row(m.ID, role, m.Seq, m.Lag, ShortHash(m.Hash), m.Agreement, m.URL)
	}
	return Safe(head) + "\n\n" + When(len(s.Members) > 0, table.String()+When(!s.Ready, "\n")) + When(!s.Ready, Safe(s.ID+" is not ready: "+s.Problem)+"\n")
}

// BookText writes a book with bids and offers side by side.
func BookText(b protocol.BookView) string {
	text := fmt.Sprintf("%s at seq %d, %s\n\n", Safe(b.Symbol), b.Seq, b.Phase) + ladder(b.Bids, b.Asks)
	return text + When(b.Away != protocol.Market{}, "\nAway: "+MarketText(b.Away)+"\n")
}

// ChainText writes the displayed market of every series of a class.
func ChainText(c protocol.ChainView) string {
	table := NewTable("SERIES", "EXPIRY", ">STRIKE", "", ">SIZE", ">BID", ">OFFER", ">SIZE")
	row := func(m protocol.Market, name ...any) {
		table.Row(append(name, size(m.BidQty), price(m.Bid), price(m.Ask), size(m.AskQty))...)
	}
	if c.Stock != (protocol.Market{}) {
		row(c.Stock, c.Class, "", "", "stock")
	}
	for _, s := range c.Series {
		row(s.Market, s.Symbol, s.Expiry, s.Strike, s.Right)
	}
	return fmt.Sprintf("%s at seq %d, %s\n\n%s", Safe(c.Class), c.Seq, c.Phase, table)
}

// ClassesText lists a venue's classes.
func ClassesText(v protocol.ClassesView) string {
	if len(v.Classes) == 0 {
		return "No class is listed.\n"
	}
	table := NewTable("CLASS", "PHASE", ">SERIES", "ALGORITHM")
	for _, c := range v.Classes {
		table.Row(c.Class, c.Phase, c.SeriesCount, c.Settings.Algorithm.Value)
	}
	return table.String()
}

// ComplexText writes a class's complex order book, a strategy at a time.
func ComplexText(v protocol.ComplexView) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Complex orders of %s at seq %d%s\n", Safe(v.Class), v.Seq, When(len(v.Strategies) == 0, ": none"))
	for _, s := range v.Strategies {
		fmt.Fprintf(&text, "\n%s [%s]; the legs make %s\n%s", s.Type, Safe(Legs(s.Legs)), MarketText(s.LegMarket), ladder(s.Bids, s.Asks))
	}
	return text.String()
}

// OrdersText lists live orders with what remains of each.
func OrdersText(orders []protocol.OrderView) string {
	if len(orders) == 0 {
		return "No live orders.\n"
	}
	table := NewTable("FIRM", "ID", "ORIGIN", "SIDE", ">LEFT", ">FILLED", ">PRICE", "TIF", "WHERE", "INSTRUMENT")
	for _, o := range orders {
		where := Phrase(string(o.Place), size(o.Auction), When(o.Desk != 0, "at "+o.Desk.String()), When(o.Reason != 0, "("+o.Reason.String()+")"))
		table.Row(o.Firm, o.ID, o.Origin, o.Side, o.Qty, o.Filled, Limit(o.Price), Phrase(o.TIF.String(), When(o.AON, "aon")), where, cmp.Or(o.Symbol, Legs(o.Legs)))
	}
	return table.String()
}

func ladder(bids, asks []protocol.LevelView) string {
	if len(bids)+len(asks) == 0 {
		return "No bids or offers.\n"
	}
	table := NewTable(">", ">SIZE", ">BID", ">OFFER", ">SIZE", "")
	for i := range max(len(bids), len(asks)) {
		cells := []any{"", "", "", "", "", ""}
		if i < len(bids) {
			cells[0], cells[1], cells[2] = owners(bids[i]), bids[i].Qty, bids[i].Price
		}
		if i < len(asks) {
			cells[5], cells[4], cells[3] = owners(asks[i]), asks[i].Qty, asks[i].Price
		}
		table.Row(cells...)
	}
	return table.String()
}

// owners names the first few who make up a level, as far as the view tells.
func owners(level protocol.LevelView) string {
	const most = 3
	var names []string
	for _, o := range level.Orders {
		names = append(names, fmt.Sprintf("%s x %d", Phrase(o.Firm, When(!o.Quote, o.ID)), o.Qty))
	}
	if len(names) == 0 {
		for _, a := range level.Attributed {
			names = append(names, fmt.Sprintf("%s x %d", a.Firm, a.Qty))
		}
	}
	if len(names) > most {
		names = append(names[:most], fmt.Sprintf("%d more", len(names)-most))
	}
	return Phrase(strings.Join(names, ", "), When(level.Hidden, "(hidden)"))
}

// MarketText writes a best bid and offer: "2.00 x 100 / no offer".
func MarketText(m protocol.Market) string {
	side := func(p protocol.Opt[protocol.Price], qty int64) string {
		return price(p) + When(p.Set && qty > 0, " x "+size(qty))
	}
	return cmp.Or(side(m.Bid, m.BidQty), "no bid") + " / " + cmp.Or(side(m.Ask, m.AskQty), "no offer")
}

func price(p protocol.Opt[protocol.Price]) string { return When(p.Set, p.Value.String()) }

func size(qty int64) string { return When(qty != 0, fmt.Sprint(qty)) }
