package protocol

import "errors"

// Release sends a complex order from its desk back to the book, or with COA
// into an auction.
type Release struct {
	Firm, ID string
	COA      bool
}

func (*Release) kind() bodyKind { return kindRelease }

func (r *Release) fields(f form) {
	owner(f, &r.Firm, &r.ID)
	f.flag("coa", &r.COA, optional)
}

// FloorTrade reports a broker's order and the crowd's answers. A new order has
// Origin, Qty and Price, with either Symbol and Side, or Legs. With none of
// those, ID names a complex order at a desk.
type FloorTrade struct {
	Firm, ID  string
	Crowd     []CrowdEntry
	Origin    Origin
	Qty       Opt[int64]
	Price     Opt[Price]
	Symbol    string
	Side      Side
	Legs      []Leg
	GExempt   bool
	Rotation  bool
	SizeQuote bool
}

func (*FloorTrade) kind() bodyKind { return kindFloorTrade }

func (t *FloorTrade) fields(f form) {
	owner(f, &t.Firm, &t.ID)
	list(f, "crowd", &t.Crowd, maxCrowd, required, (*CrowdEntry).fields)
	f.word("origin", (*uint8)(&t.Origin), originWords, optional)
	optWhole(f, "qty", &t.Qty)
	optPrice(f, "price", &t.Price)
	f.text("symbol", &t.Symbol, symbolText, optional)
	f.word("side", (*uint8)(&t.Side), sideWords, optional)
	list(f, "legs", &t.Legs, MaxListedLegs, optional, (*Leg).fields)
	f.flag("g_exempt", &t.GExempt, optional)
	f.flag("rotation", &t.Rotation, optional)
	f.flag("size_quote", &t.SizeQuote, optional)
}

// IsNew reports whether the command brings its own order.
func (t *FloorTrade) IsNew() bool { return t.Symbol != "" || len(t.Legs) > 0 }

func (t *FloorTrade) checkShape() error {
	someTerms := t.Origin != 0 || t.Qty.Set || t.Price.Set || t.Side != 0
	allTerms := t.Origin != 0 && t.Qty.Set && t.Price.Set
	switch {
	case t.Symbol != "" && len(t.Legs) > 0:
		return errors.New(`a floor trade has "symbol" or "legs", not both`)
	case t.IsNew() && !allTerms, !t.IsNew() && someTerms:
		return errors.New(`a new floor order needs "origin", "qty" and "price", with "symbol" or "legs"; an order at a desk has none of them`)
	case (t.Symbol != "") != (t.Side != 0):
		return errors.New(`a floor trade has "symbol" and "side" together, or neither`)
	}
	return nil
}

// CrowdEntry is one crowd member's answer to a floor broker.
type CrowdEntry struct {
	Firm    string
	Price   Price
	Qty     int64
	Rank    int64 // the order in which members spoke; equal where no one could tell
	GExempt bool
	Cross   bool // the broker's own other side
}

func (e *CrowdEntry) fields(f form) {
	f.openObject()
	f.text("firm", &e.Firm, firmText, required)
	f.number("price", (*int64)(&e.Price), priceNumber, required)
	f.number("qty", &e.Qty, wholeNumber, required)
	f.number("rank", &e.Rank, wholeNumber, required)
	f.flag("g_exempt", &e.GExempt, optional)
	f.flag("cross", &e.Cross, optional)
	f.close()
}
