// Package layout tests that the tree keeps the shape that docs/architecture.md
// gives it.
package layout

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const root = "../.."

// rows is the architecture's table. A package may import from its own row and
// those above. A name stands for that package and all below it.
var rows = [][]string{
	{"internal/frame", "internal/durable", "internal/pack", "internal/textfile", "internal/tomlfile", "internal/pki", "internal/testaid"},
	{"protocol"},
	{"internal/visible", "internal/admin", "internal/cli", "internal/explain", "internal/flow", "internal/sample"},
	{"matching"},
	{"state", "internal/sessions", "internal/logentry"},
	{"journal", "snapshots"},
	{"internal/history", "internal/archive"},
	{"raftfsm", "internal/peer", "internal/sim"},
	{"internal/wire", "client"},
	{"internal/incident", "internal/gateway"},
	{"internal/connect", "internal/local", "internal/load"},
	{"ops"},
	{"cmd", "examples", "tests"},
}

// barred lists what a package may not reach, even through others.
var barred = map[string][]string{
	"client":  {"strikebook/matching", "strikebook/state", "github.com/hashicorp/raft", "github.com/cockroachdb/pebble"},
	"state":   {"github.com/hashicorp/raft", "github.com/cockroachdb/pebble", "net", "strikebook/internal/cli"},
	"raftfsm": {"net/http", "github.com/quickfixgo"},
}

func within(path string, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return path == name || strings.HasPrefix(path, name+"/") })
}

func rowOf(path string) int {
	return slices.IndexFunc(rows, func(row []string) bool { return within(path, row...) })
}

// packages returns the module's packages by their paths within it.
func packages(t *testing.T) map[string]*build.Package {
	t.Helper()
	found := map[string]*build.Package{}
	err := filepath.WalkDir(root, func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || dir == root {
			return err
		}
		if name := entry.Name(); name == "testdata" || name[0] == '.' {
			return filepath.SkipDir
		}
		if p, err := build.ImportDir(dir, 0); err == nil {
			found[filepath.ToSlash(dir[len(root)+1:])] = p
		}
		return nil
	})
	if err != nil || found["matching"] == nil {
		t.Fatalf("found %d packages: %v", len(found), err)
	}
	return found
}

func TestImportsRunOneWay(t *testing.T) {
	for path, p := range packages(t) {
		if rowOf(path) < 0 {
			t.Errorf("%s is in no row of the architecture's table", path)
		}
		for _, imported := range p.Imports {
			if ours, ok := strings.CutPrefix(imported, "strikebook/"); ok && rowOf(ours) > rowOf(path) {
				t.Errorf("%s imports %s, from a row below its own", path, ours)
			}
		}
	}
}

func TestTheCoreAndTheClientStayClearOfWhatTheyMustNotKnow(t *testing.T) {
	all := packages(t)
	for start, names := range barred {
		for next := []string{start}; len(next) > 0; next = next[1:] {
			for _, imported := range all[next[0]].Imports {
				if within(imported, names...) {
					t.Errorf("%s reaches %s, through %s", start, imported, next[0])
				}
				if ours, ok := strings.CutPrefix(imported, "strikebook/"); ok {
					next = append(next, ours)
				}
			}
		}
	}
}

func TestEveryPackageSaysWhatItIsFor(t *testing.T) {
	for path, p := range packages(t) {
		if name := filepath.Base(path); len(p.GoFiles) > 0 && !slices.Contains(strings.Fields(strings.ToLower(p.Doc)), name) {
			t.Errorf("%s has no package comment that says what %s is for", path, name)
		}
	}
}
