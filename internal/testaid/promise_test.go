package testaid

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// complaints is a test that collects its errors and does not fail.
type complaints struct {
	testing.TB
	text string
}

func (c *complaints) Errorf(format string, args ...any) { c.text += fmt.Sprintf(format, args...) }

func TestPromisesAreOnlyEverAdded(t *testing.T) {
	file := filepath.Join(t.TempDir(), "testdata", "names.txt")
	for _, step := range []struct{ record, names, complaint, file string }{
		{"1", "c a a", "", "a\nc\n"},
		{"", "a c", "", "a\nc\n"},
		{"", "a b c", "STRIKEBOOK_PROMISE=1:\nb", "a\nc\n"},
		{"", "a", "removed or changed", "a\nc\n"},
		{"1", "a b", "Bring back:\nc", "a\nb\nc\n"},
	} {
		t.Setenv(promiseVariable, step.record)
		got := &complaints{TB: t}
		Promised(got, file, strings.Fields(step.names))
		text, err := os.ReadFile(file)
		Check(t, err)
		if !strings.Contains(got.text, step.complaint) || (got.text == "") != (step.complaint == "") || string(text) != step.file {
			t.Errorf("%+v: complained %q and left %q", step, got.text, text)
		}
	}
}
