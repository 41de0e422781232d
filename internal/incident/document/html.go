package document

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"sync"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	style string
)

// StyleSource names the page's one style sheet in a content security policy.
// A page that frames it must allow that too, since a frame inherits the policy.
func StyleSource() string {
	sum := sha256.Sum256([]byte(style))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// Policy is the page's content security policy: it runs nothing and fetches nothing.
func Policy() string {
	return "default-src 'none'; base-uri 'none'; form-action 'none'; style-src " + StyleSource()
}

var page = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"policy":  Policy,
		"style":   func() template.CSS { return template.CSS(style) },
		"trimmed": (*Table).trimmed,
		"hasBars": func(t *Table) bool { return slices.ContainsFunc(t.Rows, func(r *Row) bool { return r.Bar != nil }) },
		"isProse": isProse,
		"isWide":  (*Table).isWide,
		"percent": percent,
		"slices":  (*Stack).slices,
	}).Parse(pageSource))
})

// WriteHTML writes the document as one page that needs no other file.
func (d *Document) WriteHTML(w io.Writer) error { return page().Execute(w, d) }

// isProse reports whether a cell is long enough to be wrapped.
func isProse(cell string) bool { return len(cell) > 28 }

// isWide reports whether a phone must show each row as a run of labelled values.
func (t *Table) isWide() bool {
	const phoneWidth = 50
	return t.widthBefore(len(t.Columns)) > phoneWidth
}

func percent(part, whole int64) string {
	return fmt.Sprintf("%.2f%%", 100*float64(part)/float64(max(whole, 1)))
}

// slice is a part of a stack, placed.
type slice struct {
	Part
	X, Width, Middle string
	Colour           int
	Roomy            bool // wide enough to hold its size
}

func (s *Stack) slices() []slice {
	const colours = 8 // in page.css
	var total, before int64
	for _, p := range s.Parts {
		total += p.Size
	}
	placed := make([]slice, len(s.Parts))
	for i, p := range s.Parts {
		placed[i] = slice{
			Part: p, X: percent(before, total), Width: percent(p.Size, total), Middle: percent(2*before+p.Size, 2*total),
			Colour: i % colours, Roomy: p.Size*16 >= total,
		}
		before += p.Size
	}
	return placed
}
