package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"strikebook/internal/cli"
	"strikebook/internal/flow"
	"strikebook/internal/history/historytest"
	"strikebook/internal/logentry"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/state"
)

var update = flag.Bool("update", false, "write the golden files anew")

const disputed = "../../examples/disputed-auction.jsonl"

// replay runs the program in this process.
func replay(t *testing.T, stdin string, args ...string) testaid.Result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	root := program()
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&stdout)
	root.SetErr(&stderr)
	status := cli.Run(t.Context(), root, args)
	return testaid.Result{Stdout: stdout.String(), Stderr: stderr.String(), Status: status}
}

// output is replay for a verb that must succeed.
func output(t *testing.T, args ...string) string {
	t.Helper()
	r := replay(t, "", args...)
	if r.Status != 0 {
		t.Fatalf("replay %q: exit status %d\n%s", args, r.Status, r.Stderr)
	}
	return r.Stdout
}

// fails runs a verb that must end with a status and say something.
func fails(t *testing.T, status int, says string, args ...string) testaid.Result {
	t.Helper()
	r := replay(t, "", args...)
	if r.Status != status || !strings.Contains(oneLine(r.Stdout+r.Stderr), says) {
		t.Errorf("replay %q: want exit status %d and %q, got %d:\n%s%s", args, status, says, r.Status, r.Stdout, r.Stderr)
	}
	return r
}

// oneLine undoes wrapping and padding.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func says(t *testing.T, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(oneLine(text), want) {
			t.Errorf("want %q in:\n%s", want, text)
		}
	}
}

func decode[T any](t *testing.T, text string) (v T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &v); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return v
}

func decodeLines[T any](t *testing.T, text string) (all []T) {
	t.Helper()
	for line := range strings.Lines(text) {
		all = append(all, decode[T](t, line))
	}
	return all
}

func same[T any](t *testing.T, what string, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("%s (-want +got):\n%.3000s", what, diff)
	}
}

func text(path string) string { return string(testaid.Must(os.ReadFile(path))) }

// entriesOf makes one journal entry of each command in a command file.
func entriesOf(commands string) (entries []logentry.Entry) {
	file := testaid.Must(protocol.ReadFile("commands", strings.NewReader(commands)))
	now := file.Start()
	for line := range file.Lines() {
		now = line.When(now)
		entries = append(entries, logentry.Entry{At: now, Commands: []protocol.Command{line.Command}})
	}
	return entries
}

// randomEntries makes a history of every type of command, on a stream, in
// entries of up to seven, with a repeat now and then.
func randomEntries(seed uint64, commands int) (entries []logentry.Entry) {
	f, m, now := flow.New(flow.Config{Seed: seed}), state.New(), protocol.DefaultStart
	for n := 1; n <= commands; {
		var e logentry.Entry
		for range min(1+len(entries)%7, commands+1-n) {
			line := f.Next()
			if now = line.When(now); len(e.Commands) == 0 {
				e.At = now
			}
			line.Command.Sender, line.Command.Stream, line.Command.N = "desk", "s", uint64(n)
			f.Watch(m.Apply(e.At, &line.Command).Events)
			if e.Commands = append(e.Commands, line.Command); n%41 == 0 {
				e.Commands = append(e.Commands, line.Command)
			}
			n++
		}
		entries = append(entries, e)
	}
	return entries
}

// newNode journals entries, with a snapshot after every so many of them, or with zero none.
func newNode(t *testing.T, entries []logentry.Entry, snapshotEvery int) (*historytest.Node, string) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "n1")
	n := historytest.New(t, nil, dir)
	for i, e := range entries {
		if n.Append(e.At, e.Commands...); snapshotEvery > 0 && (i+1)%snapshotEvery == 0 {
			n.TakeSnapshot()
		}
	}
	return n, dir
}

// stoppedNode is newNode for a test that needs only the directory.
func stoppedNode(t *testing.T, entries []logentry.Entry, snapshotEvery int) string {
	t.Helper()
	n, dir := newNode(t, entries, snapshotEvery)
	n.Stop()
	return dir
}
