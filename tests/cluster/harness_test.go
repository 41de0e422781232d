package cluster

import (
	"bufio"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"strikebook/internal/local"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

// patient keeps a verb from giving up on a busy machine.
var patient = "--timeout=" + testaid.Patience.String()

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %.500s", err, text)
	}
	return value
}

func writeFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "commands.jsonl")
	testaid.Check(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// An exchange is a local cluster that lasts as long as its test.
type exchange struct {
	*local.Cluster
	t *testing.T
}

func startExchange(t *testing.T, flags ...string) exchange {
	t.Parallel()
	cluster := testaid.Must(local.Start(t.Context(), local.Config{Program: testaid.Program(t, "core"), Flags: flags}))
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

// core runs a verb that must succeed against the running nodes.
func (x exchange) core(args ...string) string {
	x.t.Helper()
	return testaid.Output(x.t, "", "core", append(args, x.Flag(), patient)...)
}

// status is core status between elections, which a busy machine may call at any time.
func (x exchange) status(args ...string) string {
	x.t.Helper()
	var r testaid.Result
	testaid.Eventually(x.t, "core status succeeds", func() bool {
		r = testaid.Run(x.t, "", "core", append([]string{"status", patient}, args...)...)
		return r.Status == 0
	})
	return r.Stdout
}

// send applies commands, which the exchange must accept, and returns their events.
func (x exchange) send(commands string) []protocol.Event {
	x.t.Helper()
	events := parseEvents(x.t, x.core("send", writeFile(x.t, commands), "--json"))
	for _, e := range events {
		if e.Kind == protocol.EventRejected {
			x.t.Fatalf("seq %d was refused: %s", e.Seq, e.Message)
		}
	}
	return events
}

func parseEvents(t *testing.T, lines string) (events []protocol.Event) {
	for line := range strings.Lines(lines) {
		events = append(events, decode[protocol.Event](t, line))
	}
	return events
}

func (x exchange) leader() *local.Node { return testaid.Must(x.Leader(x.t.Context())) }

func (x exchange) agree() protocol.Status { return testaid.Must(x.Agree(x.t.Context()))[0] }

// powerCut kills all the nodes at once, and starts them again.
func (x exchange) powerCut() {
	x.Kill()
	testaid.Check(x.t, x.Found(x.t.Context(), x.Nodes...))
}

// stopAndVerify checks that each directory replays, from seq 1, to the hash of the live cluster.
func (x exchange) stopAndVerify() {
	x.t.Helper()
	live := x.agree()
	testaid.Check(x.t, x.Stop())
	for _, node := range x.Nodes {
		type verdict struct {
			OK       bool
			Seq      uint64
			Hash     string
			Commands uint64
		}
		got := decode[verdict](x.t, testaid.Output(x.t, "", "replay", "verify", node.Dir, "--json"))
		if want := (verdict{true, live.Seq, live.Hash, live.Seq}); got != want {
			x.t.Errorf("%s verifies as %+v, want %+v", node.ID, got, want)
		}
	}
}

// A job is core running in the background. It waits when nobody reads its output.
type job struct {
	*exec.Cmd
	t      *testing.T
	stdout *bufio.Reader
	stderr transcript
}

// A transcript may be read while a job writes it.
type transcript struct {
	mu   sync.Mutex
	text strings.Builder
}

func (s *transcript) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *transcript) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

func startJob(t *testing.T, args ...string) *job {
	j := &job{Cmd: exec.CommandContext(t.Context(), testaid.Program(t, "core"), args...), t: t}
	j.stdout, j.Stderr = bufio.NewReader(testaid.Must(j.StdoutPipe())), &j.stderr
	testaid.Check(t, j.Start())
	t.Cleanup(func() { _ = j.Wait() })
	return j
}

func (j *job) read(lines int) string {
	var text strings.Builder
	for range lines {
		line, err := j.stdout.ReadString('\n')
		if err != nil {
			j.t.Fatalf("%s ended early (%v): %s", j.Args[1], j.Wait(), &j.stderr)
		}
		text.WriteString(line)
	}
	return text.String()
}

// finish returns the rest of the output, once the job has ended with that status.
func (j *job) finish(status int) string {
	j.t.Helper()
	rest := testaid.Must(io.ReadAll(j.stdout))
	if err := j.Wait(); j.ProcessState.ExitCode() != status {
		j.t.Fatalf("%s ended with %v, want status %d: %s", j.Args[1], err, status, &j.stderr)
	}
	return string(rest)
}
