package fix

import (
	"time"

	"strikebook/internal/gateway"
	"strikebook/internal/gateway/fix/fixmsg"
)

// maxEarlyBytes bounds the messages that wait behind a gap. More are dropped,
// and asked for again.
const maxEarlyBytes = 2 << 20

// A gap is a run of the firm's messages that the door has asked for.
type gap struct {
	highest uint64 // the highest number seen
	early   map[uint64]*fixmsg.Inbound
	bytes   int

	askedAt   time.Duration
	askedFrom uint64
	unheeded  int // requests in a row that brought nothing
}

func (g *gap) open(next uint64) bool { return g.highest >= next }

func costOf(in *fixmsg.Inbound) int { return in.Bytes + max(1, len(in.Commands))*gateway.CommandCost }

func (g *gap) keep(in *fixmsg.Inbound) {
	g.highest = max(g.highest, in.Number)
	if g.early[in.Number] != nil || g.bytes+costOf(in) > maxEarlyBytes {
		return
	}
	if g.early == nil {
		g.early = map[uint64]*fixmsg.Inbound{}
	}
	g.early[in.Number] = in
	g.bytes += costOf(in)
}

// take returns the message with that number, if it came early.
func (g *gap) take(next uint64) *fixmsg.Inbound {
	if !g.open(next) {
		*g = gap{}
	}
	in := g.early[next]
	g.forget(in)
	return in
}

func (g *gap) forget(in *fixmsg.Inbound) {
	if in != nil {
		delete(g.early, in.Number)
		g.bytes -= costOf(in)
	}
}

// forgetBefore frees the room of messages that a gap fill has passed over.
func (g *gap) forgetBefore(next uint64) {
	for number, in := range g.early {
		if number < next {
			g.forget(in)
		}
	}
}
