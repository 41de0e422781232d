package doors

import (
	"bufio"
	"crypto/tls"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"strikebook/internal/gateway/access"
	"strikebook/internal/pki"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

// TestEachRouteAsksForItsCredential goes by the document, so that a new route
// is covered without a word here.
func TestEachRouteAsksForItsCredential(t *testing.T) {
	t.Parallel()
	s := startSecure(t, 1, patient())
	stranger, trader := s.stranger(s.nodes[0]), s.traders(s.nodes[0], 0, "ACME")[0]
	public := []string{"/healthz", "/readyz", "/metrics", "/openapi.json"}
	for path, item := range contract.doc.Paths.Map() {
		for method, operation := range item.Operations() {
			target := instanceOf(path)
			if slices.Contains(public, path) {
				stranger.do(method, target, "").want(http.StatusOK).lacks("ACME", "acme")
				continue
			}
			stranger.do(method, target, "").refused(http.StatusUnauthorized, protocol.CodeUnauthorized, "Bearer")
			stranger.as("sb_guess").do(method, target, "").refused(http.StatusUnauthorized, protocol.CodeUnauthorized)
			if strings.Contains(strings.ToLower(operation.Summary), "operator") {
				trader.do(method, target, "").refused(http.StatusForbidden, protocol.CodeForbidden, "operator")
			}
		}
	}
}

func TestAFirmCannotActAsAnotherOrReadItThroughAFollower(t *testing.T) {
	t.Parallel()
	s := startSecure(t, 3, patient())
	node := s.follower()
	firms := s.traders(node, 0, "ACME", "RIVL")
	acme, rival, operator := firms[0], firms[1], s.operator(node)
	acme.post("/v1/commands", array(onStream(order("ACME", "secret1", "buy", "1.00"), "s", 1), order("ACME", "secret2", "buy", "0.93"))).want(http.StatusOK).lacks("rejected")
	before := operator.seq()

	forbidden := []string{
		order("ACME", "forged", "buy", "1.00"),
		`{"type":"cancel","firm":"acme","id":"secret1","sender":"acme"}`,
		`{"type":"replace","firm":"ACME","id":"secret1","qty":1}`,
		`{"type":"mass_cancel","firm":"ACME"}`,
		`{"type":"linkage_report","firm":"ACME","id":"secret1","filled":0}`,
		strings.Replace(order("RIVL", "x", "buy", "1.00"), "customer", "market_maker", 1),
		`{"type":"halt","class":"XYZ"}`,
	}
	for _, command := range forbidden {
		rival.post("/v1/commands", command).refused(http.StatusForbidden, protocol.CodeForbidden)
		rival.post("/v1/commands", array(order("RIVL", "x", "buy", "0.50"), command)).refused(http.StatusForbidden, protocol.CodeForbidden)
	}
	for _, path := range []string{
		"/v1/orders?firm=ACME", "/v1/parked?firm=acme", "/v1/events?firm=ACME", "/v1/auctions?hidden=true", "/v1/classes?hidden=true",
		"/v1/books/" + call45 + "?hidden=true", "/v1/complex?class=XYZ&hidden=true", "/v1/chain?class=XYZ&hidden=1", "/v1/classes/XYZ?hidden=TRUE",
	} {
		rival.get(path).refused(http.StatusForbidden, protocol.CodeForbidden)
	}
	if seq := operator.seq(); seq != before {
		t.Fatalf("forbidden commands moved the seq from %d to %d", before, seq)
	}

	// Claiming the other's sender and stream must not fetch its reply as a duplicate.
	sell := strings.Replace(onStream(order("RIVL", "mine", "sell", "1.00"), "s", 1), `"qty":5`, `"qty":2,"sender":"acme"`, 1)
	session := rival.connect()
	session.send(frameOf(append(forbidden, sell)...))
	replies := session.read(len(forbidden) + 1)
	for i, command := range forbidden {
		if replies[i].Error == nil || replies[i].Error.Code != protocol.CodeForbidden {
			t.Errorf("on the binary door, %s got %s", command, replies[i].AppendJSON(nil))
		}
	}
	secrets := []string{"ACME", "secret", "0.93", "MM1"}
	answer{t: t, what: "the binary door", body: string(replies[len(forbidden)].AppendJSON(nil))}.want(0, `"sell_id":"mine"`).lacks(secrets...)
	rival.post("/v1/commands", sell).want(http.StatusOK, `"duplicate":true`, `"sell_id":"mine"`).lacks(secrets...)
	for _, path := range []string{"/v1/orders", "/v1/parked", "/v1/books/" + call45, "/v1/chain?class=XYZ", "/v1/classes", "/v1/classes/XYZ"} {
		rival.get(path).want(http.StatusOK).lacks(secrets...)
	}
	history := func(c caller) answer {
		events, _ := c.follow(fmt.Sprint("from=1&to=", before+1)).rest()
		return answer{t: t, what: "the feed", body: fmt.Sprint(events)}
	}
	history(rival).want(0, `"event":"trade"`, `"event":"bbo"`).lacks(secrets...)
	history(acme).want(0, `"buy_id":"secret1"`).lacks("RIVL", "mine")
	history(operator).want(0, append(secrets, "RIVL")...)
	acme.get("/v1/orders").want(http.StatusOK, "secret1", "secret2")
}

func TestRevokingACredentialEndsItsFeedsAndConnections(t *testing.T) {
	t.Parallel()
	s := startSecure(t, 1, patient())
	firms := s.traders(s.nodes[0], 0, "GONE", "STAY")
	feed, session, kept := firms[0].follow(""), firms[0].connect(), firms[1].connect()
	late := order("GONE", "late", "buy", "1.00")
	slow := firms[0].stallBody(0, len(late))
	firms[1].awaitMetric(`strikebook_door_quota_ratio{quota="memory"}`, func(v float64) bool { return v > 0 })
	testaid.Must(0, access.Revoke(s.path(pki.CredentialsFile), "gone"))

	if _, last := feed.rest(); !strings.Contains(last.data, "credential gone was revoked") {
		t.Errorf("the feed ended with %v", last)
	}
	session.wantGoodbye(protocol.CodeUnauthorized, "revoked")
	firms[0].get("/v1/status").refused(http.StatusUnauthorized, protocol.CodeUnauthorized)
	testaid.Must(io.WriteString(slow, late))
	if line := testaid.Must(bufio.NewReader(slow).ReadString('\n')); !strings.Contains(line, "401") {
		t.Errorf("a body that came after the revocation got %s", line)
	}
	kept.send(frameOf(order("STAY", "a", "buy", "1.00")))
	if reply := kept.read(1)[0]; reply.Seq != 3 {
		t.Errorf("the other firm got %+v", reply)
	}
}

func TestARateLimitStopsOneCredentialOnBothDoors(t *testing.T) {
	t.Parallel()
	s := startSecure(t, 1, patient())
	firms := s.traders(s.nodes[0], 1, "FAST", "CALM")
	cancel := `{"type":"cancel","firm":"FAST","id":"a"}`
	session := firms[0].connect()
	session.send(frameOf(slices.Repeat([]string{cancel}, 1000)...)) // a quarter of an hour's worth
	session.read(1000)
	session.send(frameOf(cancel))

	for _, a := range []answer{firms[0].post("/v1/commands", cancel), firms[0].get("/v1/orders")} {
		if a.refused(http.StatusTooManyRequests, protocol.CodeRateLimited, "1 a second"); len(a.header.Get("Retry-After")) < 3 {
			t.Errorf("Retry-After is %q", a.header.Get("Retry-After"))
		}
	}
	firms[0].get("/v1/status").want(http.StatusOK)
	firms[1].post("/v1/commands", order("CALM", "a", "buy", "1.00")).want(http.StatusOK, `"seq":1003`)
}

func TestALargeViewIsChargedByItsSize(t *testing.T) {
	t.Parallel()
	s := startSecure(t, 1, patient())
	orders := make([]string, 3000)
	for i := range orders {
		orders[i] = order("READ", fmt.Sprint(i), "buy", "1.00")
	}
	s.operator(s.nodes[0]).post("/v1/commands", array(orders...)).want(http.StatusOK)
	reader := s.traders(s.nodes[0], 2, "READ")[0]
	reader.get("/v1/orders?limit=3000").want(http.StatusOK)
	if a := reader.get("/v1/orders").refused(http.StatusTooManyRequests, protocol.CodeRateLimited); len(a.header.Get("Retry-After")) < 3 {
		t.Errorf("Retry-After is %q", a.header.Get("Retry-After"))
	}
}

func TestAPageFromElsewhereCannotUseALoopbackNode(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	own, port := c.url, c.url[strings.LastIndex(c.url, ":"):]
	for name, page := range map[string]caller{
		"another site":         c.with("Origin", "https://evil.example"),
		"another local server": c.with("Origin", "http://127.0.0.1:1"),
		"a sandboxed frame":    c.with("Origin", "null"),
		"an image or a script": c.with("Sec-Fetch-Site", "cross-site"),
		"DNS rebinding":        c.with("Host", "evil.example"+port).with("Origin", "http://evil.example"+port),
		"a look-alike name":    c.with("Host", "127.0.0.1.evil.example"+port),
	} {
		for _, a := range []answer{page.post("/v1/commands", tick), page.get("/v1/orders"), page.do(http.MethodOptions, "/v1/commands", "")} {
			if a.refused(http.StatusForbidden, protocol.CodeForbidden); a.header.Get("Access-Control-Allow-Origin") != "" {
				t.Errorf("%s may read the answer", name)
			}
		}
	}
	c.with("Origin", own).post("/v1/commands", tick).want(http.StatusOK, `"seq":3`)
	c.with("Sec-Fetch-Site", "cross-site").with("Sec-Fetch-Dest", "document").get("/").want(http.StatusOK)

	// A member's console may read, and do no more.
	member := "http://localhost" + port
	console := c.with("Origin", member)
	if a := console.get("/v1/status").want(http.StatusOK); a.header.Get("Access-Control-Allow-Origin") != member {
		t.Errorf("the headers are %v", a.header)
	}
	console.do(http.MethodOptions, "/v1/status", "").want(http.StatusNoContent)
	console.post("/v1/commands", tick).refused(http.StatusForbidden, protocol.CodeForbidden)
}

func TestThePeerPortHearsOnlyTheClustersOwnCertificates(t *testing.T) {
	t.Parallel()
	s := startSecure(t, 1, patient())
	foreign := testaid.Must(testaid.Must(pki.NewAuthority()).Issue("n2"))
	for name, certificates := range map[string][]tls.Certificate{"none": nil, "another cluster's": {testaid.Must(tls.X509KeyPair(foreign.Cert, foreign.Key))}} {
		conn := testaid.Must(tls.Dial("tcp", s.nodes[0].RaftAddress(), &tls.Config{RootCAs: s.tls.RootCAs, Certificates: certificates}))
		if _, err := io.ReadAll(conn); err == nil || !strings.Contains(err.Error(), "certificate") {
			t.Errorf("with %s: %v", name, err)
		}
		conn.Close()
	}
	plain := newCaller(t, strings.Replace(s.nodes[0].URL(), "https", "http", 1), nil)
	_, _, response := plain.open("/healthz")
	defer response.Body.Close()
	if response.StatusCode != http.StatusBadRequest {
		t.Errorf("plain HTTP to a TLS port got %s", response.Status)
	}
}
