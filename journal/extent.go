package journal

import "slices"

// Span is a run of indexes that includes both ends.
type Span struct {
	First, Last uint64
}

// Hole is a run of history that a node skipped by installing a snapshot.
type Hole struct {
	First uint64
	End   Position // its last entry, and the state that the snapshot held
}

// Extent says which entries are held.
type Extent struct {
	// Base is the state before the first entry. It is zero unless pruned.
	Base Position
	// Holes are in order, and do not touch each other.
	Holes []Hole
	// Confirmed is the last index known to be committed.
	Confirmed uint64
	// Last is the last index. Entries after Confirmed may or may not have been
	// committed, and acknowledged.
	Last uint64
}

// Runs returns the unbroken runs of history. A run is empty, with First after
// Last, if nothing yet follows the snapshot that begins it.
func (x Extent) Runs() []Span {
	runs := make([]Span, 0, len(x.Holes)+1)
	first := x.Base.Index + 1
	for _, hole := range x.Holes {
		if hole.First > first {
			runs = append(runs, Span{first, hole.First - 1})
		}
		first = hole.End.Index + 1
	}
	return append(runs, Span{first, x.Confirmed})
}

// start returns the position after which every entry is held.
func (x Extent) start() Position {
	if len(x.Holes) > 0 {
		return x.Holes[len(x.Holes)-1].End
	}
	return x.Base
}

// layout is the journal's own stored state. Appends and records move Last and
// Confirmed without storing it, so Open works those two out again.
type layout struct {
	Extent
	// Floor is the last index that Raft has forgotten.
	Floor uint64
}

func (l *layout) addHole(end Position) {
	holes := slices.Clone(l.Holes)
	if n := len(holes); n > 0 && holes[n-1].End.Index == l.Confirmed {
		holes[n-1].End = end
	} else {
		holes = append(holes, Hole{First: l.Confirmed + 1, End: end})
	}
	l.Holes = holes
	l.Confirmed, l.Floor, l.Last = end.Index, end.Index, max(l.Last, end.Index)
}

// fill takes the indexes in (after, last] out of the holes.
func (l *layout) fill(after Position, last uint64) {
	var holes []Hole
	for _, hole := range l.Holes {
		if hole.End.Index <= after.Index || hole.First > last {
			holes = append(holes, hole)
			continue
		}
		if hole.First <= after.Index {
			holes = append(holes, Hole{First: hole.First, End: after})
		}
		if hole.End.Index > last {
			holes = append(holes, Hole{First: last + 1, End: hole.End})
		}
	}
	l.Holes = holes
}
