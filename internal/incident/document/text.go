package document

import (
	"io"
	"strings"
	"unicode/utf8"

	"strikebook/internal/cli"
)

const (
	lineWidth = 110
	// A table's last column is wrapped, but never to less than this.
	leastWrapWidth = 44
	indent         = "  "
)

// WriteText writes the document for a terminal.
func (d *Document) WriteText(w io.Writer) error {
	var b strings.Builder
	b.WriteString(wrap(d.Title, "") + wrap(d.Subtitle, ""))
	for _, s := range d.Sections {
		s.text(&b)
	}
	_, err := io.WriteString(w, strings.TrimPrefix(b.String(), "\n"))
	return err
}

func (s *Section) text(b *strings.Builder) {
	margin, joined := "", false
	if s.Heading != "" {
		b.WriteString("\n" + wrap(strings.ToUpper(s.Heading), ""))
		margin, joined = indent, true
	}
	for _, block := range s.Blocks {
		text := block.text(margin)
		if text == "" {
			continue
		}
		if !joined && block.Note == "" {
			b.WriteByte('\n')
		}
		b.WriteString(text)
		joined = block.Heading != ""
	}
}

func (b Block) text(margin string) string {
	switch {
	case b.Heading != "":
		heading := wrap(b.Heading, margin)
		return heading + margin + strings.Repeat("-", min(len(heading)-1, lineWidth)-len(margin)) + "\n"
	case b.Note != "":
		return wrap(b.Note, margin+indent)
	case b.Verdict != nil:
		return wrap(b.Verdict.Text, margin)
	case b.Facts != nil:
		t := &Table{Columns: make([]Column, 2)}
		for _, fact := range b.Facts {
			t.Row(fact.Label, fact.Value)
		}
		return t.text(margin)
	case b.Table != nil && len(b.Table.Rows) > 0:
		return b.Table.trimmed().text(margin)
	}
	return wrap(b.Paragraph, margin)
}

func (t *Table) text(margin string) string {
	headings := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		if headings[i] = strings.ToUpper(column.Title); column.Numeric {
			headings[i] = ">" + headings[i]
		}
	}
	out := cli.NewTable(headings...)
	if out.Indent = margin; t.Caption != "" {
		out.Indent += indent
	}
	last := len(t.Columns) - 1
	room := max(lineWidth-len(out.Indent)-t.widthBefore(last), leastWrapWidth)
	for _, r := range t.Rows {
		cells := make([]any, len(r.Cells))
		for i, cell := range r.Cells {
			cells[i] = cell
		}
		for _, line := range split(r.Cells[last], room) {
			cells[last] = line
			out.Row(cells...)
			for i := range cells {
				cells[i] = ""
			}
		}
	}
	return wrap(t.Caption, margin) + out.String()
}

// widthBefore returns how much of a line the columns before one take.
func (t *Table) widthBefore(column int) (total int) {
	for c := range column {
		width := utf8.RuneCountInString(t.Columns[c].Title)
		for _, r := range t.Rows {
			width = max(width, utf8.RuneCountInString(r.Cells[c]))
		}
		total += width + len("  ")
	}
	return total
}

// wrap makes text safe and breaks it into lines. Empty text gives none.
func wrap(text, margin string) (lines string) {
	if text == "" {
		return ""
	}
	for _, line := range split(cli.Safe(text), lineWidth-len(margin)) {
		lines += margin + line + "\n"
	}
	return lines
}

// split breaks text at spaces. A word longer than width stays whole.
func split(text string, width int) (lines []string) {
	for len(text) > width {
		cut := strings.LastIndexByte(text[:width+1], ' ')
		if cut <= 0 {
			if cut = strings.IndexByte(text[width:], ' '); cut < 0 {
				break
			}
			cut += width
		}
		lines, text = append(lines, text[:cut]), text[cut+1:]
	}
	return append(lines, text)
}
