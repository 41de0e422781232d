package doors

import (
	"bufio"
	"bytes"
	"crypto/tls"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"strikebook/internal/testaid"
	"strikebook/protocol"
)

// caller is a plain HTTP client of one node, with no retries.
type caller struct {
	t      testing.TB
	url    string
	tls    *tls.Config
	http   *http.Client
	header http.Header
	// checked, unless nil, gathers which of the document's answers have been seen.
	checked map[string]bool
}

func newCaller(t testing.TB, url string, secure *tls.Config) caller {
	transport := &http.Transport{TLSClientConfig: secure, MaxIdleConnsPerHost: 256}
	t.Cleanup(transport.CloseIdleConnections)
	return caller{t, url, secure, &http.Client{Transport: transport, Timeout: testaid.Patience}, http.Header{}, nil}
}

func (c caller) with(name, value string) caller {
	c.header = c.header.Clone()
	c.header.Set(name, value)
	return c
}

func (c caller) as(token string) caller { return c.with("Authorization", "Bearer "+token) }

func (c caller) request(method, path, body string) *http.Request {
	r := testaid.Must(http.NewRequest(method, c.url+path, strings.NewReader(body)))
	r.Header, r.Host = c.header.Clone(), c.header.Get("Host")
	r.Header.Set("Content-Type", "application/json")
	return r
}

type answer struct {
	t      testing.TB
	what   string
	status int
	header http.Header
	body   string
}

func (c caller) do(method, path, body string) answer {
	c.t.Helper()
	response, err := c.http.Do(c.request(method, path, body))
	if err != nil {
		c.t.Fatalf("%s %s: %v", method, path, err)
	}
	defer response.Body.Close()
	a := answer{c.t, method + " " + path, response.StatusCode, response.Header, string(testaid.Must(io.ReadAll(response.Body)))}
	c.checkContract(c.request(method, path, body), a)
	return a
}

func (c caller) get(path string) answer { c.t.Helper(); return c.do(http.MethodGet, path, "") }
func (c caller) post(path, body string) answer {
	c.t.Helper()
	return c.do(http.MethodPost, path, body)
}

// want checks the status, and that the body holds each of the texts.
func (a answer) want(status int, texts ...string) answer {
	a.t.Helper()
	if a.status != status {
		a.t.Fatalf("%s: got %d, want %d\n%.600s", a.what, a.status, status, a.body)
	}
	for _, text := range texts {
		if !strings.Contains(a.body, text) {
			a.t.Errorf("%s: the answer lacks %s\n%.1000s", a.what, text, a.body)
		}
	}
	return a
}

func (a answer) lacks(texts ...string) answer {
	a.t.Helper()
	for _, text := range texts {
		if strings.Contains(a.body, text) {
			a.t.Errorf("%s: the answer shows %s\n%.1000s", a.what, text, a.body)
		}
	}
	return a
}

// refused checks that the answer is an error which leaves no doubt of the outcome.
func (a answer) refused(status int, code protocol.Code, texts ...string) answer {
	a.t.Helper()
	return a.want(status, append(texts, `"code":"`+string(code)+`"`, `"outcome_unknown":false`)...)
}

func decode[T any](a answer) (v T) {
	a.t.Helper()
	if err := json.Unmarshal([]byte(a.want(http.StatusOK).body), &v); err != nil {
		a.t.Fatalf("%s: %v", a.what, err)
	}
	return v
}

func (c caller) status() protocol.Status { return decode[protocol.Status](c.get("/v1/status")) }

// seq is that of a linearizable read.
func (c caller) seq() uint64 { return decode[protocol.AuctionsView](c.get("/v1/auctions")).Seq }

func (c caller) awaitReady() {
	testaid.Eventually(c.t, "the node is ready", func() bool { return c.get("/readyz").status == http.StatusOK })
}

// metric reads one series, written as the node writes it.
func (c caller) metric(series string) float64 {
	c.t.Helper()
	found := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(series) + ` (\S+)$`).FindStringSubmatch(c.get("/metrics").body)
	if found == nil {
		c.t.Fatalf("there is no metric %s", series)
	}
	return testaid.Must(strconv.ParseFloat(found[1], 64))
}

// dial opens a connection that the test closes at its end.
func (c caller) dial() net.Conn {
	conn := testaid.Must(net.Dial("tcp", testaid.Must(url.Parse(c.url)).Host))
	c.t.Cleanup(func() { conn.Close() })
	testaid.Must(0, conn.SetDeadline(time.Now().Add(testaid.Patience)))
	if c.tls == nil {
		return conn
	}
	return tls.Client(conn, &tls.Config{RootCAs: c.tls.RootCAs, ServerName: "127.0.0.1"})
}

// open sends a GET on a connection of its own, and reads only the answer's head.
func (c caller) open(path string) (net.Conn, *bufio.Reader, *http.Response) {
	conn := c.dial()
	testaid.Must(0, c.request(http.MethodGet, path, "").Write(conn))
	in := bufio.NewReader(conn)
	return conn, in, testaid.Must(http.ReadResponse(in, nil))
}

// A message is one server-sent event.
type message struct{ id, name, data string }

type feed struct {
	t     testing.TB
	conn  net.Conn
	lines *bufio.Scanner
}

func (c caller) follow(query string) feed {
	c.t.Helper()
	conn, _, response := c.open("/v1/events?" + query) //nolint:bodyclose // it closes with the connection
	if response.StatusCode != http.StatusOK || response.Header.Get("Content-Type") != "text/event-stream" {
		c.t.Fatalf("following %s: %s\n%s", query, response.Status, testaid.Must(io.ReadAll(response.Body)))
	}
	return feed{c.t, conn, bufio.NewScanner(response.Body)}
}

func (f feed) next() (m message) {
	f.t.Helper()
	for f.lines.Scan() {
		field, value, _ := bytes.Cut(f.lines.Bytes(), []byte(": "))
		switch string(field) {
		case "id":
			m.id = string(value)
		case "event":
			m.name = string(value)
		case "data":
			m.data = string(value)
		case "":
			if m.data != "" {
				return m
			}
		}
	}
	f.t.Fatalf("the feed broke off: %v", f.lines.Err())
	return m
}

// rest reads events up to the feed's last message, and returns that too.
func (f feed) rest() (events []message, last message) {
	f.t.Helper()
	for last = f.next(); last.name == ""; last = f.next() {
		events = append(events, last)
	}
	return events, last
}
