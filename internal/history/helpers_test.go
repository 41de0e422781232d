package history_test

import (
	"bytes"
	"context"
	"io"
	"iter"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/history"
	"strikebook/internal/history/historytest"
	"strikebook/internal/logentry"
	"strikebook/internal/testaid"
	"strikebook/journal"
)

func refused(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Fatalf("want an error with %q, got: %v", word, err)
		}
	}
}

// traded returns a node in "data" with 300 commands, ten an entry, and
// snapshots at seqs 100 and 200. Seq 10n is in entry n+1.
func traded(t testing.TB) (*historytest.Node, vfs.FS) {
	disk := vfs.NewMem()
	n := historytest.New(t, disk, "data")
	for range 2 {
		n.Trade(10, 10)
		n.TakeSnapshot()
	}
	n.Trade(10, 10)
	return n, disk
}

func describe(t testing.TB, src history.Source) history.Description {
	t.Helper()
	d, err := src.Describe()
	testaid.Check(t, err)
	return d
}

func verify(t *testing.T, src history.Source) (history.Report, error) {
	return history.Verify(t.Context(), src, history.VerifyOptions{})
}

// across reaches src as a peer or a backup does.
func across(t testing.TB, src history.Source) history.Source {
	return history.Remote(t.Context(), historytest.Cluster, func(ctx context.Context, request []byte) (io.ReadCloser, error) {
		var answer bytes.Buffer
		err := history.Serve(ctx, src, request, &answer)
		return io.NopCloser(&answer), err
	})
}

// altered is a source in which one entry has been changed.
type altered struct {
	history.Source
	index  uint64
	change func(*journal.Entry)
}

func (a altered) Entries(s journal.Span) iter.Seq2[journal.Entry, error] {
	return func(yield func(journal.Entry, error) bool) {
		for e, err := range a.Source.Entries(s) {
			if e.Index == a.index {
				a.change(&e)
			}
			if !yield(e, err) {
				return
			}
		}
	}
}

// editing changes an entry's contents and mends its checksum.
func editing(edit func(*logentry.Entry)) func(*journal.Entry) {
	return func(e *journal.Entry) {
		decoded, _ := logentry.Decode(e.Data)
		edit(&decoded)
		e.Data = decoded.Append(nil)
	}
}
