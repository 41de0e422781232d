package protocol

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var rewriteLayout = flag.Bool("rewrite-layout", false, "rewrite the tables of docs/wire.md")

// layout is a form that writes down the fields it is shown. It poses as a
// reader, so that lists and members have an item to describe.
type layout struct {
	parts []string
	names []string // of the open lists and members
	// What the tables say once and then refer to.
	words  map[string]string
	shapes map[string]string
}

func (*layout) reading() bool { return true }
func (*layout) ok() bool      { return true }

func (l *layout) add(name, kind string, p presence) {
	if name != "" && !p.required {
		name += "?"
	}
	if p.null != nil {
		kind += " or []"
	}
	l.parts[len(l.parts)-1] += ", " + strings.TrimSpace(name+" "+kind)
}

func (l *layout) text(name string, _ *string, _ *textKind, p presence) { l.add(name, "*text*", p) }
func (l *layout) flag(name string, _ *bool, p presence)                { l.add(name, "*bool*", p) }
func (l *layout) count(name string, _ *uint64, p presence)             { l.add(name, "*integer*", p) }

func (l *layout) number(name string, _ *int64, kind *numberKind, p presence) {
	l.add(name, "*"+kind.name+"*", p)
}

func (l *layout) word(name string, _ *uint8, w words, p presence) {
	var values []string
	for i, word := range w {
		if word != "" {
			values = append(values, fmt.Sprint(i, " ", word))
		}
	}
	field := name
	if field == "" {
		field = l.names[len(l.names)-1]
	}
	l.words[field] = strings.Join(values, ", ")
	l.add(name, "*word*", p)
}

func (l *layout) open(name string) { l.parts, l.names = append(l.parts, ""), append(l.names, name) }

func (l *layout) openList(name string, _, _ int, p presence) int {
	l.add(name, "*list* of", p)
	l.open(name)
	return 1
}

func (l *layout) openMember(name string, _ bool) bool {
	l.add(name, "", optional)
	l.open("=" + name)
	return true
}

func (l *layout) openObject() { l.open("=" + strings.TrimSuffix(l.names[len(l.names)-1], "s")) }

func (l *layout) close() {
	last := len(l.parts) - 1
	inner := strings.TrimPrefix(l.parts[last], ", ")
	if shape, ok := strings.CutPrefix(l.names[last], "="); ok {
		l.shapes[shape], inner = inner, "*"+shape+"*"
	}
	l.parts, l.names = l.parts[:last], l.names[:last]
	l.parts[last-1] += " " + inner
}

func (l *layout) of(fields func(form)) string {
	l.parts, l.names = []string{""}, []string{""}
	fields(l)
	return strings.Join(strings.Fields(strings.TrimPrefix(l.parts[0], ", ")), " ")
}

func layoutTables() string {
	l := &layout{words: map[string]string{}, shapes: map[string]string{}}
	text := "### Commands\n\n| Type | Name | Fields |\n|---|---|---|\n"
	for kind := kindOrder; kind < kindCount; kind++ {
		if kind != kindSession { // only the FIX door sends it
			text += fmt.Sprintf("| %d | `%s` | %s |\n", kind, bodyWords[kind], l.of(newBody[kind]().fields))
		}
	}
	text += "\n### Events\n\n| Kind | Name | Fields after `kind, seq, i, at` |\n|---|---|---|\n"
	head := l.of(new(Event).fields)
	for kind := 1; kind < len(eventWords); {
		fieldsOf := func(kind int) string { return l.of((&Event{Kind: EventKind(kind)}).fields) }
		fields, first := fieldsOf(kind), kind
		for kind < len(eventWords) && fieldsOf(kind) == fields {
			kind++
		}
		numbers := fmt.Sprint(first)
		if kind > first+1 {
			numbers = fmt.Sprint(first, " to ", kind-1)
		}
		text += fmt.Sprintf("| %s | `%s` | %s |\n", numbers, strings.Join(eventWords[first:kind], "`, `"), strings.TrimPrefix(fields, head+", "))
	}
	l.shapes["reply"] = l.of(new(Reply).fields)
	l.shapes["settings"] = "the fields of `class` after the first"
	delete(l.shapes, "event")
	delete(l.words, "event")
	return text + table("Nested arrays", "Name | Fields", l.shapes) + table("Words", "Field | Values", l.words)
}

func table(title, heading string, rows map[string]string) string {
	text := "\n### " + title + "\n\n| " + heading + " |\n|---|---|\n"
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		text += "| " + name + " | " + rows[name] + " |\n"
	}
	return text
}

func TestTheWirePageListsEveryFieldInItsOrder(t *testing.T) {
	const path, start = "../docs/wire.md", "### Commands\n"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	prose, tables, _ := strings.Cut(string(page), start)
	if *rewriteLayout {
		if err := os.WriteFile(path, []byte(prose+layoutTables()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(start+tables, layoutTables()); diff != "" {
		t.Errorf("run go test ./protocol -run WirePage -rewrite-layout, and check that no field has moved:\n%s", diff)
	}
}
