package formats

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"strikebook/client"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

func TestANodeTradesOnFromTheFrozenDirectory(t *testing.T) {
	t.Parallel()
	x := reopen(t, "data")
	x.tradeOn(2)

	backup := thaw(t, "backup")
	old := sums(t, filepath.Join(backup, "segments"))
	x.core("", "backup", "--to", backup)
	if now := sums(t, filepath.Join(backup, "segments")); len(now) <= len(old) || !slices.Equal(now[:len(old)], old) {
		t.Errorf("the backup did not add to its segments:\n%s\nwere:\n%s", now, old)
	}
	live := x.agree()
	testaid.Check(t, x.Stop())
	wantHistory(t, "replay", x.Nodes[0].Dir, live)
	wantHistory(t, "replay", backup, live)
}

func TestANodeTradesOnFromTheFrozenPrunedDirectory(t *testing.T) {
	t.Parallel()
	x := reopen(t, "pruned")
	x.tradeOn(2)
	live := x.agree()
	testaid.Check(t, x.Stop())
	want := verdict{Seq: live.Seq, Epoch: 2, Hash: live.Hash, FirstSeq: 69, Snapshots: 2}
	if got := verify(t, "replay", x.Nodes[0].Dir); got != want {
		t.Errorf("it verifies as %+v, want %+v", got, want)
	}
}

func TestThreeNodesTradeOnFromTheFrozenBackup(t *testing.T) {
	t.Parallel()
	x := restore(t, testaid.Program(t, "core"))
	x.tradeOn(3)
	live := x.agree()
	testaid.Check(t, x.Stop())
	for _, node := range x.Nodes {
		wantHistory(t, "replay", node.Dir, live)
	}
}

// tradeOn takes up the frozen history where it ends, and takes a snapshot.
func (x exchange) tradeOn(epoch uint64) {
	t, cl := x.t, x.Client()
	defer cl.Close()

	// Nothing is sent: the node must find the auction's timer by itself.
	testaid.Eventually(t, "auction 4 ends", func() bool { return len(testaid.Must(cl.Auctions(t.Context())).Auctions) == 0 })
	ended := x.core("", "watch", "--json", "--from", fmt.Sprint(frozenSeq+1), "--to", fmt.Sprint(x.agree().Seq))
	wantSpreadFills(t, ended, "BRK/last 6 at 1.08", "MM2/r4 6 at -1.08")

	wantGTC(t, cl, "RET/keep 12", "BRK/spread 10", "BD1/whole 20", "STK/offer 800", "BD1/parked 5", "FIX/gtc 4", "FIX/one 6")

	// The reply to the first is in the snapshot, and the second is in the journal after it.
	for stream, want := range map[string]struct {
		file   string
		n, seq uint64
	}{"auctions": {"4-auctions.jsonl", 9, 68}, "last": {"5-last.jsonl", 2, frozenSeq}} {
		reply := repeatLast(t, cl, stream, want.n, want.file)
		if !reply.Duplicate || reply.Seq != want.seq || reply.Epoch != epoch || len(reply.Events) == 0 || reply.Events[0].Firm != "MM2" {
			t.Errorf("the repeat on stream %q got %+v, want the reply of seq %d again, in epoch %d", stream, reply, want.seq, epoch)
		}
	}

	// One GTC spread fills in the legs, and one that came by FIX against another spread.
	filled := x.core(fillSpreads, "send", "-", "--json")
	wantSpreadFills(t, filled, "BRK/spread 10 at 0.90", "BD2/lift 4 at 1.40", "FIX/gtc 4 at -1.40")
	wantGTC(t, cl, "RET/keep 12", "BD1/whole 20", "STK/offer 800", "BD1/parked 5", "FIX/one 6")
	x.snapshot()
}

// fillSpreads brings the legs to 0.90, and then takes all other offers away.
const fillSpreads = `{"type":"quote","firm":"MM2","symbol":"XYZ991218C00050000","bid":"1.15","bid_qty":10}
{"type":"quote","firm":"MM2","symbol":"XYZ991218C00045000","ask":"2.05","ask_qty":10}
{"type":"mass_cancel","firm":"MM1"}
{"type":"complex","firm":"BD2","id":"lift","origin":"broker_dealer","qty":4,"price":"1.40","legs":[{"symbol":"XYZ991218C00045000","side":"buy"},{"symbol":"XYZ991218C00050000","side":"sell"}]}
`

func wantSpreadFills(t *testing.T, events string, want ...string) {
	t.Helper()
	var got []string
	for _, e := range decodeLines[protocol.Event](t, events) {
		if e.Kind == protocol.EventComplexFill {
			got = append(got, fmt.Sprintf("%s/%s %d at %s", e.Firm, e.ID, e.Qty, e.Price.Value))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the spreads that filled are %q, want %q:\n%s", got, want, events)
	}
}

func wantGTC(t *testing.T, cl *client.Client, want ...string) {
	t.Helper()
	var got []string
	for page, err := range cl.Orders(t.Context(), protocol.OrdersQuery{}) {
		testaid.Check(t, err)
		for _, o := range page.Orders {
			if o.TIF == protocol.GTC {
				got = append(got, fmt.Sprintf("%s/%s %d", o.Firm, o.ID, o.Qty))
			}
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the GTC orders are %q, want %q", got, want)
	}
}

// repeatLast sends again the last line of a frozen command file, which was that n of its stream.
func repeatLast(t *testing.T, cl *client.Client, name string, n uint64, file string) (reply protocol.Reply) {
	t.Helper()
	text := strings.TrimSpace(string(testaid.Must(os.ReadFile(filepath.Join(frozen, "commands", file)))))
	command := decodeLines[protocol.Command](t, text[strings.LastIndexByte(text, '\n')+1:])[0]
	stream := cl.NewStream(client.StreamConfig{Name: name, After: n - 1})
	defer stream.Close()
	testaid.Check(t, stream.Send(t.Context(), command, func(r protocol.Reply) { reply = r }))
	testaid.Check(t, stream.Flush(t.Context()))
	return reply
}

func TestARestoredDirectoryVerifiesBeforeItHasACluster(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "n1")
	testaid.Output(t, "", "core", "restore", "--from", thaw(t, "backup"), "--data", dir)
	if out := testaid.Output(t, "", "replay", "verify", dir); !strings.Contains(out, "of a cluster not yet founded, epoch 3") {
		t.Error(out)
	}
}
