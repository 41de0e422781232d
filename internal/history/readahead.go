package history

import (
	"context"
	"iter"

	"strikebook/journal"
)

// These bound a walker's memory, whatever the length of history.
const (
	batchBytes   = 256 << 10
	batchEntries = 1024
	batchesAhead = 4
)

// Until ends entries with ctx's error when ctx ends.
func Until(ctx context.Context, entries iter.Seq2[journal.Entry, error]) iter.Seq2[journal.Entry, error] {
	return func(yield func(journal.Entry, error) bool) {
		for e, err := range entries {
			if err == nil {
				err = ctx.Err()
			}
			if !yield(e, err) || err != nil {
				return
			}
		}
	}
}

// Batches gathers entries into runs of a bounded size.
func Batches(entries iter.Seq2[journal.Entry, error], maxBytes int) iter.Seq2[[]journal.Entry, error] {
	return func(yield func([]journal.Entry, error) bool) {
		var batch []journal.Entry
		size := 0
		for e, err := range entries {
			if err != nil {
				yield(batch, err)
				return
			}
			batch, size = append(batch, e), size+len(e.Data)
			if size >= maxBytes || len(batch) == batchEntries {
				if !yield(batch, nil) {
					return
				}
				batch, size = nil, 0
			}
		}
		if len(batch) > 0 {
			yield(batch, nil)
		}
	}
}

// readAhead reads and inflates entries on a goroutine of its own.
type readAhead struct {
	batches chan []journal.Entry
	stop    chan struct{}
	err     error // set before batches is closed
	ready   []journal.Entry
}

func startReading(entries iter.Seq2[journal.Entry, error]) *readAhead {
	r := &readAhead{batches: make(chan []journal.Entry, batchesAhead), stop: make(chan struct{})}
	go func() {
		defer close(r.batches)
		for batch, err := range Batches(entries, batchBytes) {
			r.err = err
			select {
			case r.batches <- batch:
			case <-r.stop:
				return
			}
		}
	}()
	return r
}

// next returns nil at the end.
func (r *readAhead) next() (*journal.Entry, error) {
	for len(r.ready) == 0 {
		var open bool
		if r.ready, open = <-r.batches; !open {
			return nil, r.err
		}
	}
	e := &r.ready[0]
	r.ready = r.ready[1:]
	return e, nil
}

func (r *readAhead) close() {
	close(r.stop)
	for range r.batches {
	}
}
