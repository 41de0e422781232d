package fix

import (
	"bytes"
	"flag"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"strikebook/client"
	"strikebook/internal/gateway"
	"strikebook/internal/gateway/fix/initiator"
	"strikebook/internal/local"
	"strikebook/internal/sample"
	"strikebook/internal/testaid"
	"strikebook/ops/server"
	"strikebook/protocol"
)

// TestMain runs more tests at once than there are cores, since most of their
// time goes in waiting for heartbeats, auctions and the engines' own timers.
func TestMain(m *testing.M) {
	testaid.Must(0, flag.Set("test.parallel", "6")) // the command line is read later, and wins
	m.Run()
}

// symbols lets a test write C45 and C50 for the sample market's calls, and so on.
var symbols = func() *strings.Replacer {
	s := sample.Symbols(time.Now())
	abc := sample.PennyClass + s.Call45[len(sample.Class):len(s.Call45)-9]
	return strings.NewReplacer("$C45", s.Call45, "$C50", s.Call50, "$C55", s.Call55, "$P45", s.Put45, "$ABCP20", abc+"P00020000",
		"$ABCC25", abc+"C00025000", "$MONTH", "20"+s.Call45[3:7], "$DATE", "20"+s.Call45[3:9])
}()

const spreadLegs = "555=2|600=$C45|624=1|600=$C50|624=2"

// A venue is an exchange with the sample market, and an operator's client.
type venue struct {
	*testing.T
	fix      string // of its first node
	operator *client.Client
}

// startNode runs one node in this process.
func startNode(t *testing.T, adjust ...func(*server.Config)) (*venue, *server.Server) {
	t.Parallel()
	return newNode(t, adjust...)
}

func newNode(t *testing.T, adjust ...func(*server.Config)) (*venue, *server.Server) {
	config := server.Config{ID: "n1", Data: t.TempDir(), Listen: "127.0.0.1:0", Raft: "127.0.0.1:0", FIX: "127.0.0.1:0",
		Bootstrap: []string{"n1"}, Log: slog.New(slog.DiscardHandler), Limits: gateway.DefaultLimits, ElectionTimeout: 10 * time.Second}
	config.Limits.HeaderTimeout, config.Limits.PeerTimeout, config.Limits.WorkTimeout = testaid.Patience, testaid.Patience, testaid.Patience
	for _, change := range adjust {
		change(&config)
	}
	node, err := server.Start(config)
	testaid.Check(t, err)
	t.Cleanup(func() { node.Close() })
	if config.Credentials != "" {
		return &venue{T: t, fix: node.FIXAddress()}, node
	}
	return openVenue(t, node.FIXAddress(), client.Config{URLs: []string{node.URL()}}), node
}

// whileAnAuctionRuns plays a story on new nodes until it says that its requests
// came before the auction's end. The rules allow an auction three seconds at
// most, and a starved machine may take longer.
func whileAnAuctionRuns(t *testing.T, story func(*venue) (inTime bool)) {
	t.Parallel()
	testaid.Eventually(t, "the requests come before the auction ends", func() bool {
		v, _ := newNode(t)
		return story(v)
	})
}

// startCluster runs three real processes. A busy machine must not cause an
// election; one after a kill does not wait for the timeout.
func startCluster(t *testing.T, config local.Config) (*venue, *local.Cluster) {
	t.Parallel()
	config.Program, config.Flags = testaid.Program(t, "core"), append([]string{"--election-timeout=5s"}, config.Flags...)
	cluster, err := local.Start(t.Context(), config)
	testaid.Check(t, err)
	t.Cleanup(func() { cluster.Close() })
	for _, node := range cluster.Nodes { // one that started late counts as unreachable until the next heartbeat
		testaid.Eventually(t, node.ID+" has heard from every member", func() bool {
			status, err := node.Status(t.Context())
			return err == nil && !slices.ContainsFunc(status.Members, func(m protocol.Member) bool { return m.Role == protocol.RoleUnreachable })
		})
	}
	return openVenue(t, cluster.Nodes[0].FIX, client.Config{URLs: local.URLs(cluster.Nodes)}), cluster
}

func openVenue(t *testing.T, fix string, config client.Config) *venue {
	v := &venue{T: t, fix: fix}
	v.connect(config)
	stream := v.operator.NewStream(client.StreamConfig{})
	defer stream.Close()
	for _, command := range sample.Market(time.Now()) {
		testaid.Check(t, stream.Send(t.Context(), command, func(protocol.Reply) {}))
	}
	testaid.Check(t, stream.Flush(t.Context()))
	return v
}

func (v *venue) connect(config client.Config) {
	config.Timeout = testaid.Patience
	operator, err := client.New(config)
	testaid.Check(v.T, err)
	v.Cleanup(operator.Close)
	v.operator = operator
}

// do sends a command through another door. The rules must take it.
func (v *venue) do(text string) protocol.Reply {
	v.Helper()
	var c protocol.Command
	testaid.Check(v.T, c.UnmarshalJSON([]byte(symbols.Replace(text))))
	reply, err := v.operator.Send(v.Context(), c.Body)
	testaid.Check(v.T, err)
	if refusal := reply.Rejection(); refusal != nil {
		v.Fatalf("%s: %s", text, refusal.Message)
	}
	return reply
}

// live returns the ids of a firm's live orders and quote entries, oldest first.
func (v *venue) live(firm string) string {
	v.Helper()
	var ids []string
	for page, err := range v.operator.Orders(v.Context(), protocol.OrdersQuery{Firm: firm, Quotes: true}) {
		testaid.Check(v.T, err)
		for _, o := range page.Orders {
			ids = append(ids, o.ID)
		}
	}
	return strings.Join(ids, " ")
}

func (v *venue) awaitLive(firm, want string) {
	v.Helper()
	testaid.Eventually(v.T, "the live orders of "+firm+" are ["+want+"]", func() bool { return v.live(firm) == want })
}

// match fails unless the message has the wanted fields, in any order. An empty
// value means that the tag is absent, and one that starts with ~ is part of the value.
func match(t *testing.T, got initiator.Message, want string) initiator.Message {
	t.Helper()
	for _, f := range initiator.Parse(symbols.Replace(want)) {
		found := f.Value == "" && got.Get(f.Tag) == ""
		for _, g := range got {
			part, partial := strings.CutPrefix(f.Value, "~")
			found = found || g.Tag == f.Tag && (g.Value == f.Value || partial && strings.Contains(g.Value, part))
		}
		if !found {
			t.Fatalf("want %d=%s\n  of %s\n  in %s", f.Tag, f.Value, want, got)
		}
	}
	return got
}

func onWire(text string) []byte {
	return bytes.ReplaceAll([]byte(symbols.Replace(text)), []byte("|"), []byte{1})
}
