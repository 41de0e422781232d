package cluster

import (
	"crypto/sha256"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"strikebook/internal/local"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

func order(fields string) string {
	return `{"type":"order","firm":"BRK","id":"1","origin":"customer","side":"buy","qty":1,"symbol":"` + call45 + `",` + fields + "}\n"
}

func TestUnreadableInputIsNamedAndChangesNothing(t *testing.T) {
	x := startExchange(t)
	x.send(market)
	before := x.agree()
	for _, c := range []struct {
		input, says string
		status      int
	}{
		{`{"type":"order",`, "JSON", http.StatusBadRequest},
		{order(`"prise":"2.20"`), "prise", http.StatusBadRequest},
		{order(`"price":"two"`), "price", http.StatusBadRequest},
		{order(`"price":"2.20"` + strings.Repeat(" ", 5<<20)), " bytes", http.StatusRequestEntityTooLarge},
	} {
		r := testaid.Run(t, order(`"price":"2.20"`)+c.input, "core", "send", "-", x.Flag(), patient)
		if wantText(t, r.Stderr, "standard input:2:", c.says); r.Status != 2 {
			t.Errorf("%.60s: exit status %d", c.input, r.Status)
		}
		request := testaid.Must(http.NewRequestWithContext(t.Context(), http.MethodPost, x.Nodes[1].URL+"/v1/commands", strings.NewReader(c.input)))
		request.Header = http.Header{"Content-Type": {"application/json"}, "Expect": {"100-continue"}}
		response, err := http.DefaultClient.Do(request)
		testaid.Check(t, err)
		if wantText(t, string(testaid.Must(io.ReadAll(response.Body))), c.says); response.StatusCode != c.status {
			t.Errorf("%.60s: HTTP status %d, want %d", c.input, response.StatusCode, c.status)
		}
		response.Body.Close()
	}
	if after := x.agree(); after.Seq != before.Seq {
		t.Errorf("the seq went from %d to %d", before.Seq, after.Seq)
	}
	// These are well formed, so it is the exchange that refuses them.
	for _, price := range []string{"1e999", "18446744073709551617"} {
		events := parseEvents(t, x.core("send", writeFile(t, order(`"price":`+price)), "--json"))
		if len(events) != 1 || events[0].Code != protocol.CodeBadPrice {
			t.Errorf("the price %s gave %+v", price, events)
		}
	}
}

func fingerprints(t *testing.T, dir string) map[string][32]byte {
	files := map[string][32]byte{}
	testaid.Check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = sha256.Sum256(testaid.Must(os.ReadFile(path)))
		}
		return err
	}))
	return files
}

func TestServeRefusesAWrongDirectoryOrPortAndChangesNothing(t *testing.T) {
	x := startExchange(t)
	x.send(market)
	stopped, running := x.Nodes[0], x.Nodes[1]
	testaid.Check(t, stopped.Stop())
	notes := filepath.Dir(writeFile(t, "someone's notes"))
	for _, c := range []struct {
		id, dir, listen, says string
		status                int
	}{
		{"n1", notes, "127.0.0.1:0", "not a Strikebook data directory", 2},
		{"n1", filepath.Join(notes, "typo"), "127.0.0.1:0", "--bootstrap", 2},
		{"n2", running.Dir, "127.0.0.1:0", "in use", 1},
		{"n3", stopped.Dir, "127.0.0.1:0", "n1", 2},
		{"n1", stopped.Dir, strings.TrimPrefix(running.URL, "http://"), "in use", 1},
	} {
		notesBefore, nodeBefore := fingerprints(t, notes), fingerprints(t, stopped.Dir)
		r := testaid.Run(t, "", "core", "serve", "--id", c.id, "--data", c.dir, "--listen", c.listen, "--raft", stopped.Raft)
		if wantText(t, r.Stderr, c.says); r.Status != c.status {
			t.Errorf("%+v: exit status %d", c, r.Status)
		}
		if !maps.Equal(notesBefore, fingerprints(t, notes)) || !maps.Equal(nodeBefore, fingerprints(t, stopped.Dir)) {
			t.Errorf("%+v: files changed", c)
		}
	}
	testaid.Check(t, stopped.Start())
	x.stopAndVerify()
}

func TestANodeWithAnotherClustersDirectoryIsKeptOut(t *testing.T) {
	x := startExchange(t)
	x.send(market)
	other := testaid.Must(local.Start(t.Context(), local.Config{Program: testaid.Program(t, "core")}))
	defer other.Close()
	testaid.Must(other.Agree(t.Context()))
	testaid.Check(t, other.Stop())

	node, before := x.Nodes[0], x.agree()
	testaid.Check(t, node.Stop())
	own := node.Dir
	node.Dir = other.Nodes[0].Dir
	testaid.Check(t, os.Remove(node.Log))
	testaid.Check(t, node.Start())
	testaid.Eventually(t, "the node says that its directory is wrong", func() bool {
		return strings.Contains(string(testaid.Must(os.ReadFile(node.Log))), "directory")
	})
	if status, _ := node.Status(t.Context()); status.Ready || status.Seq > 0 {
		t.Errorf("it took part: %+v", status)
	}
	node.Kill()
	node.Dir = own
	testaid.Check(t, node.Start())
	if after := x.agree(); after.Hash != before.Hash || after.Cluster != before.Cluster {
		t.Errorf("the cluster went from %+v to %+v", before, after)
	}
}

func TestWithoutAQuorumSendSaysSoAndNothingIsApplied(t *testing.T) {
	x := startExchange(t)
	x.send(market)
	before := x.agree()
	x.Nodes[0].Kill()
	x.Nodes[1].Kill()
	reader := startJob(t, "book", call45, x.Flag(), patient)
	testaid.Eventually(t, "the survivor knows that it has no leader", func() bool {
		status, err := x.Nodes[2].Status(t.Context())
		return err == nil && status.Leader == "" && !status.Ready
	})
	testaid.Eventually(t, "core send reaches the survivor", func() bool {
		r := testaid.Run(t, order(`"price":"2.20"`), "core", "send", "-", x.Flag(), "--timeout=500ms")
		if r.Status != 1 {
			t.Fatalf("exit status %d", r.Status)
		}
		// If the survivor is too slow to answer, send rightly calls the outcome unknown.
		return strings.Contains(r.Stderr, "voters") && strings.Contains(r.Stderr, "Nothing was applied")
	})
	if r := testaid.Run(t, "", "core", "status", x.Flag(), patient); r.Status != 1 || !strings.Contains(r.Stdout, "not ready") {
		t.Errorf("core status gave %+v", r)
	}
	wantText(t, x.core("book", call45, "--stale"), "2.20")
	testaid.Eventually(t, "core book says what it is waiting for", func() bool {
		return regexp.MustCompile(`core book: waiting for the cluster: .*voters`).MatchString(reader.stderr.String())
	})
	testaid.Check(t, x.Found(t.Context(), x.Nodes[:2]...))
	wantText(t, reader.finish(0), "2.20")
	if after := x.agree(); after.Seq != before.Seq {
		t.Errorf("the seq went from %d to %d", before.Seq, after.Seq)
	}
}
