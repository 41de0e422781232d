// Package document lays an answer out once, for both a terminal and a page.
// What a document holds is plain text: each writer makes it safe for its medium.
package document

import (
	"fmt"
	"slices"
	"strings"
)

// Document is a titled run of sections.
type Document struct {
	Title    string
	Subtitle string
	Sections []*Section
	Colophon string // where the page came from; a terminal leaves it out
}

// Section is a run of blocks under a heading, which may be empty.
type Section struct {
	Heading string
	Blocks  []Block
}

// Block is one piece of a section. Exactly one field is set.
type Block struct {
	Heading   string
	Paragraph string
	Note      string // a paragraph that goes with the table before it
	Verdict   *Verdict
	Facts     []Fact
	Table     *Table

	// Drawings repeat what a table says, so a terminal leaves them out.
	Timeline *Timeline
	Stack    *Stack
}

// Fact is a labelled value.
type Fact struct{ Label, Value string }

// Verdict is the outcome of a check.
type Verdict struct {
	Tone Tone
	Text string
}

// Tone colours a verdict, a row or a mark.
type Tone string

// The tones. The zero Tone is plain.
const (
	Good   Tone = "good"
	Bad    Tone = "bad"
	Unsure Tone = "unsure"
	Strong Tone = "strong"
	Faint  Tone = "faint"
)

// Section starts a new section.
func (d *Document) Section(heading string) *Section {
	s := &Section{Heading: heading}
	d.Sections = append(d.Sections, s)
	return s
}

// Add appends blocks.
func (s *Section) Add(blocks ...Block) { s.Blocks = append(s.Blocks, blocks...) }

// Say appends a paragraph.
func (s *Section) Say(format string, args ...any) {
	s.Add(Block{Paragraph: fmt.Sprintf(format, args...)})
}

// Note appends a remark on the table before it.
func (s *Section) Note(format string, args ...any) {
	s.Add(Block{Note: fmt.Sprintf(format, args...)})
}

// Verdict appends the outcome of a check.
func (s *Section) Verdict(tone Tone, format string, args ...any) {
	s.Add(Block{Verdict: &Verdict{Tone: tone, Text: fmt.Sprintf(format, args...)}})
}

// Fact appends a labelled value, which lines up with those just before it.
func (s *Section) Fact(label, format string, args ...any) {
	if len(s.Blocks) == 0 || s.Blocks[len(s.Blocks)-1].Facts == nil {
		s.Add(Block{})
	}
	last := &s.Blocks[len(s.Blocks)-1]
	last.Facts = append(last.Facts, Fact{Label: label, Value: fmt.Sprintf(format, args...)})
}

// Table appends a table. A heading that begins with ">" marks a column of
// numbers. A table that gets no rows is left out, with its caption.
func (s *Section) Table(caption string, headings ...string) *Table {
	t := &Table{Caption: caption}
	for _, heading := range headings {
		title, numeric := strings.CutPrefix(heading, ">")
		t.Columns = append(t.Columns, Column{Title: title, Numeric: numeric})
	}
	s.Add(Block{Table: t})
	return t
}

// Table is rows of cells. A column with nothing in it is left out.
type Table struct {
	Caption string
	Columns []Column
	Rows    []*Row
}

// Column heads one column.
type Column struct {
	Title   string
	Numeric bool
}

// Row is one line of a table.
type Row struct {
	Cells []string
	Tone  Tone
	Bar   *Bar
}

// Bar draws, beside a row, how much of a size was filled. Scale is the size
// that takes the full width.
type Bar struct{ Filled, Size, Scale int64 }

// Row appends a row, each cell as fmt.Sprint writes it.
func (t *Table) Row(cells ...any) *Row {
	r := &Row{Cells: make([]string, len(t.Columns))}
	for i, cell := range cells {
		r.Cells[i] = fmt.Sprint(cell)
	}
	t.Rows = append(t.Rows, r)
	return r
}

// trimmed returns the table without its empty columns.
func (t *Table) trimmed() *Table {
	out := &Table{Caption: t.Caption}
	for _, r := range t.Rows {
		out.Rows = append(out.Rows, &Row{Tone: r.Tone, Bar: r.Bar})
	}
	for c, column := range t.Columns {
		used := false
		for _, r := range t.Rows {
			used = used || r.Cells[c] != ""
		}
		if !used {
			continue
		}
		out.Columns = append(out.Columns, column)
		for i, r := range t.Rows {
			out.Rows[i].Cells = append(out.Rows[i].Cells, r.Cells[c])
		}
	}
	return out
}

// Timeline draws marks in lanes along one axis.
type Timeline struct {
	Span  int64 // the axis runs from 0 to this
	Ticks []Mark
	Lanes []*Lane
}

// Add puts a mark in the named lane, which it opens if need be. Marks come in
// order. One that would cover the mark before it loses its label.
func (t *Timeline) Add(name string, m Mark) {
	const labelsAcross = 40
	i := slices.IndexFunc(t.Lanes, func(l *Lane) bool { return l.Name == name })
	if i < 0 {
		i, t.Lanes = len(t.Lanes), append(t.Lanes, &Lane{Name: name})
	}
	lane := t.Lanes[i]
	if slices.ContainsFunc(lane.Marks, func(other Mark) bool { return other.Label != "" && (m.At-other.At)*labelsAcross < t.Span }) {
		m.Label = ""
		lane.Marks = slices.Insert(lane.Marks, 0, m) // drawn first, so beneath
		return
	}
	lane.Marks = append(lane.Marks, m)
}

// Lane is one line of a timeline.
type Lane struct {
	Name  string
	Marks []Mark
}

// Mark is a point on a timeline.
type Mark struct {
	At     int64
	Label  string // a character or two
	Detail string // shown on hover
	Tone   Tone
}

// Stack draws a whole cut into parts.
type Stack struct{ Parts []Part }

// Part is one piece of a stack.
type Part struct {
	Label string
	Size  int64
	Tone  Tone
}
