package simulation

import (
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var planted = flag.Bool("planted", false, "plant each known fault in a build of its own, and see the simulation catch it")

// A plant is one wrong edit to the product, made only in the compiler's view of it.
type plant struct {
	name, file   string
	right, wrong string
	caughtAs     string // a pattern in the failure
}

var plants = []plant{
	{
		"no sync on append", "journal/log.go",
		"j.write(pebble.Sync, func(b *pebble.Batch) error {", "j.write(pebble.NoSync, func(b *pebble.Batch) error {",
		"nothing lost:|one history:",
	},
	{
		"duplicates not recognised", "state/streams.go",
		"case s != nil && c.N == s.n+1:", "case s != nil && c.N <= s.n+1:",
		"exactly once:",
	},
	{
		"a field left out of the snapshot", "matching/capture.go",
		"codec.Int(c, b.away.of(protocol.Sell))", "",
		"one history:|has diverged|chain hashes differ",
	},
	{
		"a stale leader serving reads", "raftfsm/read.go",
		"needed := voters.quorum()", "needed := 1",
		"linearizable:",
	},
}

// The plants are seldom built, so this keeps them from going stale unseen.
func TestEveryPlantFitsTheSource(t *testing.T) {
	for _, p := range plants {
		p.overlay(t)
	}
}

func TestPlantedFaultsAreCaught(t *testing.T) {
	if !*planted {
		t.Skip("it builds the product once for each fault; run it with -planted")
	}
	for _, p := range plants {
		t.Run(p.name, func(t *testing.T) {
			out, err := exec.CommandContext(t.Context(), "go", "test", "-overlay", p.overlay(t), "-vet=off", "-count=1", "-failfast",
				"-run", "Promises", ".", "-seeds", "30").CombinedOutput()
			seed := regexp.MustCompile(`--- FAIL: \w+/(seed=\d+)`).FindSubmatch(out)
			verdict := regexp.MustCompile(`(` + p.caughtAs + `).*`).Find(out)
			if err == nil || seed == nil || verdict == nil {
				t.Fatalf("it was not caught as %q:\n%.4000s", p.caughtAs, out)
			}
			t.Logf("caught at %s: %.200s", seed[1], verdict)
		})
	}
}

// overlay returns the path of a file for go's -overlay flag.
func (p plant) overlay(t *testing.T) string {
	path, err := filepath.Abs(filepath.Join("..", "..", p.file))
	if err != nil {
		t.Fatal(err)
	}
	source, err := os.ReadFile(path)
	if n := strings.Count(string(source), p.right); err != nil || n != 1 {
		t.Fatalf("%s has %q %d times, not once (%v); point the plant at what took its place", p.file, p.right, n, err)
	}
	dir := t.TempDir()
	edited, overlay := filepath.Join(dir, "edited.go"), filepath.Join(dir, "overlay.json")
	index, _ := json.Marshal(map[string]any{"Replace": map[string]string{path: edited}})
	for name, data := range map[string]string{edited: strings.Replace(string(source), p.right, p.wrong, 1), overlay: string(index)} {
		if err := os.WriteFile(name, []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return overlay
}
