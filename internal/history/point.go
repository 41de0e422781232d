package history

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"strikebook/journal"
	"strikebook/protocol"
)

// Point is a moment of history as a person names it: a seq or a time. A pointer
// to one is a flag's value. The zero Point is none, or the end of history.
type Point struct {
	Seq  protocol.Opt[uint64]
	Time protocol.Opt[protocol.Time]
}

// Set reads a seq, or a time in RFC 3339.
func (p *Point) Set(text string) error {
	text = strings.TrimSpace(text)
	if seq, err := strconv.ParseUint(text, 10, 63); err == nil {
		*p = Point{Seq: protocol.Some(seq)}
		return nil
	}
	if !strings.Contains(text, ":") {
		return errors.New("give a seq such as 1200, or a time such as 2027-01-04T14:30:00Z")
	}
	at, err := protocol.ParseTime(text)
	*p = Point{Time: protocol.Some(at)}
	return err
}

func (p Point) String() string {
	switch {
	case p.Seq.Set:
		return fmt.Sprint("seq ", p.Seq.Value)
	case p.Time.Set:
		return p.Time.Value.String()
	}
	return ""
}

// Type names the flag's value in help.
func (Point) Type() string { return "SEQ|TIME" }

// Last returns the last confirmed command of src at or before the point. A time
// may lie beyond the end of history, but a seq may not.
func (p Point) Last(src Source) (uint64, error) {
	d, err := src.Describe()
	switch {
	case err != nil:
		return 0, err
	case p.Seq.Set && p.Seq.Value > d.Head.Seq:
		return 0, fmt.Errorf("%s ends at seq %d, so seq %d is %w", d.Name, d.Head.Seq, p.Seq.Value, journal.ErrNotHeld)
	case p.Seq.Set && p.Seq.Value < d.Extent.Base.Seq:
		return 0, d.errPruned()
	case !p.Time.Set:
		return p.Seq.Or(d.Head.Seq), nil
	}
	later, found, err := Locate(src, AtTime(p.Time.Value+1))
	if !found {
		return d.Head.Seq, err
	}
	// The commands of one entry share one time.
	return later.Record.Seq - uint64(len(later.Record.Prints)), nil
}
