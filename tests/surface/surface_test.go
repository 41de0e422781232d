// Package surface holds the module to the Go names that it has released.
package surface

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
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"strikebook/internal/testaid"
)

func TestExportedNamesStayAsPromised(t *testing.T) {
	var lines []string
	for _, p := range publicPackages(t) {
		lines = append(lines, describe(p)...)
	}
	testaid.Promised(t, "testdata/promised-go.txt", lines)
}

// goList returns the lines that go list prints in the module's root.
func goList(t *testing.T, args ...string) []string {
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list", "-buildvcs=false"}, args...)...)
	cmd.Dir, cmd.Stderr = "../..", os.Stderr
	out, err := cmd.Output()
	testaid.Check(t, err)
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == '\n' })
}

// publicPackages loads, from the compiler's own export data, each package that a user may import.
func publicPackages(t *testing.T) (packages []*types.Package) {
	testaid.DependsOnSources(t)
	paths := slices.DeleteFunc(goList(t, "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./..."), func(path string) bool {
		parts := strings.Split(path, "/")
		return slices.Contains(parts, "internal") || len(parts) > 1 && slices.Contains([]string{"cmd", "tests", "examples"}, parts[1])
	})
	exports := goList(t, append([]string{"-export", "-f", "{{.Export}}"}, paths...)...)
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exports[slices.Index(paths, path)])
	})
	for _, path := range paths {
		packages = append(packages, testaid.Must(loader.Import(path)))
	}
	return packages
}

func TestADescriptionHasAllThatAUserCanDependOn(t *testing.T) {
	const source = `package p
		const (A Kind = iota + 1; B; c)
		var V map[string]Kind
		type Kind uint8
		func (Kind) String() string
		func (*Kind) Set(text string, more ...int) (err error)
		func (Kind) hidden()
		type base struct{ Deep int }
		func (base) Promoted()
		type S struct { base; F func(x int) "json:\"f\""; g int }
		type I interface { M(n int) bool; sealed() }
		type G[T any] struct{ Value T }
		type Other = Kind
		func New[T comparable](v T) (g G[T]) { return }`
	files := token.NewFileSet()
	file := testaid.Must(parser.ParseFile(files, "p.go", source, 0))
	p := testaid.Must((&types.Config{IgnoreFuncBodies: true}).Check("p", files, []*ast.File{file}, nil))
	want := `p.A const Kind = 1
p.B const Kind = 2
p.G type[T any] struct
p.G.Value field T
p.I type interface, sealed
p.I.M method func(int) bool
p.Kind type uint8
p.Kind.Set pointer method func(string, ...int) error
p.Kind.String method func() string
p.New func[T comparable](T) G[T]
p.Other = Kind
p.S type struct
p.S.Deep field int
p.S.F field func(int) json:"f"
p.S.Promoted method func()
p.V var map[string]Kind
`
	var got strings.Builder
	for _, line := range slices.Sorted(slices.Values(describe(p))) {
		fmt.Fprintln(&got, line)
	}
	if diff := cmp.Diff(want, got.String()); diff != "" {
		t.Error(diff)
	}
}
