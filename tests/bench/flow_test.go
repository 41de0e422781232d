package bench

import (
	"math/rand/v2"
	"strconv"

	"strikebook/protocol"
)

// A step cancels an order, enters one, or does both. Zero stands for no order.
type step struct {
	cancel, id int
	cents, qty int
	sells      uint8
	ioc        bool

	cancelText, idText string
}

const (
	flowDepth = 1000   // resting orders, roughly
	flowMid   = 100_00 // cents
)

// A flowMaker follows the book that its steps build, so that it cancels only what rests.
type flowMaker struct {
	*rand.Rand
	book   *baseline
	steps  []step
	lastID int
	live   []int // with some that have since filled
}

// bookFlow is n steps in one series: 45% passive orders, 40% cancels, 10% a
// cancel with a new order, and 5% IOCs that trade. It fills the book first and
// empties it last, so it can be run again and again.
func bookFlow(n int) []step {
	m := flowMaker{Rand: rand.New(rand.NewPCG(1, 2)), book: newBaseline()}
	for range flowDepth {
		m.add(m.passive(m.side()))
	}
	for len(m.steps) < n {
		switch draw := m.IntN(100); {
		case draw < 45:
			m.add(m.passive(m.side()))
		case draw < 85:
			m.add(step{cancel: m.victim().id})
		case draw < 95:
			old := m.victim()
			s := m.passive(old.sells)
			s.cancel = old.id
			m.add(s)
		default:
			m.add(m.aggressive(m.side()))
		}
	}
	for len(m.book.resting) > 0 {
		m.add(step{cancel: m.victim().id})
	}
	return m.steps
}

func (m *flowMaker) add(s step) {
	s.cancelText, s.idText = strconv.Itoa(s.cancel), strconv.Itoa(s.id)
	m.book.apply(&s)
	m.steps = append(m.steps, s)
}

func (m *flowMaker) side() uint8 { return uint8(m.IntN(2)) }

// passive orders thin out with distance from the middle.
func (m *flowMaker) passive(sells uint8) step {
	m.lastID++
	m.live = append(m.live, m.lastID)
	distance := min(int(20*m.ExpFloat64())+1, 100)
	return step{id: m.lastID, sells: sells, cents: flowMid + distance*(2*int(sells)-1), qty: m.IntN(100) + 1}
}

// aggressive orders reach two cents into the book, and are larger while it is over its depth.
func (m *flowMaker) aggressive(sells uint8) step {
	m.lastID++
	most := 20
	if len(m.book.resting) > flowDepth {
		most = 250
	}
	rank := 2 - m.book.sides[1-sells].best()
	return step{id: m.lastID, sells: sells, cents: max(rank, -rank), qty: m.IntN(most) + 1, ioc: true}
}

func (m *flowMaker) victim() *baselineOrder {
	for {
		i, last := m.IntN(len(m.live)), len(m.live)-1
		id := m.live[i]
		m.live[i], m.live = m.live[last], m.live[:last]
		if e := m.book.resting[id]; e != nil {
			return e.Value.(*baselineOrder)
		}
	}
}

// run sends steps as commands, in bodies that it reuses as the journal's decoder does.
func (m *market) run(steps []step) (trades, volume int64) {
	m.cancel.Firm = "BD1"
	m.order = protocol.Order{Firm: "BD1", Origin: protocol.BrokerDealer, Symbol: m.series[0]}
	for i := range steps {
		s := &steps[i]
		if s.cancel != 0 {
			m.cancel.ID = s.cancelText
			m.send(&m.cancel)
		}
		if s.id == 0 {
			continue
		}
		o := &m.order
		o.ID, o.Side, o.Qty, o.TIF = s.idText, protocol.Buy+protocol.Side(s.sells), int64(s.qty), protocol.Day
		if o.Price = cents(s.cents); !s.ioc {
			m.send(o)
			continue
		}
		o.TIF = protocol.IOC
		n, qty := tally(m.send(o))
		trades, volume = trades+n, volume+qty
	}
	return trades, volume
}
