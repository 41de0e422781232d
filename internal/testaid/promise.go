package testaid

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// promiseVariable, set to 1, has Promised record new lines.
const promiseVariable = "STRIKEBOOK_PROMISE"

// Promised holds lines to a file of the names that users may rely on, one a
// line and sorted. New lines are recorded on request. Nothing ever takes a line
// out, since that would break a user.
func Promised(t testing.TB, file string, lines []string) {
	t.Helper()
	text, err := os.ReadFile(file)
	if !errors.Is(err, fs.ErrNotExist) {
		Check(t, err)
	}
	if len(lines) == 0 || slices.ContainsFunc(lines, func(line string) bool { return line == "" || strings.Contains(line, "\n") }) {
		t.Fatalf("%s: want one or more names, each of one line; got %q", file, lines)
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	if broken := without(promised, lines); len(broken) > 0 {
		t.Errorf("%s: a released name was removed or changed, which breaks its users. Bring back:\n%s", file, strings.Join(broken, "\n"))
	}
	added := without(lines, promised)
	if len(added) == 0 {
		return
	}
	if os.Getenv(promiseVariable) != "1" {
		t.Errorf("%s lacks these names. To promise them for good, run this test with %s=1:\n%s", file, promiseVariable, strings.Join(added, "\n"))
		return
	}
	all := slices.Sorted(slices.Values(append(promised, added...)))
	Check(t, os.MkdirAll(filepath.Dir(file), 0o755))
	Check(t, os.WriteFile(file, []byte(strings.Join(all, "\n")+"\n"), 0o644))
}

// without returns the distinct lines that are not among others, sorted.
func without(lines, others []string) []string {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(lines))), func(line string) bool {
		_, found := slices.BinarySearch(others, line)
		return found
	})
}
