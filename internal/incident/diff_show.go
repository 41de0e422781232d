package incident

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/internal/incident/document"
	"strikebook/protocol"
	"strikebook/state"
)

// Difference is a way in which two histories differ at one seq.
type Difference string

// The values of Difference.
const (
	DifferInCommand Difference = "command" // its terms or its time
	DifferInEvents  Difference = "events"  // each replayed from its own snapshot
	DifferInRecord  Difference = "record"  // the replays agree, but the nodes did not
	DifferEarlier   Difference = "earlier" // before the seqs that both hold
)

// Outcome is one command, and what came of it when it was applied again.
type Outcome struct {
	Command json.RawMessage  `json:"command"`
	Events  []protocol.Event `json:"events"`
	// AsRecorded says that the node had the same result when it applied the command.
	AsRecorded bool `json:"as_recorded"`

	replayed, recorded uint32
	hashBefore         state.Hash
}

// examine applies the suspect commands of both histories, and notes the first
// that differs, if one does.
func (c *Comparison) examine(ctx context.Context, a, b *Past, first, last uint64, hashesDiffer bool) error {
	left, err := a.outcomes(ctx, first, last)
	if err != nil {
		return err
	}
	right, err := b.outcomes(ctx, first, last)
	if err != nil {
		return err
	}
	for i := range min(len(left), len(right)) {
		if what := difference(&left[i], &right[i]); what != "" {
			c.Seq, c.What, c.A.Outcome, c.B.Outcome = first+uint64(i), what, &left[i], &right[i]
			return nil
		}
	}
	if hashesDiffer || len(left) != len(right) {
		c.Seq, c.What = last, DifferInRecord
	}
	return nil
}

func difference(a, b *Outcome) Difference {
	switch {
	case a.hashBefore != b.hashBefore:
		return DifferEarlier
	case !bytes.Equal(a.Command, b.Command):
		return DifferInCommand
	case a.replayed != b.replayed:
		return DifferInEvents
	case a.recorded != b.recorded:
		return DifferInRecord
	}
	return ""
}

// outcomes applies the commands from first to last, which lie in one entry.
func (p *Past) outcomes(ctx context.Context, first, last uint64) ([]Outcome, error) {
	entry, found, err := history.Locate(p.src, history.AtSeq(first))
	if err != nil || !found {
		return nil, err
	}
	w, err := p.walkTo(ctx, first, last, goOn)
	if err != nil {
		return nil, err
	}
	defer w.close()
	var outcomes []Outcome
	hash := w.Machine().Hash()
	err = w.through(ctx, last, func(a *state.Applied) bool {
		line := protocol.Line{Command: *a.Command, At: protocol.Some(a.At)}
		recorded := entry.Record.Prints[a.Reply.Seq-firstSeqOf(entry.Record)]
		outcomes = append(outcomes, Outcome{
			Command: line.AppendJSON(nil), Events: append([]protocol.Event{}, a.Reply.Events...),
			AsRecorded: recorded == a.Print, replayed: a.Print, recorded: recorded, hashBefore: hash,
		})
		hash = w.Machine().Hash()
		return true
	})
	return outcomes, err
}

// Document lays the comparison out.
func (c Comparison) Document() *document.Document {
	d := &document.Document{Title: fmt.Sprintf("The histories agree from seq %d to %d.", c.First, c.Last)}
	s := d.Section("")
	for name, side := range c.sides {
		s.Fact(name, "%s: %s of %s, epoch %d, seq %d to %d", side.Source, side.Kind, history.ClusterText(side.Cluster), side.Epoch, side.First, side.End)
	}
	switch {
	case c.Same && c.A.End != c.B.End:
		c.tellShorter(s)
	case c.What == DifferEarlier:
		d.Title = fmt.Sprintf("The histories already differ before seq %d.", c.Seq)
		s.Say("The first difference lies in commands that one of them does not hold. Compare an older backup.")
	case !c.Same && c.A.Outcome == nil:
		d.Title = fmt.Sprintf("The histories first differ in the hash recorded at seq %d.", c.Seq)
		s.Say("The commands and their results are the same, so one record is wrong: replay verify on each tells which.")
	case !c.Same:
		d.Title = fmt.Sprintf("The histories first differ at seq %d.", c.Seq)
		c.tellCommands(d.Section("Command"))
		c.tellEvents(d.Section("Events, applied again"))
		c.tellCause(d.Section("Cause"))
	}
	return d
}

func (c Comparison) sides(yield func(string, Side) bool) { _ = yield("A", c.A) && yield("B", c.B) }

// tellShorter says why one side may end sooner, which for a copy is no cause for alarm.
func (c Comparison) tellShorter(s *document.Section) {
	longer, shorter, kind := "A", "B", c.B.Kind
	if c.A.End < c.B.End {
		longer, shorter, kind = "B", "A", c.A.Kind
	}
	more := cli.Plural(max(c.A.End, c.B.End)-c.Last, "more command")
	switch kind {
	case history.KindExtract:
		s.Say("%s goes on for %s, past the window that %s was cut to.", longer, more, shorter)
	case history.KindBackup:
		s.Say("%s goes on for %s, which the backup %s has not copied.", longer, more, shorter)
	default:
		s.Say("%s goes on for %s. %s is behind, or has lost the end of its history.", longer, more, shorter)
	}
}

func (c Comparison) tellCommands(s *document.Section) {
	if c.What != DifferInCommand {
		s.Fact("Both", "%s", c.A.Command)
		return
	}
	s.Fact("A", "%s", c.A.Command)
	s.Fact("B", "%s", c.B.Command)
	var a, b map[string]json.RawMessage
	_, _ = json.Unmarshal(c.A.Command, &a), json.Unmarshal(c.B.Command, &b) // both were written here
	names := slices.Concat(slices.Collect(maps.Keys(a)), slices.Collect(maps.Keys(b)))
	slices.Sort(names)
	t := s.Table("", "Field", "A", "B")
	for _, name := range slices.Compact(names) {
		if !bytes.Equal(a[name], b[name]) {
			t.Row(name, string(a[name]), string(b[name]))
		}
	}
}

func (c Comparison) tellEvents(s *document.Section) {
	const most = 40
	lines := func(events []protocol.Event) (texts []string) {
		for i := range events {
			texts = append(texts, events[i].Kind.String()+" "+cli.EventText(&events[i]))
		}
		return texts
	}
	a, b := lines(c.A.Events), lines(c.B.Events)
	if len(a)+len(b) == 0 {
		s.Say("None.")
	}
	t := s.Table("", "In", "Event")
	for len(a)+len(b) > 0 && len(t.Rows) < most {
		switch {
		case len(a) > 0 && len(b) > 0 && a[0] == b[0]:
			t.Row("both", a[0])
			a, b = a[1:], b[1:]
		case len(a) > 0 && !slices.Contains(b, a[0]):
			t.Row("A", a[0])
			a = a[1:]
		default:
			t.Row("B", b[0])
			b = b[1:]
		}
	}
	if len(a)+len(b) > 0 {
		s.Say("There are more; --json gives them all.")
	}
}

func (c Comparison) tellCause(s *document.Section) {
	var wrong []string
	for name, side := range c.sides {
		if !side.AsRecorded {
			wrong = append(wrong, name)
		}
	}
	who := strings.Join(wrong, " and ")
	switch {
	case c.What == DifferInCommand && who != "":
		s.Say("In %s the command is not the one that its node applied: it was altered afterwards.", who)
	case c.What == DifferInCommand:
		s.Say("Each node applied the command that it holds. These are two clusters, or one that was restored or recovered from before this seq.")
	case c.What == DifferInEvents:
		s.Say("The same command met different states, so one of the snapshots is wrong: replay verify on each tells which.")
	default:
		s.Say("%s diverged: the result that it recorded is not the one above, which the journal gives on both sides. "+
			"A node keeps only a fingerprint of its events, so what it made instead is not known. Replace that node.", who)
	}
}
