package protocol

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"strikebook/internal/testaid"
)

// census is a form that gives each field a line of its own, with its JSON name
// and its place in msgpack. Like layout, it poses as a reader.
type census struct {
	lines []string
	open  []censusLevel
}

type censusLevel struct {
	path   string
	fields int
}

func (*census) reading() bool { return true }
func (*census) ok() bool      { return true }

// add returns the field's path.
func (c *census) add(name, kind string, p presence) string {
	level := &c.open[len(c.open)-1]
	if name == "" {
		c.lines = append(c.lines, level.path+"[] "+kind)
		return level.path + "[]"
	}
	path := level.path + "." + name
	line := fmt.Sprintf("%s %s, place %d", path, kind, level.fields)
	if p.required {
		line += ", required"
	}
	if p.null != nil {
		line += ", nullable"
	}
	level.fields++
	c.lines = append(c.lines, line)
	return path
}

func (c *census) text(name string, _ *string, _ *textKind, p presence) { c.add(name, "text", p) }
func (c *census) flag(name string, _ *bool, p presence)                { c.add(name, "bool", p) }
func (c *census) count(name string, _ *uint64, p presence)             { c.add(name, "integer", p) }

func (c *census) number(name string, _ *int64, kind *numberKind, p presence) {
	c.add(name, kind.name, p)
}

// word lists the values once for a field's name, however many objects have it.
func (c *census) word(name string, _ *uint8, w words, p presence) {
	path := c.add(name, "word", p)
	c.spell(path[strings.LastIndex(path, ".")+1:], w)
}

func (c *census) spell(field string, w words) {
	for value, word := range w {
		if word != "" {
			c.lines = append(c.lines, fmt.Sprintf("word %s %s = %d", field, word, value))
		}
	}
}

func (c *census) enter(path string) { c.open = append(c.open, censusLevel{path: path}) }
func (c *census) openObject()       { c.enter(c.add("", "object", required)) }
func (c *census) close()            { c.open = c.open[:len(c.open)-1] }

func (c *census) openList(name string, _, _ int, p presence) int {
	c.enter(c.add(name, "list", p))
	return 1
}

func (c *census) openMember(name string, _ bool) bool {
	c.enter(c.add(name, "object", optional))
	return true
}

func (c *census) take(name string, fields func(form)) {
	c.open = []censusLevel{{path: name}}
	fields(c)
}

func TestTheFieldsOfCommandsEventsAndRepliesAreAsPromised(t *testing.T) {
	var c census
	c.spell("type", bodyWords)
	for kind := kindOrder; kind < kindCount; kind++ {
		c.take("command "+bodyWords[kind], newBody[kind]().fields)
	}
	c.take("envelope", new(Command).packedEnvelope)
	c.take("line", new(Line).timing)
	for kind := 1; kind < len(eventWords); kind++ {
		c.take("event "+eventWords[kind], (&Event{Kind: EventKind(kind)}).fields)
	}
	c.take("reply", new(Reply).fields)
	testaid.Promised(t, "testdata/promised/fields.txt", c.lines)
}

// Error codes, phases, places and roles are constants, which only the source can list.
func TestTheCodesAndWordsOfViewsAreAsPromised(t *testing.T) {
	var lines []string
	sources := slices.DeleteFunc(testaid.Must(filepath.Glob("*.go")), func(name string) bool { return strings.HasSuffix(name, "_test.go") })
	for _, name := range sources {
		ast.Inspect(testaid.Must(parser.ParseFile(token.NewFileSet(), name, nil, 0)), func(node ast.Node) bool {
			if spec, ok := node.(*ast.ValueSpec); ok && len(spec.Values) == 1 && spec.Names[0].IsExported() {
				if value, ok := spec.Values[0].(*ast.BasicLit); ok && value.Kind == token.STRING {
					lines = append(lines, spec.Names[0].Name+" "+value.Value)
				}
			}
			return true
		})
	}
	testaid.Promised(t, "testdata/promised/codes.txt", lines)
}
