package journal

import (
	"errors"
	"fmt"
	"iter"

	"github.com/cockroachdb/pebble/v2"
)

// ErrNotHeld marks entries that were pruned, skipped, or not yet written.
var ErrNotHeld = errors.New("not in the history held here")

// readBytes is how much is read with one iterator. A slow reader holds none.
const readBytes = 512 << 10

// Extent says which entries the journal holds now.
func (j *Journal) Extent() Extent { return j.view().Extent }

// Entries reads a span in order. The caller may keep what it is given. A span
// that reaches beyond Confirmed is stable only if no node is running.
func (j *Journal) Entries(s Span) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		for rest := s; rest.First <= rest.Last; {
			entries, err := j.readSome(rest)
			for _, e := range entries {
				if !yield(e, nil) {
					return
				}
			}
			rest.First += uint64(len(entries))
			if err == nil && len(entries) == 0 {
				err = j.missing(rest.First)
			}
			if err != nil {
				yield(Entry{}, err)
				return
			}
		}
	}
}

// readSome reads the start of a span, up to any gap.
func (j *Journal) readSome(s Span) (entries []Entry, err error) {
	s.Last = min(s.Last, j.Extent().heldThrough(s.First))
	err = j.iterate(s, func(it *pebble.Iterator) error {
		size := 0
		for ok := it.First(); ok && size < readBytes; {
			index := s.First + uint64(len(entries))
			if indexOf(it.Key()) != index || isRecord(it.Key()) {
				break
			}
			e, err := decodeEntry(index, it.Value())
			if ok = it.Next(); err == nil && ok && isRecord(it.Key()) && indexOf(it.Key()) == index {
				e.Record = new(Record)
				err = e.Record.UnmarshalBinary(it.Value())
				ok = it.Next()
			}
			if it.Error() != nil {
				break // iterate reports it; the record may be what could not be read
			} else if err != nil {
				return j.damaged(fmt.Errorf("entry %d: %w", index, err))
			}
			entries = append(entries, e)
			size += len(e.Data) + recordHeadBytes
		}
		return nil
	})
	return entries, err
}

// heldThrough returns the end of the unbroken entries from index, or 0.
func (x Extent) heldThrough(index uint64) uint64 {
	runs := x.Runs()
	runs[len(runs)-1].Last = x.Last
	for _, run := range runs {
		if run.First <= index && index <= run.Last {
			return run.Last
		}
	}
	return 0
}

func (j *Journal) missing(index uint64) error {
	if x := j.Extent(); index > x.Confirmed || x.heldThrough(index) == 0 {
		return fmt.Errorf("entry %d is %w", index, ErrNotHeld)
	}
	return j.damaged(fmt.Errorf("entry %d is missing", index))
}

// Search returns the first command entry in history of which reached is true.
// Once true, reached must stay so: a test of Seq or Time finds the entry that
// holds it. It takes a number of seeks logarithmic in the journal's length.
func (j *Journal) Search(reached func(Position) bool) (at Position, found bool, err error) {
	for _, run := range j.Extent().Runs() {
		for low, high := run.First, run.Last; low <= high; {
			middle := low + (high-low)/2
			next, ok, err := j.nearest(Span{middle, high}, (*pebble.Iterator).First, (*pebble.Iterator).Next)
			switch {
			case err != nil:
				return at, false, err
			case ok && !reached(next):
				low = next.Index + 1
				continue
			case ok:
				at, found = next, true
			}
			high = middle - 1
		}
		if found {
			break
		}
	}
	return at, found, nil
}

// Head returns the state at the end of confirmed history. Its Index and Term
// are those of the last command entry, or of the snapshot that stands for it.
func (j *Journal) Head() (Position, error) {
	x := j.Extent()
	at, found, err := j.nearest(Span{x.start().Index + 1, x.Confirmed}, (*pebble.Iterator).Last, (*pebble.Iterator).Prev)
	if !found {
		return x.start(), err
	}
	return at, err
}

// nearest returns the position of the first record met in walking a span.
func (j *Journal) nearest(s Span, begin, step func(*pebble.Iterator) bool) (at Position, found bool, err error) {
	err = j.iterate(s, func(it *pebble.Iterator) error {
		ok := begin(it)
		for ok && !isRecord(it.Key()) {
			ok = step(it)
		}
		if !ok {
			return nil
		}
		index, record := indexOf(it.Key()), new(Record)
		if err := record.UnmarshalBinary(it.Value()); err != nil {
			return j.damaged(fmt.Errorf("entry %d: %w", index, err))
		}
		if !it.Prev() || indexOf(it.Key()) != index {
			return j.damaged(fmt.Errorf("entry %d is missing", index))
		}
		e, err := decodeEntry(index, it.Value())
		if err != nil {
			return j.damaged(fmt.Errorf("entry %d: %w", index, err))
		}
		e.Record = record
		at, found = e.Position(), true
		return nil
	})
	return at, found, err
}
