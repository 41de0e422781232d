package matching

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"strikebook/internal/flow"
	"strikebook/protocol"
)

// The rules are tested from outside, in tests/scenarios and tests/properties.
// The tests here are of what those cannot reach or see.

const (
	call45 = "XYZ270115C00045000"
	call50 = "XYZ270115C00050000"
	spread = `"legs":[{"symbol":"` + call45 + `","side":"buy"},{"symbol":"` + call50 + `","side":"sell"}]`
	// reversed sells the strategy that spread buys.
	reversed = `"legs":[{"symbol":"` + call45 + `","side":"sell"},{"symbol":"` + call50 + `","side":"buy"}]`
)

// A session drives an exchange from a test.
type session struct {
	*Exchange
	t     testing.TB
	clock protocol.Time
}

// newSession lists two calls in XYZ, where MM1 to MM3 are appointed. Settings
// are JSON members, each after a comma.
func newSession(t testing.TB, settings string) *session {
	s := &session{Exchange: New(), t: t, clock: protocol.DefaultStart}
	s.do(`"type":"class","class":"XYZ","market_makers":["MM1","MM2","MM3"]%s`, settings)
	s.do(`"type":"list","symbols":[%q,%q]`, call45, call50)
	return s
}

// send applies a command, given as the members of its JSON object.
func (s *session) send(format string, args ...any) []protocol.Event {
	s.t.Helper()
	commands, _, err := protocol.ParseCommands(fmt.Appendf(nil, "{"+format+"}", args...), 1)
	if err != nil {
		s.t.Fatal(err)
	}
	return s.Apply(s.seq+1, s.clock, commands[0].Body)
}

// do is send for a command that must not be refused.
func (s *session) do(format string, args ...any) []protocol.Event {
	s.t.Helper()
	events := s.send(format, args...)
	if refused := only(protocol.EventRejected, events); len(refused) > 0 {
		s.t.Fatal(refused[0].Message)
	}
	return events
}

// refused requires a command to be refused with a code, and to change nothing.
func (s *session) refused(code protocol.Code, format string, args ...any) {
	s.t.Helper()
	seq, before := s.seq, written(s.t, s.Capture())
	if events := s.send(format, args...); len(events) != 1 || events[0].Code != code {
		s.t.Errorf("%s gives %+v, want %s", fmt.Sprintf(format, args...), events, code)
	}
	if s.seq = seq; !bytes.Equal(before, written(s.t, s.Capture())) {
		s.t.Errorf("%s changed the state", fmt.Sprintf(format, args...))
	}
}

// order enters a limit order in the 45 call, named FIRM/id.
func (s *session) order(name, origin, side string, qty int, price, more string) []protocol.Event {
	s.t.Helper()
	firm, id, _ := strings.Cut(name, "/")
	return s.do(`"type":"order","firm":%q,"id":%q,"origin":%q,"side":%q,"qty":%d,"symbol":%q,"price":%q%s`, firm, id, origin, side, qty, call45, price, more)
}

// quoteLegs makes the spread's legs 0.80 to 1.20.
func (s *session) quoteLegs() {
	s.do(`"type":"quote","firm":"MM1","symbol":%q,"bid":"2.00","bid_qty":100,"ask":"2.20","ask_qty":100`, call45)
	s.do(`"type":"quote","firm":"MM1","symbol":%q,"bid":"1.00","bid_qty":50,"ask":"1.20","ask_qty":100`, call50)
}

func (s *session) wait(d time.Duration) []protocol.Event {
	s.clock = s.clock.Add(d)
	return s.do(`"type":"tick"`)
}

func only(kind protocol.EventKind, events []protocol.Event) (found []protocol.Event) {
	for _, e := range events {
		if e.Kind == kind {
			found = append(found, e)
		}
	}
	return found
}

func written(t testing.TB, im *Image) []byte {
	var out bytes.Buffer
	if _, err := im.WriteTo(&out); err != nil {
		t.Error(err)
	}
	return out.Bytes()
}

// A player applies a random flow of every type of command.
type player struct {
	*Exchange
	flow *flow.Flow
}

func newPlayer(seed uint64) player {
	x := New()
	x.now = protocol.DefaultStart
	return player{x, flow.New(flow.Config{Seed: seed})}
}

func (p player) next() (protocol.Line, []protocol.Event) {
	line := p.flow.Next()
	events := p.Apply(p.seq+1, line.When(p.now), line.Command.Body)
	p.flow.Watch(events)
	return line, events
}
