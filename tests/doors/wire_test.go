package doors

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"strikebook/internal/testaid"
	"strikebook/internal/wire"
	"strikebook/protocol"
)

// session is a connection to the binary door.
type session struct {
	t      testing.TB
	conn   net.Conn
	frames *wire.Reader
	hint   wire.Hint
}

func (c caller) upgrading() caller {
	return c.with("Connection", "Upgrade").with("Upgrade", wire.Protocol)
}

func (c caller) connect() *session {
	c.t.Helper()
	conn, in, response := c.upgrading().open(wire.Path) //nolint:bodyclose // it closes with the connection
	if response.StatusCode != http.StatusSwitchingProtocols {
		c.t.Fatalf("upgrading: %s\n%s", response.Status, testaid.Must(io.ReadAll(response.Body)))
	}
	c.checkContract(c.upgrading().request(http.MethodGet, wire.Path, ""), answer{c.t, "upgrading", response.StatusCode, response.Header, ""})
	return &session{t: c.t, conn: conn, frames: wire.NewReader(in, wire.MaxReplyBytes)}
}

func frameOf(commands ...string) []byte {
	var b wire.Builder
	b.Begin(wire.Commands)
	parsed, _, err := protocol.ParseCommands([]byte(array(commands...)), len(commands))
	for i := range testaid.Must(parsed, err) {
		b.Add(&parsed[i])
	}
	b.End()
	var out bytes.Buffer
	testaid.Must(b.WriteTo(&out))
	return out.Bytes()
}

func (s *session) send(frames ...[]byte) { testaid.Must(s.conn.Write(slices.Concat(frames...))) }

// next reads a frame other than a hint.
func (s *session) next() (wire.Kind, []protocol.Reply) {
	s.t.Helper()
	frame, err := s.frames.Next()
	if err != nil {
		s.t.Fatalf("reading a frame: %v", err)
	}
	if frame.Kind == wire.Leader {
		s.hint = testaid.Must(frame.Hint())
		return s.next()
	}
	var decoder protocol.Decoder
	replies := make([]protocol.Reply, frame.Count)
	for i, rest := 0, frame.Items; i < len(replies); i++ {
		rest = testaid.Must(decoder.Reply(rest, &replies[i]))
	}
	return frame.Kind, replies
}

func (s *session) read(n int) (replies []protocol.Reply) {
	s.t.Helper()
	for len(replies) < n {
		kind, more := s.next()
		if kind != wire.Replies {
			s.t.Fatalf("after %d replies of %d: %v", len(replies), n, more[0].Error)
		}
		replies = append(replies, more...)
	}
	return replies
}

func (s *session) wantGoodbye(code protocol.Code, text string) {
	s.t.Helper()
	kind, replies := s.next()
	if kind != wire.Goodbye || replies[0].Error.Code != code || replies[0].Error.Unknown || !strings.Contains(replies[0].Error.Message, text) {
		s.t.Fatalf("want a goodbye with %s and %q, got kind %d: %s", code, text, kind, replies[0].AppendJSON(nil))
	}
	if _, err := s.frames.Next(); !errors.Is(err, io.EOF) {
		s.t.Errorf("after the goodbye: %v", err)
	}
}

func TestPipelinedCommandsAreAnsweredInOrderThroughAFollower(t *testing.T) {
	t.Parallel()
	cluster := startSecure(t, 3, patient())
	c := cluster.operator(cluster.follower())
	const count = 3000
	var frames [][]byte
	for n := 1; n <= count; {
		var commands []string
		for size := n % 37; len(commands) <= size && n <= count; n++ {
			commands = append(commands, onStream(tick, "s", n))
		}
		frames = append(frames, frameOf(commands...))
	}
	// The second round is a client that lost its connection, and sends everything again.
	for _, again := range []bool{false, true} {
		s := c.connect()
		s.send(frames...)
		for i, reply := range s.read(count) {
			if reply.Duplicate != again || reply.Error != nil || !again && reply.Seq != uint64(3+i) {
				t.Fatalf("reply %d is %s", i+1, reply.AppendJSON(nil))
			}
		}
		if status := c.status(); s.hint.Node != status.ID || s.hint.Leader != status.Leader {
			t.Errorf("the hint is %+v, and the leader %s", s.hint, status.Leader)
		}
	}
	c.post("/v1/commands", onStream(tick, "s", count)).want(http.StatusOK, `"duplicate":true`)
}

func TestTheFrameThatTheManualSpellsOutIsTaken(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	page := testaid.Must(os.ReadFile("../../docs/wire.md"))
	digits := regexp.MustCompile(`(?m)^([0-9a-f]{2} )+`).FindAllString(string(page), -1)
	s := c.connect()
	s.send(testaid.Must(hex.DecodeString(strings.ReplaceAll(strings.Join(digits, ""), " ", ""))))
	s.read(1)
	c.post("/v1/commands", onStream(`{"type":"cancel","firm":"BRK","id":"a"}`, "s", 1)).want(http.StatusOK, `"duplicate":true`)
}

func TestAHeartbeatAndAHalfCloseAreAnsweredInTheirTurn(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	s := c.connect()
	s.send(frameOf(tick), frameOf(), frameOf(tick))
	testaid.Must(0, s.conn.(*net.TCPConn).CloseWrite())
	for _, want := range []int{1, 0, 1} {
		if kind, replies := s.next(); kind != wire.Replies || len(replies) != want {
			t.Fatalf("want %d replies, got kind %d with %+v", want, kind, replies)
		}
	}
	if _, err := s.frames.Next(); !errors.Is(err, io.EOF) {
		t.Errorf("after the last reply: %v", err)
	}
}

func TestFramesMayFollowTheUpgradeRequestAtOnce(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	var request bytes.Buffer
	testaid.Must(0, c.upgrading().request(http.MethodGet, wire.Path, "").Write(&request))
	s := &session{t: t, conn: c.dial()}
	s.send(request.Bytes(), frameOf(slices.Repeat([]string{tick}, 2000)...))
	in := bufio.NewReader(s.conn)
	testaid.Must(http.ReadResponse(in, nil)).Body.Close() //nolint:bodyclose // the linter cannot see through must
	s.frames = wire.NewReader(in, wire.MaxReplyBytes)
	if last := s.read(2000)[1999]; last.Seq != 2002 {
		t.Errorf("the last reply is %+v", last)
	}
}

func TestABadFrameEndsItsConnectionAndLosesNothingBeforeIt(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	framed := func(payload ...byte) []byte {
		return append(binary.BigEndian.AppendUint32(nil, uint32(len(payload))), payload...)
	}
	tickItem := (&protocol.Command{Body: &protocol.Tick{}}).AppendPack(nil)
	for _, bad := range []struct {
		frame []byte
		code  protocol.Code
		text  string
	}{
		{[]byte{0, 0x40, 0, 1}, protocol.CodeTooLarge, "4194305 bytes"},
		{frameOf(slices.Repeat([]string{tick}, wire.MaxCommands+1)...), protocol.CodeTooLarge, "10001 commands"},
		{framed(0x80), protocol.CodeUnreadable, "[kind, [item, ...]]"},
		{framed(0x92, 2, 0x90), protocol.CodeUnreadable, "kind 1, not 2"},
		{framed(slices.Concat([]byte{0x92, 1, 0x92}, tickItem, []byte{0x91, 99})...), protocol.CodeUnreadable, "command 2 of the frame"},
		{framed(slices.Concat([]byte{0x92, 1, 0x91}, tickItem, tickItem)...), protocol.CodeUnreadable, "stray bytes"},
	} {
		before, s := c.seq(), c.connect()
		s.send(frameOf(tick), bad.frame, frameOf(tick))
		s.read(1)
		s.wantGoodbye(bad.code, bad.text)
		if after := c.seq(); after != before+1 {
			t.Errorf("%s: %d commands were applied", bad.text, after-before)
		}
	}
}

func TestANodeThatStopsSaysGoodbye(t *testing.T) {
	t.Parallel()
	node, c := alone(t)
	s := c.connect()
	s.send(frameOf(tick))
	s.read(1)
	go node.Close() // the test's cleanup gets the same error
	s.wantGoodbye(protocol.CodeUnavailable, "stopping")
	s.conn.Close()
}

// FuzzSession gives a real node any bytes after an upgrade. It must answer in
// whole frames, end the connection, and go on trading.
func FuzzSession(f *testing.F) {
	_, c := alone(f)
	f.Add(slices.Concat(frameOf(everyCommand[:5]...), frameOf(), frameOf(tick)[:9]))
	f.Add(frameOf(everyCommand[5:]...))
	f.Fuzz(func(t *testing.T, data []byte) {
		c := c
		c.t = t
		s := c.connect()
		s.send(data)
		testaid.Must(0, s.conn.(*net.TCPConn).CloseWrite())
		for {
			if _, err := s.frames.Next(); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatal(err)
			}
		}
		c.get("/readyz").want(http.StatusOK)
	})
}

func TestRepliesOnTheBinaryDoorShowOnlyWhatTheFirmMaySee(t *testing.T) {
	t.Parallel()
	cluster := startSecure(t, 3, patient())
	for i, node := range cluster.nodes {
		buyer, seller := fmt.Sprint("B", i), fmt.Sprint("S", i)
		firms := cluster.traders(node, 0, buyer, seller)
		firms[1].post("/v1/commands", order(seller, "hidden", "sell", "2.00")).want(http.StatusOK, `"rested"`)
		s := firms[0].connect()
		s.send(frameOf(order(buyer, "rests", "buy", "1.00"), order(buyer, "trades", "buy", "2.00")))
		var seen []byte
		for _, reply := range s.read(2) {
			seen = reply.AppendJSON(seen)
		}
		answer{t, "the binary door", http.StatusOK, nil, string(seen)}.want(http.StatusOK, `"rested"`, `"buy_id":"trades"`).lacks("sell_firm", "hidden")
	}
}
