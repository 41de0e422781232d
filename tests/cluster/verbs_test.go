package cluster

import (
	"fmt"
	"net"
	"os"
	"strings"
	"syscall"
	"testing"

	"strikebook/internal/testaid"
	"strikebook/ops/demo"
	"strikebook/protocol"
)

func TestTheVerbsThatLookShowTheExchange(t *testing.T) {
	x := startExchange(t)
	x.send(market + spread("BRK", "=resting <b>", "buy", 7, `"price":"0.95","tif":"gtc"`))
	status := x.agree()
	wantText(t, x.status(x.Flag()), "leader", "follower", status.Hash[:16], x.Nodes[2].URL)
	wantText(t, x.core("book"), "XYZ", "price_time")
	wantText(t, x.core("book", "xyz"), call45, call50, "2.00", "1.20")
	wantText(t, x.core("book", call45, "--hidden"), "2.20", "MM1 x 100")
	wantText(t, x.core("book", "XYZ", "--complex"), "vertical", "0.95", "0.80 x 100 / 1.20 x 100")
	wantText(t, x.core("orders", "--firm=brk"), "=resting <b>", "gtc")
	wantText(t, x.core("snapshot", "n2"), fmt.Sprintf("n2: snapshot at seq %d", status.Seq))
	if view := decode[protocol.OrdersView](t, x.core("orders", "--json")); len(view.Orders) != 1 || view.Orders[0].Qty != 7 {
		t.Errorf("got %+v", view)
	}
	if own := decode[protocol.Status](t, x.status("--json", "--cluster", x.Nodes[1].URL)); own.ID != "n2" {
		t.Errorf("asked n2, and %s answered", own.ID)
	}
}

func TestWatchMissesAndRepeatsNothingWhileItsNodesDie(t *testing.T) {
	x := startExchange(t)
	watcher := startJob(t, "watch", "--from=1", "--json", x.Flag(), patient)
	for round := range 3 {
		sent := x.core("send", writeFile(t, market+order(fmt.Sprintf(`"price":"2.20","tif":%q`, []string{"ioc", "fok", "day"}[round]))), "--json")
		if seen := watcher.read(strings.Count(sent, "\n")); seen != sent {
			t.Fatalf("watch printed\n%sand send\n%s", seen, sent)
		}
		x.Nodes[round].Kill()
		testaid.Check(t, x.Found(t.Context(), x.Nodes[round]))
	}
	testaid.Check(t, watcher.Process.Signal(os.Interrupt))
	if rest := watcher.finish(0); rest != "" {
		t.Errorf("watch went on with\n%s", rest)
	}
}

func TestOneNodeAloneTradesAndClosesCleanly(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	node := startJob(t, "serve", "--id=solo", "--data", dir, "--listen=127.0.0.1:0", "--raft=127.0.0.1:0", "--bootstrap=solo", "--json")
	url := decode[struct{ URL string }](t, node.read(1)).URL
	wantText(t, testaid.Output(t, market+order(`"price":"2.20"`), "core", "send", "-", "--cluster", url, patient), "BRK 1 buys from MM1")
	testaid.Check(t, node.Process.Signal(syscall.SIGTERM))
	node.finish(0)
	wantText(t, testaid.Output(t, "", "replay", "verify", dir, "--json"), `"ok":true,"seq":5,`)
}

func TestTheDemoEndsInAJournalThatVerifiesAndThatDevReopens(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	r := testaid.Run(t, "", "core", "demo", "--data", dir, "--json")
	if wantText(t, r.Stderr, "SIGKILL", "under the new leader", "Every check passed"); r.Status != 0 {
		t.FailNow()
	}
	shown := decode[struct{ Killed, Hash string }](t, r.Stdout)
	wantText(t, testaid.Output(t, "", "replay", "verify", dir+"/"+shown.Killed, "--json"), shown.Hash)

	// Its locks are free again, so no node of the demo is left. Anyone may have
	// taken its ports meanwhile; if this listen fails, someone has.
	addresses := strings.Fields(string(testaid.Must(os.ReadFile(dir + "/raft-addresses"))))
	if squatter, err := net.Listen("tcp", addresses[0]); err == nil {
		defer squatter.Close()
	}
	dev := startJob(t, "dev", "--data", dir, "--port=0", "--json")
	info := decode[demo.DevInfo](t, dev.read(1))
	wantText(t, testaid.Output(t, "", "core", "orders", "BRK", "--cluster", info.Cluster, patient), "January 50/55 call")
	testaid.Check(t, dev.Process.Signal(os.Interrupt))
	dev.finish(0)
}

func TestDevGoesOnFromABackupOnceEveryNodeIsRestored(t *testing.T) {
	t.Parallel()
	saved, market := t.TempDir(), t.TempDir()
	dev := startJob(t, "dev", "--port=0", "--json")
	cluster := "--cluster=" + decode[demo.DevInfo](t, dev.read(1)).Cluster
	before := testaid.Output(t, "", "core", "orders", cluster, patient)
	wantText(t, before, "gtc")
	testaid.Output(t, "", "core", "backup", "--to", saved, cluster, patient)
	testaid.Check(t, dev.Process.Signal(os.Interrupt))
	dev.finish(0)

	testaid.Output(t, "", "core", "restore", "--from", saved, "--data", market+"/n1")
	wantText(t, testaid.Run(t, "", "core", "dev", "--port=0", "--data", market).Stderr, "restore it as n1, n2 and n3")
	for _, id := range []string{"n2", "n3"} {
		testaid.Output(t, "", "core", "restore", "--from", saved, "--data", market+"/"+id)
	}
	dev = startJob(t, "dev", "--port=0", "--data", market, "--json")
	cluster = "--cluster=" + decode[demo.DevInfo](t, dev.read(1)).Cluster
	if after := testaid.Output(t, "", "core", "orders", cluster, patient); after != before {
		t.Errorf("the orders were\n%sand are now\n%s", before, after)
	}
	testaid.Check(t, dev.Process.Signal(os.Interrupt))
	dev.finish(0)
}

func TestKillingDevLeavesNoNodeAndNoScratchDirectory(t *testing.T) {
	t.Parallel()
	dev := startJob(t, "dev", "--port=0", "--flow", "--json")
	info := decode[demo.DevInfo](t, dev.read(1))
	watcher := startJob(t, "watch", "--kind=trade", "--cluster", info.Cluster, patient)
	wantText(t, watcher.read(1), "SIM")
	testaid.Check(t, syscall.Kill(info.Nodes[0].PID, syscall.SIGSTOP))
	testaid.Check(t, dev.Process.Kill())
	testaid.Eventually(t, "the nodes and their directory are gone", func() bool {
		for _, node := range info.Nodes {
			// A dead process may linger unreaped, but it does not listen.
			if conn, err := net.Dial("tcp", strings.TrimPrefix(node.URL, "http://")); err == nil {
				conn.Close()
				return false
			}
		}
		_, err := os.Stat(info.Data)
		return os.IsNotExist(err)
	})
}

func TestBenchCountsWhatTheClusterApplied(t *testing.T) {
	t.Parallel()
	result := decode[map[string]any](t, testaid.Output(t, "", "core", "bench", "--kills=1", "--json"))
	commands, _ := result["commands"].(float64)
	for _, field := range []string{"commands_per_second", "p50_ms", "p99_ms", "elections"} {
		if value, _ := result[field].(float64); value <= 0 {
			t.Errorf("%s is %v", field, result[field])
		}
	}
	if seq, _ := result["seq"].(float64); commands == 0 || seq < commands || result["hashes_agree"] != true || result["failovers"] == nil {
		t.Errorf("got %v", result)
	}
}
