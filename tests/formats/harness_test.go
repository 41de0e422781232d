package formats

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"strikebook/internal/local"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

// patient keeps a verb from giving up on a busy machine.
var patient = "--timeout=" + testaid.Patience.String()

// thaw copies the frozen data, and returns the path of one part of the copy.
func thaw(t *testing.T, part string) string {
	dir := t.TempDir()
	testaid.Check(t, os.CopyFS(dir, os.DirFS(frozen)))
	return filepath.Join(dir, part)
}

// sums returns the SHA-256 and name of each file under dir, in order.
func sums(t *testing.T, dir string) (lines []string) {
	t.Helper()
	files := os.DirFS(dir)
	testaid.Check(t, fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			lines = append(lines, fmt.Sprintf("%x  %s\n", sha256.Sum256(testaid.Must(fs.ReadFile(files, name))), name))
		}
		return err
	}))
	return lines
}

func decodeLines[T any](t *testing.T, text string) (values []T) {
	t.Helper()
	for line := range strings.Lines(text) {
		values = append(values, *new(T))
		if err := json.Unmarshal([]byte(line), &values[len(values)-1]); err != nil {
			t.Fatalf("%v in %.500s", err, line)
		}
	}
	return values
}

// A verdict is what replay verify says of a source.
type verdict struct {
	Seq, Epoch uint64
	Hash       string
	FirstSeq   uint64 `json:"first_seq"`
	Snapshots  int
}

func verify(t *testing.T, replay, source string) verdict {
	t.Helper()
	return decodeLines[verdict](t, testaid.Output(t, "", replay, "verify", source, "--json"))[0]
}

// wantHistory checks that a source replays, from seq 1, to where a live node stood.
func wantHistory(t *testing.T, replay, source string, live protocol.Status) {
	t.Helper()
	if got := verify(t, replay, source); got.FirstSeq != 1 || got.Seq != live.Seq || got.Hash != live.Hash {
		t.Errorf("%s verifies as %+v, want seq 1 to %d, hash %s", source, got, live.Seq, live.Hash)
	}
}

// wantRefusal runs a program that must fail, and say all those words.
func wantRefusal(t *testing.T, words []string, program string, args ...string) {
	t.Helper()
	r := testaid.Run(t, "", program, args...)
	for _, word := range words {
		if said := r.Stdout + r.Stderr; r.Status == 0 || !strings.Contains(said, word) {
			t.Errorf("%s %s must fail and say %q; it ended with status %d:\n%s", program, args[0], word, r.Status, said)
		}
	}
}

// serve gives the arguments that start a node on free ports.
func serve(id, dir string) []string {
	return []string{"serve", "--id", id, "--data", dir, "--listen=127.0.0.1:0", "--raft=127.0.0.1:0"}
}

// An exchange is a local cluster that lasts as long as its test.
type exchange struct {
	*local.Cluster
	t *testing.T
}

func newExchange(t *testing.T, core string) exchange {
	cluster := testaid.Must(local.New(local.Config{Program: core}))
	t.Cleanup(func() {
		for _, node := range cluster.Nodes {
			if log, _ := os.ReadFile(node.Log); t.Failed() {
				t.Logf("the log of %s ends:\n%s", node.ID, log[max(len(log)-3000, 0):])
			}
		}
		testaid.Check(t, cluster.Close())
	})
	return exchange{cluster, t}
}

// reopen starts a lone node on a copy of a frozen directory.
func reopen(t *testing.T, part string) exchange {
	x := newExchange(t, testaid.Program(t, "core"))
	testaid.Check(t, os.CopyFS(x.Nodes[0].Dir, os.DirFS(filepath.Join(frozen, part))))
	testaid.Check(t, x.Nodes[0].Start())
	testaid.Check(t, x.AwaitReady(t.Context()))
	return x
}

// restore starts three nodes from the frozen backup.
func restore(t *testing.T, core string) exchange {
	x, backup := newExchange(t, core), thaw(t, "backup")
	for _, node := range x.Nodes {
		testaid.Output(t, "", core, "restore", "--from", backup, "--data", node.Dir)
	}
	testaid.Check(t, x.Found(t.Context(), x.Nodes...))
	return x
}

// try runs a verb against the running nodes.
func (x exchange) try(stdin string, args ...string) testaid.Result {
	x.t.Helper()
	return testaid.Run(x.t, stdin, "core", append(args, x.Flag(), patient)...)
}

// core is try for a verb that must succeed. It returns standard output.
func (x exchange) core(stdin string, args ...string) string {
	x.t.Helper()
	return testaid.Output(x.t, stdin, "core", append(args, x.Flag(), patient)...)
}

// agree returns where history ends. It waits for the frozen auction, whose timer would add a tick.
func (x exchange) agree() protocol.Status {
	cl := x.Client()
	defer cl.Close()
	testaid.Eventually(x.t, "no auction runs", func() bool {
		view, err := cl.Auctions(x.t.Context())
		return err == nil && len(view.Auctions) == 0
	})
	return testaid.Must(x.Agree(x.t.Context()))[0]
}

// snapshot has every member take one, which a node that is catching up may put off.
func (x exchange) snapshot() {
	x.t.Helper()
	testaid.Eventually(x.t, "core snapshot succeeds", func() bool { return x.try("", "snapshot").Status == 0 })
}
