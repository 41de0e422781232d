package client_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"strikebook/client"
	"strikebook/internal/sample"
	"strikebook/internal/testaid"
)

// runExample runs a program of examples/ in a module of its own, joined to this
// one as docs/client.md says. So it can use nothing that a user cannot.
func runExample(t *testing.T, name string, args ...string) string {
	t.Helper()
	testaid.DependsOnSources(t)
	root, dir := testaid.Must(filepath.Abs("..")), t.TempDir()
	testaid.Check(t, os.CopyFS(dir, os.DirFS(filepath.Join(root, "examples", name))))
	var out []byte
	for _, step := range [][]string{{"mod", "init", "desk"}, {"work", "init", ".", root}, append([]string{"run", "."}, args...)} {
		var problems strings.Builder
		cmd := exec.CommandContext(t.Context(), "go", step...)
		cmd.Dir, cmd.Stderr = dir, &problems
		cmd.Env = append(cmd.Environ(), "GOWORK=", "GOFLAGS=-buildvcs=false")
		var err error
		if out, err = cmd.Output(); err != nil {
			t.Fatalf("go %q: %v\n%s", step, err, &problems)
		}
	}
	return string(out)
}

func TestTheClientProgramBuysOnTheSampleMarket(t *testing.T) {
	url, stop := startExchange()
	defer stop()
	c := testaid.Must(client.New(client.Config{URLs: []string{url}, Timeout: testaid.Patience}))
	defer c.Close()
	for _, command := range sample.Market(time.Now()) {
		testaid.Must(c.Send(t.Context(), command.Body))
	}
	if got := runExample(t, "client", "-cluster", url); !regexp.MustCompile(`^traded 1 XYZ\d{6}C00040000 at 6\.40\n$`).MatchString(got) {
		t.Error(got)
	}
}

func TestTheSimulationProgramComparesTheAlgorithms(t *testing.T) {
	const want = "price_time: MM1 sells 40\npro_rata: MM1 sells 10, MM2 sells 30\numa: MM1 sells 15, MM2 sells 25\n"
	if got := runExample(t, "simulation"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
