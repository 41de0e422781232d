package console

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"strikebook/client"
	"strikebook/internal/history/historytest"
	"strikebook/internal/local"
	"strikebook/internal/sample"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

// Order ids that a careless page would obey.
const (
	imageID = "<img src=x>"
	tagID   = `"><b>&amp;</svg></title>`
)

// exchange is three processes that ask for credentials.
type exchange struct {
	*local.Cluster
	t                *testing.T
	client           *client.Client
	operator, trader string // tokens
}

func startExchange(t *testing.T) *exchange {
	credentials := filepath.Join(t.TempDir(), "credentials.toml")
	token := func(args ...string) string {
		return strings.TrimSpace(testaid.Output(t, "", "core", slices.Concat([]string{"credential", "add", "--credentials", credentials}, args)...))
	}
	x := &exchange{t: t, operator: token("desk", "--roles", "operator"), trader: token("firm", "--roles", "trader", "--firms", "ZZ", "--origins", "customer")}
	x.Cluster = testaid.Must(local.New(local.Config{Program: testaid.Program(t, "core"), Scratch: t.TempDir()}))
	t.Cleanup(func() { x.Close() })
	for _, n := range x.Nodes {
		testaid.Must(0, n.Start(local.Bootstrap(x.Nodes), "--credentials", credentials, "--election-timeout=10s"))
	}
	x.client = testaid.Must(client.New(client.Config{URLs: local.URLs(x.Nodes), Token: x.operator, Timeout: testaid.Patience}))
	t.Cleanup(x.client.Close)
	x.leader()
	return x
}

// send sends commands together, so that an auction cannot end between them.
func (x *exchange) send(commands ...protocol.Command) {
	x.t.Helper()
	stream := x.client.NewStream(client.StreamConfig{})
	defer stream.Close()
	for _, c := range commands {
		testaid.Must(0, stream.Send(x.t.Context(), c, func(r protocol.Reply) {
			if r.Rejection() != nil {
				x.t.Errorf("%s is answered with %s", c.AppendJSON(nil), r.AppendJSON(nil))
			}
		}))
	}
	testaid.Must(0, stream.Flush(x.t.Context()))
}

func (x *exchange) leader() (leader *local.Node) {
	testaid.Eventually(x.t, "there is a leader", func() bool {
		if err := x.Failure(); err != nil {
			x.t.Fatal(err)
		}
		status, _ := x.client.Status(x.t.Context())
		if i := slices.IndexFunc(x.Nodes, func(n *local.Node) bool { return n.ID == status.Leader && n.Running() }); i >= 0 {
			leader = x.Nodes[i]
		}
		return leader != nil
	})
	return leader
}

func buy(id, symbol string, qty int64, price protocol.Price) protocol.Command {
	return protocol.Command{Body: &protocol.Order{
		Firm: sample.Broker, ID: id, Origin: protocol.Customer, Side: protocol.Buy, Qty: qty, Symbol: symbol, Price: protocol.Some(price),
	}}
}

func (b *browser) signIn(token string) {
	b.t.Helper()
	b.do(chromedp.SendKeys(chromedp.CSS("#token"), token+"\n"))
}

func TestTheConsoleShowsTheExchangeAndFollowsAFailover(t *testing.T) {
	chromium := findChromium(t)
	x, now := startExchange(t), time.Now()
	series := sample.Symbols(now)
	spread := func(id string, bought int64) protocol.Command {
		return protocol.Command{Body: &protocol.Complex{
			Firm: sample.Broker, ID: id, Origin: protocol.Customer, Qty: 20, Price: protocol.Some[protocol.Price](1_10), COA: true,
			Legs: []protocol.Leg{{Symbol: series.Call45, Side: protocol.Buy, Ratio: bought}, {Symbol: series.Call50, Side: protocol.Sell, Ratio: 1}},
		}}
	}
	x.send(append(sample.Market(now), buy(imageID, series.Call45, 3, 2_20), spread(tagID, 5), spread(imageID, 1))...)

	b, leader := newBrowser(t, chromium), x.leader()
	b.do(chromedp.EmulateViewport(1440, 900), chromedp.Navigate(leader.URL))
	b.signIn("wrong")
	b.sees("#sign-in-error", "does not accept")
	b.signIn(x.operator)
	b.sees("#link", "Live from "+leader.ID)
	b.sees("#members", "leader", "follower", "lag 0", "hash agrees")
	b.sees("#tape", "BRK "+imageID, "2.20")
	b.sees("#parked", tagID, "not eligible")

	b.do(chromedp.SendKeys(chromedp.CSS("#class"), sample.PennyClass))
	b.sees("#depth-symbol", sample.PennyClass)
	b.do(chromedp.SendKeys(chromedp.CSS("#class"), kb.ArrowDown))
	b.click(fmt.Sprintf("td.bid[data-symbol=%q]", series.Call45))
	b.sees("#depth", "2.00", "2.20", sample.DPM)
	x.send(buy("live", series.Call45, 7, 2_05))
	b.sees("#chain", "2.05")
	b.sees("#auctions", "COA", "timer")
	b.sees("#complex", "+45C −50C", "1.10")
	b.looksRight("console")

	b.click(`[data-auction="1"] button`)
	b.do(chromedp.WaitReady(`//dd[starts-with(., "BRK/` + imageID + `: buy 20")]`))
	b.looksRight("console-report")
	b.click("#report-close")

	// The node that served the page dies. The page goes on, and misses no trade.
	leader.Kill()
	x.send(buy("after", series.Call45, 4, 2_20))
	b.sees("#tape", "BRK after", imageID)
	b.sees("[data-member="+leader.ID+"]", "unreachable")
	b.sees("[data-member="+x.leader().ID+"]", "leader")
	b.do(chromedp.SendKeys(chromedp.CSS("#find-number"), "99\n"))
	b.sees("#report-body", "there is no auction 99")
	b.click("#report-close")
	b.looksRight("console-failover")

	b.click("#sign-out")
	testaid.Eventually(t, "the page asks for a token again", func() bool { return b.holds("document.querySelector('#sign-in').open") })
	b.signIn(x.trader)
	b.sees("#parked", "need an operator")
	if b.sees("#tape", "2.20"); b.has("main", "BRK") {
		t.Error("a trader sees another firm's name")
	}

	x.Kill()
	b.sees("#link", "No node answers")
}

func TestTheReportStandsAloneAndKeepsIDsAsText(t *testing.T) {
	chromium := findChromium(t)
	commands := string(testaid.Must(os.ReadFile("../../examples/disputed-auction.jsonl")))
	commands = strings.NewReplacer(`"x5"`, fmt.Sprintf("%q", imageID), `"k"`, fmt.Sprintf("%q", tagID)).Replace(commands)
	file := testaid.Must(protocol.ReadFile("the example", strings.NewReader(commands)))
	dir, page := filepath.Join(t.TempDir(), "n1"), filepath.Join(t.TempDir(), "auction.html")
	node, now := historytest.New(t, nil, dir), file.Start()
	for line := range file.Lines() {
		now = line.When(now)
		node.Append(now, line.Command)
	}
	node.Stop()
	testaid.Output(t, "", "replay", "auction", dir, "1", "--html", page)

	b := newBrowser(t, chromium)
	b.do(chromedp.Navigate("file://" + page))
	b.sees("main", "MM3/"+imageID, "MM5/"+tagID, "31/66", "equals the one that the cluster recorded")
	for what, holds := range map[string]string{
		"has its style":        "getComputedStyle(document.querySelector('.timeline')).display == 'grid'",
		"draws every moment":   "document.querySelectorAll('.mark').length == 11",
		"draws every fill":     "document.querySelectorAll('.stack rect').length == 6",
		"needs no other file":  "performance.getEntriesByType('resource').length == 0",
		"has no script at all": "document.scripts.length == 0",
	} {
		if !b.holds("%s", holds) {
			t.Errorf("it is not so that the report %s", what)
		}
	}
	b.looksRight("report")
}
