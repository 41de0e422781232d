// Package tomlfile reads the TOML files that operators write, as their editors
// save them, and says on which line one is wrong.
package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"strikebook/internal/textfile"
)

// MaxBytes bounds a file. It holds some 20,000 credentials.
const MaxBytes = 4 << 20

// ReadText returns a file as UTF-8 with plain line ends.
func ReadText(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(textfile.NewReader(f), MaxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > MaxBytes {
		return nil, fmt.Errorf("%s is larger than %d MiB", path, MaxBytes>>20)
	}
	return bytes.TrimRight(text, "\x1a"), nil // DOS ends a file with ^Z
}

// Decode reads text into v. Keys match a struct's fields in any letter case,
// and one that matches none is an error.
func Decode(name string, text []byte, v any) error {
	// A comment saved in an old code page does no harm; check refuses a value that was.
	text = bytes.ToValidUTF8(text, []byte(lostCharacter))
	var tree map[string]any
	if err := toml.Unmarshal(text, &tree); err != nil {
		return explain(name, text, err)
	}
	if err := check(tree); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return explain(name, text, toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(v))
}

// Key gives the one spelling of a key: lower case, with hyphens.
func Key(key string) string { return strings.ReplaceAll(strings.ToLower(key), "_", "-") }

const lostCharacter = "\uFFFD"

// check refuses text that was not UTF-8, and two spellings of one key, where
// the last would silently win.
func check(value any) error {
	var children []any
	switch value := value.(type) {
	case string:
		if strings.Contains(value, lostCharacter) {
			return fmt.Errorf("the value %.64q is in some old code page; save the file as UTF-8", value)
		}
	case []any:
		children = value
	case map[string]any:
		seen := map[string]string{}
		for _, key := range slices.Sorted(maps.Keys(value)) {
			if twin, ok := seen[Key(key)]; ok {
				return fmt.Errorf("%.64q and %.64q are the same key; keep one spelling", twin, key)
			}
			seen[Key(key)] = key
			children = append(children, value[key])
		}
	}
	for _, child := range children {
		if err := check(child); err != nil {
			return err
		}
	}
	return nil
}

func explain(name string, text []byte, err error) error {
	if err == nil {
		return nil
	}
	if strict, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := strict.Errors[0].Position()
		return fmt.Errorf("%s:%d: unknown key %.64q", name, line, strings.Join(strict.Errors[0].Key(), "."))
	}
	bad, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return fmt.Errorf("%s: %w", name, err)
	}
	line, _ := bad.Position()
	cause := strings.TrimPrefix(bad.Error(), "toml: ")
	if strings.HasPrefix(cause, "cannot decode TOML") { // the rest names our Go types
		return fmt.Errorf("%s:%d: the value is of the wrong type; text goes in quotes, and a list in brackets", name, line)
	}
	if lines := bytes.SplitN(text, []byte("\n"), line+1); line >= 1 && line <= len(lines) {
		cause += hint(string(lines[line-1]))
	}
	return fmt.Errorf("%s:%d: %s", name, line, cause)
}

// hint names the slips that the parser's own words do not make plain.
func hint(line string) string {
	_, value, assigns := strings.Cut(line, "=")
	switch {
	case strings.ContainsAny(line, "“”‘’"):
		return "; use straight quotes, not curly ones"
	case strings.Contains(line, "\u00a0"):
		return "; the line has a no-break space where a plain one belongs"
	case strings.Contains(value, `\`):
		return "; put a path that has backslashes in single quotes"
	case !assigns || !strings.ContainsAny(value, `"'`):
		return `; a line reads key = "text", or key = 123`
	}
	return ""
}
