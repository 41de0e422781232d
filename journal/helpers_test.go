package journal

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/hashicorp/raft"

	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/state"
)

const testDir = "data"

func refused(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Fatalf("want an error with %q, got: %v", word, err)
		}
	}
}

func open(t testing.TB, disk vfs.FS) *Journal {
	t.Helper()
	j, err := Open(Config{FS: disk, Dir: testDir, Node: "n1"})
	testaid.Check(t, err)
	t.Cleanup(func() { _ = j.Close() })
	return j
}

func reopen(t *testing.T, j *Journal) *Journal {
	t.Helper()
	testaid.Check(t, j.Close())
	return open(t, j.fs)
}

func command(index, term uint64) *raft.Log {
	return &raft.Log{Index: index, Term: term, Type: raft.LogCommand, Data: fmt.Appendf(nil, "%d.%d", index, term)}
}

// store appends entries one at a time, as a quiet node does.
func store(t testing.TB, j *Journal, first, last, term uint64) {
	t.Helper()
	for index := first; index <= last; index++ {
		testaid.Check(t, j.StoreLog(command(index, term)))
	}
}

// recordOf gives each entry two commands.
func recordOf(index uint64) Record {
	return Record{Epoch: 1, Seq: 2 * index, Time: protocol.Time(1000 * index), Hash: state.Hash{byte(index)}, Prints: []uint32{1, 2}}
}

func entryOf(index, term uint64) Entry {
	r := recordOf(index)
	return Entry{Index: index, Term: term, Type: raft.LogCommand, Data: command(index, term).Data, Record: &r}
}

func positionOf(index, term uint64) Position {
	e := entryOf(index, term)
	return e.Position()
}

func apply(t testing.TB, j *Journal, first, last uint64) {
	t.Helper()
	for index := first; index <= last; index++ {
		testaid.Check(t, j.Record(index, recordOf(index)))
	}
}

// held returns a journal with entries to last, of which those to applied are history.
func held(t *testing.T, applied, last uint64) *Journal {
	j := open(t, vfs.NewCrashableMem())
	store(t, j, 1, last, 1)
	apply(t, j, 1, applied)
	return j
}

// expect compares Raft's log and history, each as its entries' "index.term".
func expect(t *testing.T, j *Journal, wantLog, wantHistory string) {
	t.Helper()
	var log, history []string
	first, _ := j.FirstIndex()
	last, _ := j.LastIndex()
	for index := max(first, 1); index <= last; index++ {
		var l raft.Log
		testaid.Check(t, j.GetLog(index, &l))
		log = append(log, string(l.Data))
	}
	for _, run := range j.Extent().Runs() {
		for e, err := range j.Entries(run) {
			testaid.Check(t, err)
			history = append(history, string(e.Data))
		}
	}
	if got := strings.Join(log, " "); got != wantLog {
		t.Errorf("Raft's log is %q, want %q", got, wantLog)
	}
	if got := strings.Join(history, " "); got != wantHistory {
		t.Errorf("history is %q, want %q", got, wantHistory)
	}
}

// expectForGood also restarts the journal, and returns the new one.
func expectForGood(t *testing.T, j *Journal, wantLog, wantHistory string) *Journal {
	t.Helper()
	expect(t, j, wantLog, wantHistory)
	j = reopen(t, j)
	expect(t, j, wantLog, wantHistory)
	return j
}
