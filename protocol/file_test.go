package protocol_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"strikebook/protocol"
)

const cleanFile = `# Café: a comment.
{"type":"halt","class":"XYZ","at":"2026-12-30T15:00:00Z"}
{"type":"away","symbol":"XYZ","bid":"1.50","after":"1.5s"}
{"type":"tick","at":"2020-01-01T00:00:00Z"}
{"type":"open"}
`

// played gives each command of a file with its time on an offline clock.
func played(text string) (string, error) {
	file, err := protocol.ReadFile("day.jsonl", iotest.OneByteReader(strings.NewReader(text)))
	if err != nil {
		return "", err
	}
	var out strings.Builder
	now := file.Start()
	for line := range file.Lines() {
		now = line.When(now)
		fmt.Fprintf(&out, "%s %s\n", now, line.Command.AppendJSON(nil))
	}
	return out.String(), nil
}

func TestFilesAsPeopleSaveThemReadLikeTheCleanOne(t *testing.T) {
	const want = `2026-12-30T15:00:00Z {"type":"halt","class":"XYZ"}
2026-12-30T15:00:01.5Z {"type":"away","symbol":"XYZ","bid":"1.50"}
2026-12-30T15:00:01.5Z {"type":"tick"}
2026-12-30T15:00:01.5Z {"type":"open"}
`
	crlf := strings.ReplaceAll(cleanFile, "\n", "\r\n")
	encoded := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(crlf)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	commands := strings.Split(strings.TrimSpace(cleanFile), "\n")[1:]
	for name, text := range map[string]string{
		"clean":              cleanFile,
		"no last newline":    strings.TrimSpace(cleanFile),
		"CRLF":               crlf,
		"CR":                 strings.ReplaceAll(cleanFile, "\n", "\r"),
		"byte-order mark":    "\uFEFF" + cleanFile,
		"joined files":       strings.ReplaceAll(cleanFile, "\n", "\n\uFEFF") + "\x1A",
		"Latin-1 comment":    strings.Replace(cleanFile, "é", "\xe9", 1),
		"UTF-16 little":      encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 big":         encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 unmarked":    encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-32":             encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"blanks and spaces":  strings.ReplaceAll(cleanFile, "\n", " \t\n\n \u00a0"),
		"upper case":         strings.ToUpper(cleanFile),
		"a bare short price": strings.Replace(cleanFile, `"1.50"`, "1.5", 1),
		"one pretty array":   "# All at once.\n[\n  " + strings.ReplaceAll(strings.Join(commands, ","), ",", ",\n    ") + "\n]\n",
	} {
		if got, err := played(text); err != nil || got != want {
			t.Errorf("%s: %v\n%s", name, err, got)
		}
	}
}

func TestTheOfflineClockStartsAtADefault(t *testing.T) {
	const want = "2027-01-04T14:30:01Z {\"type\":\"tick\"}\n2200-01-01T00:00:00Z {\"type\":\"tick\"}\n"
	if got, err := played(`{"type":"tick","after":"1s"}` + "\n" + `{"type":"tick","after":"2500000h"}`); err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestABadLineIsNamedByFileLineAndField(t *testing.T) {
	for text, want := range map[string]string{
		strings.Replace(cleanFile, "1.50", "1,50", 1):                  `day.jsonl:3: field "bid": "1,50" has a comma`,
		strings.ReplaceAll(cleanFile+"{", "\n", "\r\n"):                `day.jsonl:6: malformed JSON`,
		"\n[\n{\"type\":\"tick\"},\n\n{\"type\":\n\"halt\"}\n]":        `day.jsonl:5: field "class" is missing`,
		"[\n{\"type\":\"tick\"}\n{\"type\":\"tick\"}\n]":               `day.jsonl:3: malformed JSON`,
		cleanFile + strings.Repeat("x", protocol.MaxCommandBytes+1000): `day.jsonl:6: a command is at most`,
	} {
		if _, err := played(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
