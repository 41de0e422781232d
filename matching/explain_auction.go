package matching

import (
	"fmt"

	"strikebook/internal/explain"
	"strikebook/protocol"
)

// sceneDepth is how many prices of each side a Scene shows.
const sceneDepth = 5

var (
	startClauses = [...]string{protocol.AuctionCOA: "7.1", protocol.AuctionHAL: "5.1", protocol.AuctionGroup: "6.5"}
	endClauses   = [...]string{protocol.AuctionCOA: "7.3", protocol.AuctionHAL: "5.3", protocol.AuctionGroup: "6.5"}
)

func (x *Exchange) explainScene(kind explain.NoteKind, a *auction, ended protocol.Reason) {
	if !x.observing() {
		return
	}
	n := explain.Note{Seq: x.seq, At: x.now, I: int64(len(x.events)), Kind: kind, Auction: a.number, Scene: x.scene(a)}
	if orders := ordersOf(&a.orders); len(orders) > 0 {
		n.Order = orders[0].party()
	}
	if n.Price = protocol.Some(a.price); a.book != nil {
		n.Symbol, n.Price.Value = a.book.symbol, signed(a.side, a.price)
	}
	if kind == explain.NoteStart {
		n.Rule, n.Text = startClauses[a.kind], a.whyStarted()
	} else {
		n.Rule, n.Text = a.whyEnded(ended)
	}
	x.observer(n)
}

func (x *Exchange) scene(a *auction) *explain.Scene {
	scene := &explain.Scene{Auction: a.view(true)}
	if a.book != nil {
		scene.Books = []protocol.BookView{x.bookView(a.book, sceneDepth, true)}
		return scene
	}
	for i := range a.strategy.legs {
		scene.Books = append(scene.Books, x.bookView(a.strategy.legs[i].book, sceneDepth, true))
	}
	book := a.strategy.view(sceneDepth, true)
	scene.Complex = &book
	return scene
}

func (a *auction) whyStarted() string {
	lasts := a.ends.Sub(a.started)
	switch a.kind {
	case protocol.AuctionGroup:
		return fmt.Sprintf("A market-maker's first trade would be with the complex book at %s, so the orders there are held for %v while others may join.", a.price, lasts)
	case protocol.AuctionHAL:
		at := "its limit"
		if a.price == a.book.awayLimit(a.side) {
			at = "the away " + bidOrAsk(a.side.Opposite())
		}
		return fmt.Sprintf("The order is flashed for %v at %s, %s.", lasts, at, signed(a.side, a.price))
	}
	from := "its limit; nothing is offered to it"
	if offer, ok := a.strategy.bestOffer(a.side); ok && offer <= a.firstLimit {
		from = "the best price offered to it"
	} else if ok {
		from = fmt.Sprintf("its limit; the best price offered to it is %s", offer)
	}
	return fmt.Sprintf("The order is auctioned for %v. In its own terms the starting price is %s, %s.", lasts, a.price, from)
}

func (a *auction) whyEnded(reason protocol.Reason) (clause, text string) {
	switch reason {
	case protocol.ReasonOppositeOrder:
		return "7.4", "An order on the other side reached the starting price, which ends the auction at once."
	case protocol.ReasonBetterOrder:
		return "7.4", "An order on the same side has a better price than the original, which ends the auction at once."
	case protocol.ReasonCancelled:
		return "3.5", "The auction's last order was cancelled."
	case protocol.ReasonHalted:
		return "11", "Trading stopped, so the auction ends with no trade."
	}
	return endClauses[a.kind], "The auction's time is up."
}

func (x *Exchange) explainNoCOA(o *order, obstacle coaObstacle) {
	c, why := o.class(), ""
	switch obstacle {
	case auctionsOff:
		why = "the class's coa_interval is 0s"
	case groupRuns:
		why = "a group runs on its strategy"
	case tooSmall:
		why = fmt.Sprintf("it has %d units, and coa_min_qty is %d", o.leaves, c.COAMinQty.Value)
	case wrongType:
		why = fmt.Sprintf("its type, %s, is not in coa_types", o.strategy.kind)
	case nothingOffered:
		why = "nothing is offered to it, by the legs or the complex book"
	default:
		offer, _ := o.strategy.bestOffer(o.side)
		why = fmt.Sprintf("its limit of %s is more than %d steps of %s from the best price offered to it, %s",
			o.limit, c.COATicks.Value, c.ComplexIncrement.Value, offer)
	}
	x.explain(o, "7.1", "It asks for an auction and is not eligible: %s.", why)
}

func (x *Exchange) explainUnrelated(a *auction, o *order, wantsCOA bool) {
	if !x.observing() {
		return
	}
	why := fmt.Sprintf("its limit of %s is short of the starting price, %s", o.limit, a.price)
	switch {
	case o.side != a.side:
		why = fmt.Sprintf("it is on the other side, and its limit of %s is short of the starting price, which in its terms is %s", o.limit, -a.price)
	case !wantsCOA:
		why = "it is on the same side, and does not ask for an auction"
	case o.coaObstacle() != noObstacle:
		why = "it is on the same side, and is not eligible"
	}
	x.tell(o, explain.Note{Kind: explain.NoteUnrelated, Rule: "7.4", Text: "It neither joins nor ends the auction: " + why + "."})
}

func (x *Exchange) explainJoining(a *auction, o *order) {
	switch {
	case !x.observing():
	case o.limit > a.firstLimit:
		x.explain(o, "7.4", "It is eligible and priced above the original's %s, so it joins last and ends the auction.", a.firstLimit)
	default:
		x.explain(o, "7.4", "It is eligible and priced from the starting price of %s up to the original's, so it joins behind the earlier orders.", a.price)
	}
}

func (x *Exchange) explainOpposite(a *auction, o *order, p price) {
	if !x.observing() {
		return
	}
	at := "its limit"
	switch {
	case p == -a.price && p != o.limit:
		at = "the starting price"
	case p != o.limit:
		at = "a cent better than the legs or the complex book would give it"
	}
	x.tell(o, explain.Note{
		Kind: explain.NoteDecision, Rule: "7.4", Price: protocol.Some(p),
		Text: fmt.Sprintf("It is on the other side and reaches the starting price. In its own terms it takes part at %s: %s.", p, at),
	})
}

func (x *Exchange) explainTurn(o *order) {
	if !x.observing() {
		return
	}
	terms := "at the market"
	if !o.isMarket() {
		terms = "with a limit of " + o.limit.String()
	}
	x.tell(o, explain.Note{Kind: explain.NoteTurn, Rule: "7.3", Text: fmt.Sprintf("It is the turn of %s, for %d %s.", o.party(), o.leaves, terms)})
}

// explainShortfall says why an auctioned order's turn ends before it is filled.
func (x *Exchange) explainShortfall(o *order) {
	if !x.observing() || o.leaves == 0 || o.isAllOrNone() { // tradeComplex has said why that did not trade
		return
	}
	beyond := "the legs and the complex book offer it nothing"
	if offer, ok := o.strategy.bestOffer(o.side); ok {
		beyond = fmt.Sprintf("the best price left in the legs or the complex book is %s", offer)
	}
	x.explain(o, "7.3", "With %d left, there is nothing more within its limit that it may trade with; %s.", o.leaves, beyond)
}

// explainUnfilled says why each response to a COA that got nothing did so.
func (x *Exchange) explainUnfilled(a *auction, auctioned []*order) {
	if !x.observing() {
		return
	}
	reach, wanting := noPrice, noPrice
	for _, o := range auctioned {
		if reach = max(reach, o.limit); o.leaves > 0 {
			wanting = max(wanting, o.limit)
		}
	}
	for _, r := range a.listResponses() {
		var why string
		switch p := r.level.price; {
		case r.filled() > 0:
			continue
		case r.side == a.side:
			why = "it is on the auctioned order's own side"
		case len(auctioned) == 0:
			why = "no order was left in the auction"
		case !meets(reach, p):
			why = "its price is beyond the limit of every auctioned order"
		case meets(wanting, p):
			why = "its price was passed over, or the auctioned order was stopped or could not fill whole"
		default:
			why = "better prices, and those ahead of it at its own, took all that was within its reach"
		}
		x.tell(r, explain.Note{Kind: explain.NoteUnfilled, Rule: "7.3", Text: "It gets nothing: " + why + ".", Price: protocol.Some(r.level.price)})
	}
}
