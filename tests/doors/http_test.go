package doors

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"strikebook/internal/testaid"
	"strikebook/internal/wire"
	"strikebook/protocol"
)

const tick = `{"type":"tick"}`

func onStream(command, stream string, n int) string {
	return fmt.Sprintf(`%s,"stream":%q,"n":%d}`, strings.TrimSuffix(command, "}"), stream, n)
}

func TestACommandGetsAReplyAndAnArrayGetsAnArray(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	c.post("/v1/commands", order("BRK", "a", "buy", "1.00")).want(http.StatusOK, `{"seq":3,"epoch":1,"events":[{"event":"accepted"`)
	replies := decode[[]protocol.Reply](c.post("/v1/commands", array(order("BD1", "b", "sell", "1.00"), order("BD1", "c", "sell", "1.001"), tick)))
	if len(replies) != 3 || replies[0].Seq != 4 || replies[2].Seq != 6 {
		t.Fatalf("got %+v", replies)
	}
	if !slices.ContainsFunc(replies[0].Events, func(e protocol.Event) bool { return e.Kind == protocol.EventTrade }) || replies[1].Rejection() == nil {
		t.Errorf("want a trade and then a refusal by the rules, got %+v", replies)
	}
	c.post("/v1/commands", "[]").want(http.StatusOK, "[]")
}

func TestUnreadableInputIsRefusedWholeAndNotJournaled(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	good := order("BRK", "a", "buy", "1.00")
	for body, cause := range map[string]string{
		"":                       "",
		`{"type":"order"`:        "",
		tick + tick:              "",
		`{"type":"odrer"}`:       "odrer",
		array(good, `{"n":1}`):   "command 2 of the array",
		strings.Repeat("[", 1e6): "",
		strings.Replace(good, "price", "prise", 1): "prise",
	} {
		c.post("/v1/commands", body).refused(http.StatusBadRequest, protocol.CodeUnreadable, cause)
	}
	c.post("/v1/commands", array(good, `{"type":"tick","voided":true}`)).refused(http.StatusForbidden, protocol.CodeForbidden, "command 2")
	if seq := c.seq(); seq != 2 {
		t.Errorf("the seq moved to %d", seq)
	}
}

func TestInputPastEachLimitIsRefusedAndInputAtItIsTaken(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	padded := func(size int) string { return "[" + tick + strings.Repeat(" ", size-len(tick)-2) + "]" }
	c.post("/v1/commands", padded(wire.MaxRequestBytes)).want(http.StatusOK)
	c.post("/v1/commands", array(slices.Repeat([]string{tick}, wire.MaxCommands)...)).want(http.StatusOK)
	before := c.seq()

	c.post("/v1/commands", array(slices.Repeat([]string{tick}, wire.MaxCommands+1)...)).refused(http.StatusRequestEntityTooLarge, protocol.CodeTooLarge, "10000 commands")
	c.post("/v1/commands", tick+strings.Repeat(" ", protocol.MaxCommandBytes)).refused(http.StatusRequestEntityTooLarge, protocol.CodeTooLarge)
	c.post("/v1/commands", order("BRK", strings.Repeat("x", protocol.MaxIDLen+1), "buy", "1")).refused(http.StatusBadRequest, protocol.CodeUnreadable, "1 to 32")
	c.post("/v1/members", strings.Repeat(" ", 5000)).refused(http.StatusRequestEntityTooLarge, protocol.CodeTooLarge)
	c.get("/v1/orders?limit=10001").refused(http.StatusBadRequest, protocol.CodeUnreadable, "1 to 10000")
	head := "POST /v1/commands HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n"
	for request, want := range map[string]string{
		// No body follows, so the answer cannot have waited for one.
		head + "Content-Length: 4194305\r\n\r\n": "413",
		head + "Transfer-Encoding: chunked\r\n\r\n400001\r\n" + padded(wire.MaxRequestBytes+1) + "\r\n0\r\n\r\n": "413",
		head + "X: " + strings.Repeat("x", 13<<10) + "\r\n\r\n":                                                  "431",
	} {
		conn, line := c.dial(), make([]byte, len("HTTP/1.1 413"))
		testaid.Must(io.WriteString(conn, request))
		if testaid.Must(io.ReadFull(conn, line)); !strings.HasSuffix(string(line), want) {
			t.Errorf("%.100q: got %s, want %s", request, line, want)
		}
	}
	if seq := c.seq(); seq != before {
		t.Errorf("the seq moved from %d to %d", before, seq)
	}
}

func TestAStreamAppliesEachCommandOnce(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	const name = "desk/1 ?"
	first := onStream(order("BRK", "a", "buy", "1.00"), name, 1)
	c.post("/v1/commands", first).want(http.StatusOK, `"seq":3`).lacks("duplicate")
	c.post("/v1/commands", first).want(http.StatusOK, `"seq":3`, `"duplicate":true`, `"event":"accepted"`)
	c.post("/v1/commands", onStream(tick, name, 1)).refused(http.StatusConflict, protocol.CodeStreamConflict)
	c.post("/v1/commands", onStream(tick, name, 3)).refused(http.StatusConflict, protocol.CodeSequenceGap)
	c.post("/v1/commands", array(first, onStream(tick, name, 2), onStream(tick, name, 9))).want(http.StatusOK, `"duplicate":true`, `"seq":4`, "sequence_gap")
	c.get("/v1/streams/"+url.PathEscape(name)).want(http.StatusOK, `"n":2,"seq":4`)
	c.get("/v1/streams/other").want(http.StatusOK, `"n":0`)
}

func TestACallerFromBeyondHistoryIsToldSo(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	c.with(wire.HeaderSeen, "1.2").post("/v1/commands", tick).want(http.StatusOK)
	c.with(wire.HeaderSeen, "1.99").post("/v1/commands", tick).refused(http.StatusGone, protocol.CodeHistoryLost)
	c.with(wire.HeaderSeen, "soon").post("/v1/commands", tick).refused(http.StatusBadRequest, protocol.CodeUnreadable, "epoch.seq")
	c.with("Last-Event-ID", "2.1.0").get("/v1/events").refused(http.StatusGone, protocol.CodeHistoryLost)
}

func TestOrdersComeInPagesWithNoneLostOrRepeated(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	want := []string{"a", "b", "c", "d", "e"}
	for _, id := range want {
		c.post("/v1/commands", array(order("BRK", id, "buy", "1.00"), order("BD1", id, "buy", "1.00"))).want(http.StatusOK)
	}
	var got []string
	for query := ""; ; {
		page := decode[protocol.OrdersView](c.get("/v1/orders?firm=brk&limit=2" + query))
		for _, o := range page.Orders {
			got = append(got, o.ID)
		}
		if query = "&next=" + url.QueryEscape(page.Next); page.Next == "" {
			break
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAWrongRouteOrParameterIsNamed(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	for path, cause := range map[string]string{
		"/v1/orders?frim=BRK":      "frim",
		"/v1/orders?firm=A&firm=B": "2 times",
		"/v1/orders?firm=TOOLONG":  "1 to 4",
		"/v1/orders?next=nonsense": "",
		"/v1/auctions?stale=ture":  "true or false",
		"/v1/complex":              "class is missing",
		"/v1/events?from=-1":       "whole number",
		"/v1/events?kind=trad":     "must be one of",
		"/v1/wire":                 "Upgrade: strikebook/1",
	} {
		c.get(path).refused(http.StatusBadRequest, protocol.CodeUnreadable, cause)
	}
	c.get("/v1/books/"+url.PathEscape("xyz   270115c00045000")).want(http.StatusOK, call45)
	c.get("/v1/books/ABC").refused(http.StatusNotFound, protocol.CodeUnknownSymbol)
	c.get("/v1/order").refused(http.StatusNotFound, protocol.CodeNotFound, "/openapi.json")
	c.post("/v1/members", `{"id":"n2","addr":"a:1"}`).refused(http.StatusBadRequest, protocol.CodeUnreadable, "addr")
	if a := c.get("/v1/commands").refused(http.StatusMethodNotAllowed, protocol.CodeWrongMethod); a.header.Get("Allow") != "POST" {
		t.Errorf("Allow is %q", a.header.Get("Allow"))
	}
	c.get("/").want(http.StatusOK, "<html")
}

func TestWithNoLeaderANodeSaysSoAndStillServesStaleReads(t *testing.T) {
	t.Parallel()
	config := aloneConfig(t)
	config.Bootstrap, config.WaitToJoin, config.ElectionTimeout = nil, true, 50*time.Millisecond
	c := newCaller(t, start(t, config).URL(), nil)
	for _, a := range []answer{c.post("/v1/commands", tick), c.get("/v1/auctions"), c.get("/readyz")} {
		if a.refused(http.StatusServiceUnavailable, protocol.CodeNoLeader); a.header.Get("Retry-After") == "" {
			t.Errorf("%s: there is no Retry-After", a.what)
		}
	}
	c.get("/v1/auctions?stale=true").want(http.StatusOK)
	c.get("/healthz").want(http.StatusOK)
}
