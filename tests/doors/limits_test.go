package doors

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"strikebook/internal/testaid"
	"strikebook/ops/server"
	"strikebook/protocol"
)

func (c caller) awaitMetric(series string, holds func(float64) bool) {
	c.t.Helper()
	testaid.Eventually(c.t, series+" is as it should be", func() bool { return holds(c.metric(series)) })
}

func (c caller) awaitQuotasFree() {
	for _, quota := range []string{"requests", "sessions", "memory"} {
		c.awaitMetric(`strikebook_door_quota_ratio{quota="`+quota+`"}`, func(v float64) bool { return v == 0 })
	}
}

// quotes gives n quotes that each move the market, and so cause an event.
func quotes(n int) []string {
	commands := make([]string, n)
	for i := range commands {
		commands[i] = fmt.Sprintf(`{"type":"quote","firm":"MM1","symbol":%q,"bid":"2.00","bid_qty":%d,"ask":"2.20","ask_qty":10}`, call45, 1+i%2)
	}
	return commands
}

// stallBody sends the head of a request and some of its body, and no more.
func (c caller) stallBody(sent, claimed int) net.Conn {
	conn := c.dial()
	// A node that is full may close the connection first.
	_, _ = fmt.Fprintf(conn, "POST /v1/commands HTTP/1.1\r\nHost: localhost\r\nAuthorization: %s\r\nContent-Length: %d\r\n\r\n%s",
		c.header.Get("Authorization"), claimed, strings.Repeat(" ", sent))
	return conn
}

func TestConnectionsThatSayNothingCannotLockOutOnesThatWork(t *testing.T) {
	t.Parallel()
	limits := patient()
	limits.Connections = 32
	s := startSecure(t, 1, limits)
	c, stranger := s.operator(s.nodes[0]), s.stranger(s.nodes[0])
	feed, session := c.follow(""), c.connect()
	for range 2 * limits.Connections {
		stranger.dial()            // not even a handshake
		stranger.stallBody(10, 99) // refused, and never finished
	}
	s.operator(s.nodes[0]).post("/v1/commands", order("BRK", "a", "buy", "1.00")).want(http.StatusOK)
	session.send(frameOf(tick))
	session.read(1)
	feed.next()
	if open := s.operator(s.nodes[0]).metric("strikebook_door_connections"); open > float64(limits.Connections) {
		t.Errorf("%v connections are open", open)
	}
}

func TestOneCredentialCannotTakeMoreThanItsShare(t *testing.T) {
	t.Parallel()
	limits := patient()
	limits.Sessions, limits.Requests = 8, 8
	s := startSecure(t, 1, limits)
	firms := s.traders(s.nodes[0], 0, "HOG", "B", "C", "D", "LAST")
	hog, last := firms[0], firms[4]

	held := []net.Conn{hog.follow("").conn, hog.connect().conn, hog.stallBody(1, 9), hog.stallBody(1, 9)}
	last.awaitMetric(`strikebook_door_quota_ratio{quota="requests"}`, func(v float64) bool { return v == 0.25 })
	hog.get("/v1/events").refused(http.StatusTooManyRequests, protocol.CodeRateLimited, "2 feeds")
	hog.get("/v1/orders").refused(http.StatusTooManyRequests, protocol.CodeRateLimited, "2 requests at once")
	for _, firm := range firms[1:4] {
		held = append(held, firm.follow("").conn, firm.follow("").conn)
	}
	last.get("/v1/events").refused(http.StatusServiceUnavailable, protocol.CodeOverloaded, "8 feeds")
	last.get("/v1/orders").want(http.StatusOK)

	for _, conn := range held {
		conn.Close()
	}
	last.awaitQuotasFree()
}

func TestBulkThatFillsMemoryLeavesRoomForACancel(t *testing.T) {
	t.Parallel()
	_, c := alone(t, func(config *server.Config) { config.Limits.MemoryBytes = 1 << 20 })
	hog := c.stallBody(800<<10, 850<<10)
	c.awaitMetric(`strikebook_door_quota_ratio{quota="memory"}`, func(v float64) bool { return v > 0.8 })
	bulk := array(quotes(100)...)
	c.post("/v1/commands", bulk).refused(http.StatusServiceUnavailable, protocol.CodeOverloaded)
	c.post("/v1/commands", `{"type":"mass_cancel","firm":"MM1"}`).want(http.StatusOK, `"seq":3`)
	hog.Close()
	c.awaitQuotasFree()
	c.post("/v1/commands", bulk).want(http.StatusOK)
}

func TestAPeerThatStallsIsCutOffAndGivesBackWhatItHeld(t *testing.T) {
	t.Parallel()
	_, c := alone(t, func(config *server.Config) {
		config.Limits.HeaderTimeout, config.Limits.PeerTimeout = 2*time.Second, 2*time.Second
	})
	halfHead, halfBody, halfFrame := c.dial(), c.stallBody(10, 99), c.connect()
	testaid.Must(io.WriteString(halfHead, "GET /v1/status HTTP/1.1\r\n"))
	halfFrame.send(frameOf(tick)[:9])

	// Neither of these reads. The writer feeds both until the node cuts it off.
	deafFeed, deafSession := c.follow(""), c.connect()
	frame := frameOf(quotes(2000)...)
	testaid.Eventually(t, "the node has cut the binary session off", func() bool {
		_, err := deafSession.conn.Write(slices.Repeat(frame, 10))
		return err != nil
	})
	c.awaitMetric("strikebook_door_slow_readers_total", func(cut float64) bool { return cut >= 2 })
	_, _ = io.Copy(io.Discard, deafFeed.conn) // it returns, since the node has closed it

	testaid.Must(io.ReadAll(halfHead))
	_, _ = io.WriteString(halfBody, "GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n") // late, but still part of the body
	if answers, _ := io.ReadAll(halfBody); !strings.HasPrefix(string(answers), "HTTP/1.1 408") || strings.Count(string(answers), "HTTP/1.1") != 1 {
		t.Errorf("half a body got\n%s", answers)
	}
	halfFrame.wantGoodbye(protocol.CodeUnavailable, "no whole frame")
	c.awaitQuotasFree()
}
