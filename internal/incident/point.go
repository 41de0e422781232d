package incident

import (
	"context"
	"errors"
	"math"
	"strconv"
	"strings"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/protocol"
	"strikebook/state"
)

// Point is a place in history, as a seq or a time. The zero Point is none. A
// pointer to one is a command-line flag.
type Point struct {
	seq  protocol.Opt[uint64]
	time protocol.Opt[protocol.Time]
}

// AtSeq returns the point of one command.
func AtSeq(seq uint64) Point { return Point{seq: protocol.Some(seq)} }

// Set reads a seq, or an RFC 3339 time.
func (p *Point) Set(text string) error {
	text = strings.TrimSpace(text)
	if seq, err := strconv.ParseUint(text, 10, 63); err == nil {
		*p = AtSeq(seq)
		return nil
	}
	if !strings.Contains(text, ":") {
		return errors.New("give a seq such as 1200, or a time such as 2027-01-04T14:30:00Z")
	}
	t, err := protocol.ParseTime(text)
	*p = Point{time: protocol.Some(t)}
	return err
}

func (p Point) String() string {
	switch {
	case p.seq.Set:
		return "seq " + strconv.FormatUint(p.seq.Value, 10)
	case p.time.Set:
		return p.time.Value.String()
	}
	return ""
}

// Type names the flag's value in help.
func (Point) Type() string { return "SEQ|TIME" }

// Window is the commands from one point to another, both included. An end
// that is left out is that of the history held.
type Window struct{ From, To Point }

// noEnd is a last seq that no history reaches.
const noEnd = math.MaxInt64

// seqs returns a window's first and last seq. It may hold no command.
func (p *Past) seqs(ctx context.Context, w Window) (first, last uint64, err error) {
	if w.From.seq.Value > w.To.seq.Or(noEnd) || w.From.time.Value > w.To.time.Or(noEnd) {
		return 0, 0, cli.Usagef("--from (%s) is after --to (%s)", w.From, w.To)
	}
	if first, err = p.firstFrom(ctx, w.From); err != nil {
		return 0, 0, err
	}
	last, err = p.lastThrough(ctx, w.To)
	return first, last, err
}

// firstFrom returns the seq of the first command at or after a point.
func (p *Past) firstFrom(ctx context.Context, at Point) (uint64, error) {
	if !at.time.Set {
		return max(at.seq.Or(p.firstSeq()), 1), nil
	}
	e, found, err := history.Locate(p.src, history.AtTime(at.time.Value))
	switch {
	case err != nil:
		return 0, err
	case found:
		return firstSeqOf(e.Record), nil
	}
	seq := p.desc.Head.Seq + 1
	if p.Unconfirmed { // the tail has no records to search
		err = p.each(ctx, seq, noEnd, func(a *state.Applied) bool {
			if a.At < at.time.Value {
				seq++
			}
			return a.At < at.time.Value
		})
	}
	return seq, err
}

// lastThrough returns the seq of the last command at or before a point.
func (p *Past) lastThrough(ctx context.Context, at Point) (uint64, error) {
	if !at.time.Set {
		return at.seq.Or(noEnd), nil
	}
	next, err := p.firstFrom(ctx, Point{time: protocol.Some(at.time.Value + 1)})
	return next - 1, err
}
