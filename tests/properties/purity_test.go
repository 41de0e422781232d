package properties

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// impure matches, by package path and name, whatever can differ between two
// runs or two computers.
var impure = regexp.MustCompile(`^(` + strings.Join([]string{
	`time\.(Now|Since|Until|After|AfterFunc|Tick|Sleep|NewTimer|NewTicker|Local|LoadLocation|Time\.Local)`,
	`(math/rand|math/rand/v2|crypto/rand|hash/maphash|os|os/exec|syscall|net|runtime|context|weak)\..*`,
	`maps\.(All|Keys|Values|DeleteFunc)`,
	`reflect\.Value\.(MapRange|MapKeys)`,
	`sync\.(WaitGroup|Map)`,
}, "|") + `)$`)

// orderFree marks, on the line before, a walk over a map whose order reaches no result.
const orderFree = "order-free:"

func TestNothingBelowStateUsesAClockFloatsRandomnessGoroutinesOrMapOrder(t *testing.T) {
	t.Parallel()
	packages := listPackages(t, "strikebook/state")
	checked := 0
	for path, p := range packages {
		if !strings.HasPrefix(path, "strikebook/") {
			continue
		}
		checked++
		for _, finding := range impurities(t, packages, path, p.files) {
			// The roster is a hash table. Like a map, it takes a random seed so
			// that no one can choose ids that collide, and the seed reaches no result.
			if path != "strikebook/matching/internal/roster" || !strings.Contains(finding, "hash/maphash.") {
				t.Error(finding)
			}
		}
	}
	if checked < 4 {
		t.Errorf("only %d packages were checked", checked)
	}
}

func TestThePurityCheckFindsEachKindOfFault(t *testing.T) {
	t.Parallel()
	const source = `package p
import ("maps"; "slices"; "time")
type set map[int]bool
func f(m set, c chan int) {
	_ = time.Now()          // found
	_ = time.Unix(0, 0)     // found
	_ = time.Unix(0, 0).UTC()
	_ = int(time.Second.Seconds()) // found
	go f(m, nil)            // found
	select {}               // found
	for range m {}          // found
	_ = slices.Collect(maps.Keys(m)) // found
	_ = slices.Sorted(maps.Keys(m))
	// order-free: it only counts.
	for range m {}
}`
	file := filepath.Join(t.TempDir(), "p.go")
	if err := os.WriteFile(file, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	findings := strings.Join(impurities(t, listPackages(t, "maps", "slices", "time"), "p", []string{file}), "\n")
	for i, line := range strings.Split(source, "\n") {
		if found := strings.Contains(findings, fmt.Sprintf("p.go:%d:", i+1)); found != strings.HasSuffix(line, "// found") {
			t.Errorf("found is %v for the line %s", found, line)
		}
	}
}

type listedPackage struct {
	export string // the compiler's summary of it
	files  []string
}

// listPackages returns the named packages and all that they import.
func listPackages(t *testing.T, paths ...string) map[string]listedPackage {
	const format = "{{.ImportPath}}\t{{.Export}}{{range .GoFiles}}\t{{$.Dir}}/{{.}}{{end}}"
	list := exec.Command("go", append([]string{"list", "-deps", "-export", "-f", format}, paths...)...)
	list.Stderr = t.Output()
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	packages := map[string]listedPackage{}
	for line := range strings.Lines(string(out)) {
		fields := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		packages[fields[0]] = listedPackage{export: fields[1], files: fields[2:]}
	}
	return packages
}

func impurities(t *testing.T, packages map[string]listedPackage, path string, names []string) (findings []string) {
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range names {
		file, err := parser.ParseFile(positions, name, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}
	config := types.Config{Importer: importer.ForCompiler(positions, "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(packages[path].export)
	})}
	if _, err := config.Check(path, positions, files, info); err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		excused := map[int]bool{}
		for _, comment := range file.Comments {
			excused[positions.Position(comment.End()).Line+1] = strings.Contains(comment.Text(), orderFree)
		}
		ast.PreorderStack(file, nil, func(node ast.Node, parents []ast.Node) bool {
			at, what := positions.Position(node.Pos()), impurity(info, node, parents)
			if mapOrder := strings.HasPrefix(what, "map"); what != "" && (!mapOrder || !excused[at.Line]) {
				findings = append(findings, fmt.Sprintf("%s: %s could make two nodes differ", at, what))
			}
			return true
		})
	}
	return findings
}

func impurity(info *types.Info, node ast.Node, parents []ast.Node) string {
	switch node := node.(type) {
	case *ast.GoStmt:
		return "a goroutine"
	case *ast.SelectStmt:
		return "a select"
	case *ast.RangeStmt:
		if _, ok := info.TypeOf(node.X).Underlying().(*types.Map); ok {
			return "map order"
		}
	case *ast.SelectorExpr:
		switch name := qualified(info, node); {
		case strings.HasPrefix(name, "maps.") && within(info, parents, "slices.Sorted", "slices.SortedFunc"):
		case name == "time.Unix" && !within(info, parents, "time.Time.UTC"):
			return "the local time zone"
		case impure.MatchString(name):
			return name
		}
	}
	if expr, ok := node.(ast.Expr); ok && info.Types[expr].Type != nil && info.Types[expr].Value == nil {
		if basic, ok := info.TypeOf(expr).Underlying().(*types.Basic); ok && basic.Info()&(types.IsFloat|types.IsComplex) != 0 {
			return "a float"
		}
	}
	return ""
}

func qualified(info *types.Info, expr ast.Expr) string {
	if selector, ok := expr.(*ast.SelectorExpr); ok {
		if method, ok := info.Uses[selector.Sel].(*types.Func); ok {
			return strings.NewReplacer("(", "", ")", "", "*", "").Replace(method.FullName())
		}
		if used := info.Uses[selector.Sel]; used != nil && used.Pkg() != nil {
			return used.Pkg().Path() + "." + used.Name()
		}
	}
	return ""
}

// within reports whether a node is inside a call of one of the functions.
func within(info *types.Info, parents []ast.Node, functions ...string) bool {
	return slices.ContainsFunc(parents, func(parent ast.Node) bool {
		call, ok := parent.(*ast.CallExpr)
		return ok && slices.Contains(functions, qualified(info, call.Fun))
	})
}
