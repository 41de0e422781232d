package incident

import (
	"context"
	"fmt"
	"slices"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/matching"
	"strikebook/protocol"
	"strikebook/state"
)

// State is the exchange as it was after one command, with nothing hidden.
type State struct {
	Seq            uint64        `json:"seq"`
	At             protocol.Time `json:"at,omitzero"`
	Hash           state.Hash    `json:"hash"`
	Epoch          uint64        `json:"epoch"`
	Open           bool          `json:"open"`
	PennyIndicator bool          `json:"penny_indicator"`
	Rules          int64         `json:"rules"`
	Classes        []ClassState  `json:"classes"`
}

// ClassState is one class. Books with no order and no away market are left out.
type ClassState struct {
	protocol.ClassView
	Overrides []protocol.Override     `json:"overrides"`
	Books     []protocol.BookView     `json:"books"`
	Complex   []protocol.StrategyView `json:"complex"`
	Auctions  []protocol.AuctionView  `json:"auctions"`
	Parked    []protocol.OrderView    `json:"parked"`
}

// State returns the exchange as it was at a point, or with none at the end. A
// depth of zero gives every price of each book.
func (p *Past) State(ctx context.Context, at history.Point, filter Filter, depth int) (State, error) {
	filter, err := filter.canonical(nil)
	if err != nil {
		return State{}, err
	}
	if depth < 0 {
		return State{}, cli.Usagef("--depth is a number of prices, or 0 for all")
	}
	seq, err := p.lastThrough(ctx, at)
	if err != nil {
		return State{}, err
	}
	w, err := p.walkTo(ctx, seq+1, seq, fail)
	if err != nil {
		return State{}, err
	}
	defer w.close()
	m := w.Machine()
	if at.Seq.Set && m.Seq() < seq {
		return State{}, notFound("there is no seq %d: %s %s", seq, p.desc.Name, p.holds())
	}
	return describeState(m, filter, depth)
}

func describeState(m *state.Machine, filter Filter, depth int) (State, error) {
	x := m.Exchange()
	venue := x.Classes(true)
	s := State{
		Seq: m.Seq(), At: m.Time(), Hash: m.Hash(), Epoch: m.Epoch(),
		Open: venue.Open, PennyIndicator: venue.PennyIndicator, Rules: venue.Rules, Classes: []ClassState{},
	}
	for _, name := range slices.Concat(filter.Classes, filter.Symbols) {
		if !isListed(x, name) {
			return s, errNotListed(x, name, fmt.Sprint("at seq ", m.Seq()))
		}
	}
	for _, class := range venue.Classes {
		named := slices.ContainsFunc(filter.Symbols, func(symbol string) bool { return protocol.ClassOf(symbol) == class.Class })
		if !allows(filter.Classes, class.Class) || len(filter.Symbols) > 0 && !named {
			continue
		}
		c := ClassState{ClassView: class}
		for _, read := range []func(*matching.Exchange, *Filter, int) error{c.readBooks, c.readComplex, c.readOthers} {
			if err := read(x, &filter, depth); err != nil {
				return s, err
			}
		}
		s.Classes = append(s.Classes, c)
	}
	return s, nil
}

func (c *ClassState) readBooks(x *matching.Exchange, filter *Filter, depth int) error {
	chain, err := x.Chain(c.Class, false)
	if err != nil {
		return err
	}
	c.Books = []protocol.BookView{}
	for _, series := range slices.Insert(chain.Series, 0, protocol.SeriesView{Symbol: c.Class}) {
		if !filter.symbol(series.Symbol) {
			continue
		}
		book, err := x.Book(series.Symbol, depth, true)
		if err != nil {
			return err
		}
		if len(book.Bids)+len(book.Asks) > 0 || book.Away != (protocol.Market{}) {
			c.Books = append(c.Books, book)
		}
	}
	return nil
}

func (c *ClassState) readComplex(x *matching.Exchange, filter *Filter, depth int) error {
	c.Complex = []protocol.StrategyView{}
	for query := (protocol.ComplexQuery{Class: c.Class, Hidden: true}); ; {
		page, err := x.ComplexBook(query)
		for _, s := range page.Strategies {
			if depth > 0 {
				s.Bids, s.Asks = s.Bids[:min(depth, len(s.Bids))], s.Asks[:min(depth, len(s.Asks))]
			}
			if filter.instrument("", s.Legs) {
				c.Complex = append(c.Complex, s)
			}
		}
		if query.After = page.Next; err != nil || page.Next == "" {
			return err
		}
	}
}

// readOthers reads the overrides, the running auctions and the parked orders.
func (c *ClassState) readOthers(x *matching.Exchange, filter *Filter, _ int) error {
	settings, err := x.Settings(c.Class, true)
	if err != nil {
		return err
	}
	c.Overrides = keep(settings.Overrides, func(o protocol.Override) bool { return filter.symbol(o.Symbol) })
	c.Auctions = keep(x.Auctions(true).Auctions, func(a protocol.AuctionView) bool {
		return a.Class == c.Class && filter.instrument(a.Symbol, a.Legs)
	})
	c.Parked = []protocol.OrderView{}
	for query := (protocol.OrdersQuery{Class: c.Class}); ; {
		page, err := x.Parked(query)
		c.Parked = append(c.Parked, keep(page.Orders, func(o protocol.OrderView) bool { return filter.instrument(o.Symbol, o.Legs) })...)
		if query.After = page.Next; err != nil || page.Next == "" {
			return err
		}
	}
}

// keep returns the items that are wanted. The result is never nil, so that JSON has a list.
func keep[T any](items []T, wanted func(T) bool) []T {
	return slices.DeleteFunc(append([]T{}, items...), func(item T) bool { return !wanted(item) })
}
