package properties

import (
	"slices"
	"testing"

	"strikebook/internal/flow"
	"strikebook/protocol"
)

func TestQuantityIsConservedAndEveryFillIsWithinItsTerms(t *testing.T) {
	forRandomFlows(t, flow.Config{}, eachStep(checkLedger))
}

// ledger follows every order through one step's events. It begins with the
// orders that were live before, and must end with those that are live after.
type ledger struct {
	*step
	accounts map[accountKey]*account
	arrived  *account // the order that the command brought or changed
}

// accountKey has a symbol only for a quote entry, whose id is not unique.
type accountKey struct{ firm, id, symbol string }

type account struct {
	protocol.OrderView
	whole bool // it may not end the step partly filled
	// What its complex fills call for and its leg trades have not yet matched:
	// a quantity of each symbol, and money in hundredths of a cent.
	owed      map[string]int64
	owedMoney int64
	rounding  int64 // how far a lot of stock at two prices may put the money off
	traded    bool
}

var quoteEntries = []string{"bid", "ask", "penny_bid", "penny_ask"}

func keyOf(firm, id, symbol string) accountKey {
	if !slices.Contains(quoteEntries, id) {
		symbol = ""
	}
	return accountKey{firm, id, symbol}
}

func checkLedger(s *step) {
	if s.refused() {
		if len(s.events) != 1 {
			violated("a refusal came with other events: %v", eventTexts(s.events))
		}
		return
	}
	l := &ledger{step: s, accounts: map[accountKey]*account{}}
	for _, o := range s.before.orders {
		l.open(o)
	}
	if q, ok := s.command.Body.(*protocol.Quote); ok {
		l.quote(q)
	}
	for i := range s.events {
		l.post(&s.events[i])
	}
	l.reconcile()
}

func (l *ledger) open(o protocol.OrderView) *account {
	if len(o.Legs) > 0 && o.Side == protocol.Sell { // a response, in canonical terms
		o.Legs, o.Price.Value = reversed(o.Legs), -o.Price.Value
	}
	a := &account{OrderView: o, whole: o.AON || o.TIF == protocol.FOK}
	l.accounts[keyOf(o.Firm, o.ID, o.Symbol)] = a
	return a
}

func reversed(legs []protocol.Leg) []protocol.Leg {
	legs = slices.Clone(legs)
	for i := range legs {
		legs[i].Side = legs[i].Side.Opposite()
	}
	return legs
}

func (l *ledger) quote(q *protocol.Quote) {
	prices := []protocol.Opt[protocol.Price]{q.Bid, q.Ask, q.PennyBid, q.PennyAsk}
	for i, qty := range []protocol.Opt[int64]{q.BidQty, q.AskQty, q.PennyBidQty, q.PennyAskQty} {
		l.open(protocol.OrderView{
			Firm: q.Firm, ID: quoteEntries[i], Origin: protocol.MarketMaker, Symbol: q.Symbol,
			Side: protocol.Buy + protocol.Side(i%2), Price: prices[i], Qty: qty.Value, Place: protocol.PlaceResting,
		})
	}
}

func (l *ledger) find(firm, id string, e *protocol.Event) *account {
	a := l.accounts[keyOf(firm, id, e.Symbol)]
	if a == nil {
		violated("%s/%s is not live, but has the event %s", firm, id, e.AppendJSON(nil))
	}
	return a
}

func (l *ledger) post(e *protocol.Event) {
	switch e.Kind {
	case protocol.EventAccepted, protocol.EventReplaced:
		l.arrive(e)
	case protocol.EventRested:
		l.requireLeaves(e, e.Leaves).Place = protocol.PlaceResting
	case protocol.EventRouted:
		l.requireLeaves(e, e.Qty).Place = protocol.PlaceParked
	case protocol.EventCancelled, protocol.EventResponseExpired:
		a := l.requireLeaves(e, e.Qty)
		a.requireWhole()
		a.Qty = 0
	case protocol.EventAuctionStarted:
		if e.AuctionKind == protocol.AuctionHAL {
			l.arrived.Place = protocol.PlaceAuction
		}
	case protocol.EventLinkageFilled:
		a := l.find(e.Firm, e.ID, e)
		a.fill(a.Side, e)
	case protocol.EventComplexFill:
		l.complexFill(e)
	case protocol.EventTrade:
		l.trade(e.BuyFirm, e.BuyID, protocol.Buy, e)
		l.trade(e.SellFirm, e.SellID, protocol.Sell, e)
	}
}

func (l *ledger) arrive(e *protocol.Event) {
	o := protocol.OrderView{
		Firm: e.Firm, ID: e.ID, Origin: e.Origin, Symbol: e.Symbol, Legs: e.Legs, Side: e.Side,
		Price: e.Price, Qty: e.Leaves, Filled: e.Qty - e.Leaves, TIF: e.TIF, AON: e.AON,
	}
	old := l.accounts[keyOf(e.Firm, e.ID, "")]
	switch {
	case old == nil && o.Filled == 0:
	case old == nil || old.Filled != o.Filled:
		violated("the fills so far do not match %s", e.AppendJSON(nil))
	case e.Kind == protocol.EventAccepted && old.Place == protocol.PlaceResting:
		violated("an id that is live was used again: %s", e.AppendJSON(nil))
	default:
		o.Place = old.Place
	}
	l.arrived = l.open(o)
}

func (l *ledger) requireLeaves(e *protocol.Event, leaves int64) *account {
	a := l.find(e.Firm, e.ID, e)
	if a.Qty != leaves || leaves <= 0 {
		violated("the order has %d left, but has the event %s", a.Qty, e.AppendJSON(nil))
	}
	return a
}

func (a *account) fill(side protocol.Side, e *protocol.Event) {
	if e.Qty <= 0 || e.Qty > a.Qty {
		violated("%s/%s has %d left, but has the fill %s", a.Firm, a.ID, a.Qty, e.AppendJSON(nil))
	}
	if beyond(side, e.Price.Value, a.Price) {
		violated("%s/%s has the limit %s, but has the fill %s", a.Firm, a.ID, a.Price.Value, e.AppendJSON(nil))
	}
	a.Qty, a.Filled, a.traded = a.Qty-e.Qty, a.Filled+e.Qty, true
}

func (l *ledger) complexFill(e *protocol.Event) {
	if e.ID == "crowd" {
		return
	}
	a := l.find(e.Firm, e.ID, e)
	a.fill(protocol.Buy, e)
	if a.owed == nil {
		a.owed = map[string]int64{}
	}
	for _, leg := range a.Legs {
		a.owed[leg.Symbol] += e.Qty * leg.Ratio
		if isStock(leg.Symbol) && e.Against == protocol.AgainstLegs && e.Qty == 1 {
			a.rounding += 99
		}
	}
	a.owedMoney += 100 * e.Qty * int64(e.Price.Value)
	if e.Against == protocol.AgainstComplex {
		l.checkLegPrints(a.Legs, e)
	}
}

func (l *ledger) trade(firm, id string, side protocol.Side, e *protocol.Event) {
	if id == "crowd" {
		return
	}
	a := l.find(firm, id, e)
	if len(a.Legs) == 0 {
		if a.Symbol != e.Symbol || a.Side != side {
			violated("%s/%s has a trade that is not its own: %s", firm, id, e.AppendJSON(nil))
		}
		a.fill(side, e)
		l.checkAway(a, e)
		return
	}
	i := slices.IndexFunc(a.Legs, func(leg protocol.Leg) bool { return leg.Symbol == e.Symbol && leg.Side == side })
	if i < 0 || a.owed[e.Symbol] < e.Qty {
		violated("%s/%s trades out of ratio: %s", firm, id, e.AppendJSON(nil))
	}
	a.owed[e.Symbol] -= e.Qty
	a.owedMoney -= worth(a.Legs[i], e.Price.Value, e.Qty)
	if isStock(e.Symbol) && beyond(side, e.Price.Value, l.after.books[e.Symbol].awayPrice(side)) {
		violated("a stock leg trades through the away market: %s", e.AppendJSON(nil))
	}
}

// checkAway holds the incoming side of a simple trade to the away market (rule 3.2).
func (l *ledger) checkAway(a *account, e *protocol.Event) {
	_, quoting := l.command.Body.(*protocol.Quote)
	firm, _ := l.command.Owner()
	other := l.accounts[keyOf(e.BuyFirm, e.BuyID, e.Symbol)]
	if other == a {
		other = l.accounts[keyOf(e.SellFirm, e.SellID, e.Symbol)]
	}
	if other != nil && len(other.Legs) > 0 {
		return
	}
	incoming := a == l.arrived || a.Place != protocol.PlaceResting || quoting && a.Firm == firm && slices.Contains(quoteEntries, a.ID)
	if incoming && beyond(a.Side, e.Price.Value, l.after.books[e.Symbol].awayPrice(a.Side)) {
		violated("%s/%s trades through the away market: %s", a.Firm, a.ID, e.AppendJSON(nil))
	}
}

func (a *account) requireWhole() {
	if a.whole && a.traded && a.Qty > 0 {
		violated("%s/%s is all or none, but has %d left", a.Firm, a.ID, a.Qty)
	}
}

func (l *ledger) reconcile() {
	live := map[accountKey]int64{}
	for _, o := range l.after.orders {
		key := keyOf(o.Firm, o.ID, o.Symbol)
		if _, twice := live[key]; twice || l.accounts[key] == nil || o.Qty <= 0 {
			violated("%+v is live, but the events do not say so", o)
		}
		if o.Place != protocol.PlaceAuction && (o.TIF == protocol.IOC || o.TIF == protocol.FOK) {
			violated("%+v should have been cancelled", o)
		}
		live[key] = o.Qty
	}
	for key, a := range l.accounts {
		if a.Qty != live[key] {
			violated("%v has %d left by the events, and %d by the views", key, a.Qty, live[key])
		}
		for symbol, qty := range a.owed {
			if qty != 0 {
				violated("%v is out of ratio by %d of %s", key, qty, symbol)
			}
		}
		if a.owedMoney < 0 || a.owedMoney > a.rounding {
			violated("the leg trades of %v are off its net prices by %d hundredths of a cent", key, a.owedMoney)
		}
		a.requireWhole()
	}
}

// checkLegPrints tests the prints that follow a fill against the books of that moment.
func (l *ledger) checkLegPrints(legs []protocol.Leg, fill *protocol.Event) {
	books, prices := map[string]*book{}, make([]protocol.Price, len(legs))
	for i, leg := range legs {
		books[leg.Symbol] = &book{away: l.after.books[leg.Symbol].away}
		later := l.events[fill.I:]
		j := slices.IndexFunc(later, func(e protocol.Event) bool { return e.Rule == protocol.RuleComplex && e.Symbol == leg.Symbol })
		if j < 0 {
			violated("no leg print follows %s", fill.AppendJSON(nil))
		}
		prices[i] = later[j].Price.Value
	}
	for _, a := range l.accounts {
		if b := books[a.Symbol]; b != nil && a.Place == protocol.PlaceResting && a.Qty > 0 {
			b.add(a.Side, entry{a.Price.Value, a.Qty, a.Origin == protocol.Customer})
		}
	}
	if !validLegPrices(legs, books, prices) {
		violated("the leg prices %v of %s break rule 6.3", prices, fill.AppendJSON(nil))
	}
}
