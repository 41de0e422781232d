package demo

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"strikebook/internal/cli"
)

// invocation is how this user would run core or replay: as they ran this program.
func invocation(program string) string {
	self, _ := os.Executable() // without it, fall back on the plain name
	sibling := filepath.Join(filepath.Dir(os.Args[0]), program)
	if _, err := exec.LookPath(program); err == nil && !strings.ContainsRune(os.Args[0], filepath.Separator) {
		return program
	}
	if _, err := os.Stat(sibling); err != nil || strings.Contains(self, "go-build") {
		return "go run ./cmd/" + program
	}
	if filepath.Dir(sibling) == "." {
		return "./" + program
	}
	return shellWord(sibling)
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// shellWord quotes a path if a shell would take it apart.
func shellWord(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// suggestions lays out pairs of a command and its purpose, fit to be pasted.
func suggestions(pairs ...string) string {
	table := cli.NewTable("", "")
	table.Indent = "  "
	for i := 0; i < len(pairs); i += 2 {
		table.Row(pairs[i], "# "+pairs[i+1])
	}
	return table.String()
}
