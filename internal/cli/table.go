package cli

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// Table lines cells up in columns. Every cell passes through Safe.
type Table struct {
	Indent string // put before each line

	right []bool
	rows  [][]string
}

// NewTable starts a table. A heading that begins with ">" aligns its column to
// the right. With only empty headings there is no heading line.
func NewTable(headings ...string) *Table {
	t := &Table{right: make([]bool, len(headings))}
	row := make([]string, len(headings))
	for i, heading := range headings {
		row[i], t.right[i] = strings.CutPrefix(heading, ">")
	}
	if strings.Join(row, "") != "" {
		t.rows = append(t.rows, row)
	}
	return t
}

// Row adds a row of at most one cell a column, each as fmt.Sprint writes it.
func (t *Table) Row(cells ...any) {
	row := make([]string, len(t.right))
	for i, cell := range cells {
		row[i] = Safe(fmt.Sprint(cell))
	}
	t.rows = append(t.rows, row)
}

// Write prints the table.
func (t *Table) Write(w io.Writer) error {
	_, err := io.WriteString(w, t.String())
	return err
}

func (t *Table) String() string {
	widths := make([]int, len(t.right))
	for _, row := range t.rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for _, row := range t.rows {
		line := t.Indent
		for i, cell := range row {
			if t.right[i] {
				line += fmt.Sprintf("%*s  ", widths[i], cell)
			} else {
				line += fmt.Sprintf("%-*s  ", widths[i], cell)
			}
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return text.String()
}
