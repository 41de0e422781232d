package matching

import (
	"strikebook/internal/explain"
	"strikebook/protocol"
)

// Exchange is the whole market. Views only read it, so several may run at once;
// any other method needs it alone.
type Exchange struct {
	venue
	classes []*class         // by name
	books   map[string]*book // every series and stock, by symbol
	firms   directory
	live    int // orders, quote entries and responses

	timers   timers
	auctions map[int64]*auction // those running, by number

	limits   limits
	observer explain.Observer

	// The rest is working memory: no result depends on what it holds between commands.
	events    []protocol.Event
	timed     int   // how many of events came from timers
	within    int64 // the auction being allocated, or zero
	unshown   []*book
	lastBook  *book
	watch     watch
	alloc     allocation
	legPrices [maxLegs]int64
	rehearsal rehearsal
	memory    memory
	warmer    warmer
}

// venue is the state that belongs to no class.
type venue struct {
	seq            uint64
	now            protocol.Time
	rules          int64
	closed         bool
	pennyIndicator bool

	// How many of each there have ever been.
	arrivals, trades, auctionCount int64
}

// New returns an open exchange with no classes.
func New() *Exchange {
	return &Exchange{
		venue:    venue{rules: 1},
		books:    map[string]*book{},
		firms:    directory{byName: map[string]*firm{}},
		auctions: map[int64]*auction{},
		limits:   defaultLimits,
		alloc:    allocation{indexAbove: deepLevel},
	}
}

// Rules returns the rules version in force.
func (x *Exchange) Rules() int64 { return x.rules }

// AuctionCount returns how many auctions have ever started.
func (x *Exchange) AuctionCount() int64 { return x.auctionCount }

// NextTimer returns the earliest deadline of a running auction.
func (x *Exchange) NextTimer() (protocol.Time, bool) {
	if len(x.timers) == 0 {
		return 0, false
	}
	return x.timers[0].ends, true
}

// Apply fires the timers due by at, carries out a command that has passed
// Validate, and returns the events of both. The slice is reused by the next
// call. Of body, Apply keeps only strings.
func (x *Exchange) Apply(seq uint64, at protocol.Time, body protocol.Body) []protocol.Event {
	x.advance(seq, at, (*Exchange).fire)
	return x.conclude(body, x.carryOut(body))
}

// CancelPicked is Apply for a mass cancel that takes only the orders and quote
// entries that pick chooses. A complex order has no symbol.
func (x *Exchange) CancelPicked(seq uint64, at protocol.Time, c *protocol.MassCancel, pick func(id, symbol string) bool) []protocol.Event {
	x.advance(seq, at, (*Exchange).fire)
	return x.conclude(c, x.massCancel(c, func(o *order) bool {
		if o.book == nil {
			return pick(o.id, "")
		}
		return pick(o.id, o.book.symbol)
	}))
}

// Void is Apply for a command that is struck out of history, together with the
// timers that it would have fired: their auctions end with no trade, and their
// orders are cancelled.
func (x *Exchange) Void(seq uint64, at protocol.Time) []protocol.Event {
	x.advance(seq, at, (*Exchange).strikeOut)
	return x.events
}

// TimerEvents returns how many of the last command's events came before it, from timers.
func (x *Exchange) TimerEvents() int { return x.timed }

// advance begins a command. It ends each auction that is due, with the clock at its deadline.
func (x *Exchange) advance(seq uint64, at protocol.Time, end func(*Exchange, *auction)) {
	x.seq = seq
	x.resetEvents()
	for len(x.timers) > 0 && x.timers[0].ends <= at {
		x.now = max(x.now, x.timers[0].ends)
		end(x, x.timers[0])
		x.settle()
	}
	x.now, x.timed = max(x.now, at), len(x.events)
}

func (x *Exchange) conclude(body protocol.Body, r *refusal) []protocol.Event {
	if r != nil {
		x.emitRejected(body, r)
	}
	x.settle()
	return x.events
}

func (x *Exchange) carryOut(body protocol.Body) *refusal {
	switch c := body.(type) {
	case *protocol.Order:
		return x.enterOrder(c)
	case *protocol.Cancel:
		return x.cancelOne(c)
	case *protocol.Quote:
		return x.enterQuote(c)
	case *protocol.Replace:
		return x.replace(c)
	case *protocol.MassCancel:
		return x.massCancel(c, func(*order) bool { return true })
	case *protocol.Complex:
		return x.enterComplex(c)
	case *protocol.Respond:
		return x.respond(c)
	case *protocol.Release:
		return x.release(c)
	case *protocol.LinkageReport:
		return x.reportLinkage(c)
	case *protocol.FloorTrade:
		return x.floorTrade(c)
	case *protocol.Class:
		return x.configureClass(c)
	case *protocol.List:
		return x.list(c)
	case *protocol.Series:
		return x.configureSeries(c)
	case *protocol.Venue:
		x.configureVenue(c)
	case *protocol.Away:
		return x.setAway(c)
	case *protocol.Halt:
		return x.halt(c)
	case *protocol.Resume:
		return x.resume(c)
	case *protocol.Open:
		x.open()
	case *protocol.Close:
		return x.close(c)
	}
	return nil
}

// settle follows each command and each timer.
func (x *Exchange) settle() {
	if x.watch.pending() {
		x.watchRestingOrders()
	}
	if len(x.unshown) > 0 {
		x.publishMarkets()
	}
	x.memory.collect()
}
