package clitest

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"strikebook/internal/testaid"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^ *```.*?^ *```|^ {4}[^\n]*")
	prompt    = regexp.MustCompile(`(?m)^\$ |go run \./cmd/`)
	variable  = regexp.MustCompile(`"\$\w+"|\$\w+`)
)

// CheckManual fails unless the program accepts the flags and arguments of each
// of its calls in the code blocks of the README and docs/ under root.
func CheckManual(t testing.TB, program func() *cobra.Command, root string) {
	t.Helper()
	name, checked := program().Name(), 0
	for _, page := range append(testaid.Must(filepath.Glob(filepath.Join(root, "docs", "*.md"))), filepath.Join(root, "README.md")) {
		script := strings.Join(codeBlock.FindAllString(string(testaid.Must(os.ReadFile(page))), -1), "\n")
		script = strings.ReplaceAll(prompt.ReplaceAllString(script, ""), "$(", ";")
		script = variable.ReplaceAllString(script, "1") // a value that suits a flag of any type
		for _, args := range Calls(name, script) {
			checked++
			if _, err := parse(complete(t, program), args); err != nil {
				t.Errorf("%s: %s %s: %v", page, name, strings.Join(args, " "), err)
			}
		}
	}
	if checked == 0 {
		t.Errorf("the manual under %s never calls %s", root, name)
	}
}
