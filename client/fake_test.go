package client_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"strikebook/client"
	"strikebook/internal/testaid"
	"strikebook/internal/wire"
	"strikebook/protocol"
	"strikebook/state"
)

// A fakeCluster is three doors to one real state machine. Tests script its
// faults, which real nodes would show only by chance.
type fakeCluster struct {
	urls []string
	done chan struct{}

	mu      sync.Mutex
	machine *state.Machine
	leader  int // -1 for none
	term    uint64
	frozen  map[int]bool
	applied []string // the ids of the cancels that took a seq
	served  []int    // the node that took each
	seen    []string // the Strikebook-Seen of each connection
	// fault decides what becomes of each command that arrives.
	fault   func(node int, c *protocol.Command) fault
	refusal *protocol.Error // of new connections
	routes  http.HandlerFunc
	door    func(node int, conn io.ReadWriter, hint wire.Hint)
}

type fault int

const (
	none fault = iota
	dieBefore
	dieAfter // the command is applied, and its reply is lost
	freezeAfter
	forbid
	sayGoodbye
)

func newFakeCluster(t testing.TB) *fakeCluster {
	f := &fakeCluster{machine: state.New(), done: make(chan struct{}), frozen: map[int]bool{}}
	f.door = f.converse
	f.mu.Lock()
	defer f.mu.Unlock()
	for node := range 3 {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { f.serve(node, w, r) }))
		t.Cleanup(server.Close)
		f.urls = append(f.urls, server.URL)
	}
	t.Cleanup(func() { close(f.done) })
	return f
}

func (f *fakeCluster) client(t testing.TB, config client.Config) *client.Client {
	if config.URLs == nil {
		config.URLs = f.urls
	}
	if config.Timeout == 0 {
		config.Timeout = 10 * testaid.Patience // so that no test passes by timing out
	}
	c, err := client.New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func (f *fakeCluster) locked(do func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	do()
}

func (f *fakeCluster) elect(node int) { f.leader, f.term = node%3, f.term+1 }

func name(node int) string {
	if node < 0 {
		return ""
	}
	return fmt.Sprint("n", node)
}

func (f *fakeCluster) status(node int) protocol.Status {
	s := protocol.Status{ID: name(node), Role: protocol.RoleFollower, Leader: name(f.leader), Cluster: f.urls[0], Term: f.term, Epoch: 1, Seq: f.machine.Seq(), Ready: f.leader >= 0}
	if node == f.leader {
		s.Role = protocol.RoleLeader
	}
	for i, url := range f.urls {
		s.Members = append(s.Members, protocol.Member{ID: name(i), URL: url})
	}
	return s
}

func (f *fakeCluster) serve(node int, w http.ResponseWriter, r *http.Request) {
	f.mu.Lock()
	status, frozen, refusal := f.status(node), f.frozen[node], f.refusal
	if r.URL.Path == wire.Path {
		f.seen = append(f.seen, r.Header.Get(wire.HeaderSeen))
	}
	f.mu.Unlock()
	switch {
	case frozen:
		<-f.done
	case r.URL.Path == "/v1/status":
		_ = json.NewEncoder(w).Encode(status)
	case refusal != nil:
		w.WriteHeader(http.StatusGone)
		_ = json.NewEncoder(w).Encode(map[string]any{"error": refusal})
	case r.URL.Path == wire.Path:
		conn, _, _ := http.NewResponseController(w).Hijack()
		defer conn.Close()
		fmt.Fprintf(conn, "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: %s\r\n\r\n", wire.Protocol)
		f.door(node, conn, wire.Hint{Node: status.ID, Leader: status.Leader})
	default:
		f.routes(w, r)
	}
}

func (f *fakeCluster) converse(node int, conn io.ReadWriter, hint wire.Hint) {
	var (
		out     wire.Builder
		decoder protocol.Decoder
	)
	out.AddHint(hint)
	for in := wire.NewReader(conn, wire.MaxRequestBytes); ; {
		_, _ = out.WriteTo(conn)
		frame, err := in.Next()
		if err != nil {
			return
		}
		for range frame.Count {
			var command protocol.Command
			if frame.Items, err = decoder.Command(frame.Items, &command); err != nil {
				panic(err)
			}
			switch f.apply(node, &command, &out) {
			case freezeAfter:
				<-f.done
				return
			case dieBefore, dieAfter:
				return
			case sayGoodbye:
				_, _ = out.WriteTo(conn)
				_, _ = io.Copy(io.Discard, conn)
				return
			}
		}
	}
}

func (f *fakeCluster) apply(node int, c *protocol.Command, out *wire.Builder) (outcome fault) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.fault != nil {
		outcome = f.fault(node, c)
	}
	kind, reply := wire.Replies, protocol.Reply{}
	switch outcome {
	case dieBefore:
	case forbid:
		reply.Error = &protocol.Error{Code: protocol.CodeForbidden, Message: "not yours"}
	case sayGoodbye:
		kind, reply.Error = wire.Goodbye, &protocol.Error{Code: protocol.CodeNoLeader, Message: "no leader"}
	default:
		c.Sender = "test"
		if reply = f.machine.Apply(protocol.DefaultStart, c); reply.Error == nil && !reply.Duplicate {
			_, id := c.Owner()
			f.applied, f.served = append(f.applied, id), append(f.served, node)
		}
	}
	out.Begin(kind)
	out.Add(&reply)
	out.End()
	return outcome
}
