// Package flow makes seeded random flows of every type of command, for property
// tests and simulation.
//
// A flow is dense, not realistic. It has few series, firms and prices, dwells
// on one strategy at a time and keeps changing the settings, so that rare rules
// meet each other within a few hundred commands. Some of its commands are
// refused, on purpose or by chance; all of them pass validation.
package flow

import (
	"math/rand/v2"
	"time"

	"strikebook/protocol"
)

// Config chooses a flow. Equal configs that watch equal events give equal commands.
type Config struct {
	Seed uint64
	// Start is the exchange's clock, which places the expiries and the dates
	// of closes. Zero means protocol.DefaultStart.
	Start protocol.Time
	// Classes are the names of the classes to create. Empty means XYZ and ABC.
	// The flow's ids begin with the first, so flows in other classes use other ids.
	Classes []string
	// KeepOpen leaves out what touches every class: close, open, venue, and a
	// mass cancel of all. It is for a flow that shares its exchange with others.
	KeepOpen bool
	// Symmetric leaves out what treats buyers and sellers differently: price
	// checks, prices near 0.00 or 3.00, and the market turner, since a quote's
	// bid trades first and can leave its ask the best. Options cost about 100.00.
	Symmetric bool
	// Sessions sends much of the trading as the FIX door would. Such commands
	// have a Via, so they can have no stream, and must be applied in order.
	Sessions bool
}

// Flow is an endless sequence of commands. It is not safe for concurrent use.
type Flow struct {
	config  Config
	rand    *rand.Rand
	classes []*class
	queue   []protocol.Body // goes out before anything new is drawn

	class    *class // with strategy and habits: what the flow dwells on for now
	strategy []leg
	habits   habits

	now      protocol.Time
	nextDay  bool // the next command comes a day later
	lastID   int
	sessions map[string]*session // by firm
	memory
}

// habits are percentages that hold for a spell, so that what needs several
// like commands in a row gets them.
type habits struct {
	auction, market, maker, pause int
	weights                       []int // one for each of actions
}

// New returns a flow whose first commands create and list its classes.
func New(config Config) *Flow {
	if config.Start == 0 {
		config.Start = protocol.DefaultStart
	}
	if len(config.Classes) == 0 {
		config.Classes = []string{"XYZ", "ABC"}
	}
	f := &Flow{config: config, rand: rand.New(rand.NewPCG(config.Seed, 0)), now: config.Start, sessions: map[string]*session{}}
	for _, name := range config.Classes {
		f.class = &class{name: name, near: f.now.Date() + 1, far: f.now.Date() + 3}
		f.classes = append(f.classes, f.class)
		f.queue = append(f.queue, f.createClass(), f.list())
	}
	f.startSpell()
	return f
}

// Next returns a command that the caller may keep, with the time to let pass
// before it in After. A live cluster can ignore that time.
func (f *Flow) Next() protocol.Line {
	line := f.next()
	if f.config.Sessions {
		f.throughSession(&line.Command)
	}
	return line
}

func (f *Flow) next() protocol.Line {
	var line protocol.Line
	if f.nextDay {
		f.nextDay, line.After = false, protocol.Some(24*time.Hour)
	} else if f.chance(f.habits.pause) {
		line.After = protocol.Some(pick(f, time.Nanosecond, 100*time.Millisecond, 250*time.Millisecond, 500*time.Millisecond, time.Second))
	}
	if len(f.queue) > 0 {
		line.Command.Body, f.queue = f.queue[0], f.queue[1:]
		return line
	}
	if f.chance(2) {
		f.startSpell()
	}
	for line.Command.Body == nil {
		line.Command.Body = actions[f.weighted(f.habits.weights...)].draw(f)
	}
	return line
}

// actions are the kinds of command. One that has nothing to act on draws nil.
var actions = []struct {
	weight int
	draw   func(*Flow) protocol.Body
}{
	{180, (*Flow).order}, {220, (*Flow).complexOrder}, {120, (*Flow).quote}, {250, (*Flow).respond},
	{40, (*Flow).cancel}, {50, (*Flow).replace}, {8, (*Flow).massCancel}, {30, (*Flow).release},
	{40, (*Flow).floorTrade}, {20, (*Flow).complexFloorTrade}, {35, (*Flow).away}, {30, (*Flow).linkageReport},
	{20, (*Flow).changeClass}, {4, (*Flow).overrideSeries}, {3, (*Flow).venue}, {1, (*Flow).list},
	{4, (*Flow).halt}, {2, (*Flow).closeDay}, {15, (*Flow).tick}, {10, (*Flow).mistake},
}

func (f *Flow) startSpell() {
	f.class = f.classes[0]
	if f.chance(20) {
		f.class = pick(f, f.classes...)
	}
	f.strategy = f.drawStrategy()
	f.habits = habits{auction: pick(f, 0, 30, 70), market: pick(f, 3, 10, 35), maker: pick(f, 20, 35, 70), pause: pick(f, 5, 15, 40)}
	for _, action := range actions {
		f.habits.weights = append(f.habits.weights, action.weight*pick(f, 1, 2, 2, 5))
	}
	for _, l := range f.strategy { // leg prices need markets to be tested against
		if f.chance(60) {
			f.queue = append(f.queue, f.makeMarket(l.series)...)
		}
	}
}

func (f *Flow) chance(percent int) bool { return f.rand.IntN(100) < percent }

// between includes both ends.
func (f *Flow) between(low, high int64) int64 { return low + f.rand.Int64N(high-low+1) }

// weighted returns an index, each as often as its weight says.
func (f *Flow) weighted(weights ...int) int {
	total := 0
	for _, weight := range weights {
		total += weight
	}
	i := 0
	for n := f.rand.IntN(total); n >= weights[i]; i++ {
		n -= weights[i]
	}
	return i
}

func pick[T any](f *Flow, choices ...T) T { return choices[f.rand.IntN(len(choices))] }
