package fix

import (
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"testing"
	"time"

	"strikebook/internal/gateway/fix/fixmsg"
	"strikebook/internal/gateway/fix/initiator"
	"strikebook/internal/testaid"
)

// An engine is a stock quickfixgo session. The test fails if it ever finds fault
// with a message.
type engine struct {
	*testing.T
	*initiator.Session
	inbox chan initiator.Message
	ahead []initiator.Message // taken from the inbox, and not yet expected
}

func (v *venue) engine(config initiator.Config) *engine {
	e := &engine{T: v.T, inbox: make(chan initiator.Message, 1024)}
	if config.Addresses == nil {
		config.Addresses = []string{v.fix}
	}
	if config.Settings == nil {
		config.Settings = map[string]string{}
	}
	config.Settings["LogonTimeout"] = strconv.Itoa(int(testaid.Patience.Seconds()))
	config.Receive = func(m initiator.Message) { e.inbox <- m }
	var err error
	e.Session, err = initiator.Start(config)
	testaid.Check(v.T, err)
	v.Cleanup(func() {
		for _, problem := range e.Problems() {
			v.Errorf("the engine of %s complained: %s", config.Sender, problem)
		}
		e.Stop()
	})
	return e
}

// logOn starts an engine, with more fields for its Logon, and waits for the answer.
func (v *venue) logOn(sender, logon string) *engine {
	return v.engine(initiator.Config{Sender: sender, Logon: initiator.Parse(logon)}).await()
}

func (e *engine) await() *engine {
	e.Helper()
	testaid.Eventually(e.T, "the engine has logged on", func() bool { return e.Address() != "" })
	return e
}

func (e *engine) send(text string) {
	e.Helper()
	testaid.Check(e.T, e.Send(initiator.Parse(symbols.Replace(text))))
}

// expect matches the next messages, and returns the last.
func (e *engine) expect(wants ...string) (last initiator.Message) {
	e.Helper()
	for _, want := range wants {
		if len(e.ahead) == 0 {
			e.ahead = append(e.ahead, e.receive(want))
		}
		last, e.ahead = match(e.T, e.ahead[0], want), e.ahead[1:]
	}
	return last
}

func (e *engine) receive(what string) initiator.Message {
	e.Helper()
	select {
	case m := <-e.inbox:
		return m
	case <-time.After(testaid.Patience):
		e.Fatalf("no message came for %s; the engine says %q", what, e.Problems())
		return nil
	}
}

// beat reports whether all that was sent so far was journaled before the end
// that a QuoteRequest announced.
func (e *engine) beat(auction initiator.Message) bool {
	e.Helper()
	e.send("35=H|11=the time|54=1")
	for {
		m := e.receive("the time")
		if m.Get(11) == "the time" {
			return m.Get(60) < auction.Get(126)
		}
		e.ahead = append(e.ahead, m)
	}
}

// expectNoMore shows that nothing is on its way, since answers come in order.
func (e *engine) expectNoMore() {
	e.Helper()
	e.send("35=H|11=nothing|54=1")
	e.expect("35=8|150=I|11=nothing")
}

// A peer is a bare socket that keeps sequence numbers, and does nothing by itself.
type peer struct {
	*testing.T
	sender string
	conn   net.Conn
	frames *fixmsg.Frames
	next   int    // the number of its next message
	asked  string // where the last ResendRequest that it read began
}

func (v *venue) peer(sender string) *peer { return v.peerAt(v.fix, sender) }

func (v *venue) peerAt(address, sender string) *peer {
	return (&peer{T: v.T, sender: sender, next: 1}).dial(address)
}

// dial makes a new connection, and leaves any old one as it is.
func (p *peer) dial(address string) *peer {
	conn, err := net.Dial("tcp", address)
	testaid.Check(p.T, err)
	p.Cleanup(func() { conn.Close() })
	return &peer{T: p.T, sender: p.sender, conn: conn, frames: fixmsg.NewFrames(conn), next: p.next}
}

const logon = "35=A|98=0|108=600"

func (p *peer) logOn(more string) *peer {
	p.Helper()
	p.send(logon + more)
	p.expect("35=A")
	return p
}

// frame adds the header to a message that starts with its MsgType. A MsgSeqNum
// of its own leaves the count alone.
func (p *peer) frame(text string) []byte {
	m, header := initiator.Parse(text), ""
	for _, f := range initiator.Parsef("34=%d|49=%s|56=STRIKEBOOK|52=%s", p.next, p.sender, time.Now().UTC().Format("20060102-15:04:05.000000")) {
		if m.Get(f.Tag) == "" {
			header += fmt.Sprintf("|%d=%s", f.Tag, f.Value)
		}
	}
	if m.Get(34) == "" {
		p.next++
	}
	rest := text[len(m[:1].String()):]
	return fixmsg.Seal(nil, onWire(m[:1].String()+header+rest+"|"))
}

func (p *peer) send(text string) {
	p.Helper()
	_, err := p.conn.Write(p.frame(text))
	testaid.Check(p.T, err)
}

func (p *peer) read() (initiator.Message, error) {
	testaid.Check(p.T, p.conn.SetReadDeadline(time.Now().Add(testaid.Patience)))
	frame, err := p.frames.Next(1 << 20)
	m := initiator.Parse(string(frame))
	if m.Get(35) == "2" {
		if m.Get(7) == p.asked {
			return p.read() // the door asks again whenever the test is slow to answer
		}
		p.asked = m.Get(7)
	}
	return m, err
}

// logOnBriskly asks for a heartbeat every second. However slow the test is, the
// firm is then never silent: it keeps repeating a message, which uses no number.
func (p *peer) logOnBriskly() *peer {
	p.send("35=A|98=0|108=1")
	repeat := p.frame("35=0|34=1|" + resent)
	go func() {
		for err := error(nil); err == nil; _, err = p.conn.Write(repeat) { // until the test closes it
			time.Sleep(100 * time.Millisecond)
		}
	}()
	return p
}

func (p *peer) expect(wants ...string) (last initiator.Message) {
	p.Helper()
	for _, want := range wants {
		m, err := p.read()
		if err != nil {
			p.Fatalf("waiting for %s: %v", want, err)
		}
		last = match(p.T, m, want)
	}
	return last
}

// skipTo returns the next message of a type.
func (p *peer) skipTo(msgType string) initiator.Message {
	p.Helper()
	for {
		if m := p.expect(""); m.Get(35) == msgType {
			return m
		}
	}
}

func (p *peer) expectClosed() {
	p.Helper()
	if m, err := p.read(); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		p.Fatalf("want the connection closed, got %s, %v", m, err)
	}
}

func (p *peer) expectNoMore() {
	p.Helper()
	p.send("35=1|112=anything")
	p.expect("35=0|112=anything")
}

func number(m initiator.Message) int {
	n, _ := strconv.Atoi(m.Get(34))
	return n
}
