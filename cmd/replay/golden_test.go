package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"strikebook/internal/cli/clitest"
	"strikebook/internal/testaid"
)

// Hashes are pinned where they are made. Here they would only be noise.
var hashes = regexp.MustCompile(`\b[0-9a-f]{64}\b`)

// shellWords splits a command line, and puts dir in place of DIR.
func shellWords(line, dir string) []string {
	args := clitest.Calls("replay", "replay "+line)[0]
	for i := range args {
		if args[i] == "DIR" {
			args[i] = dir
		}
	}
	return args
}

// A command file in testdata asks its own questions, on lines that begin with
// "#$ replay". The file beside it has the answers.
func TestAnswersReadAsTheGoldenFilesSay(t *testing.T) {
	for _, path := range testaid.Must(filepath.Glob("testdata/*.jsonl")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			commands := text(path)
			dir := stoppedNode(t, entriesOf(commands), 6)
			var got strings.Builder
			for line := range strings.Lines(commands) {
				if question, ok := strings.CutPrefix(line, "#$ replay "); ok {
					answer := strings.ReplaceAll(output(t, shellWords(question, dir)...), dir, "DIR")
					got.WriteString("$ replay " + question + hashes.ReplaceAllString(answer, "HASH") + "\n")
				}
			}
			golden := strings.TrimSuffix(path, ".jsonl") + ".golden"
			if *update {
				testaid.Must(0, os.WriteFile(golden, []byte(got.String()), 0o644))
			}
			same(t, golden+" (go test -update writes it anew)", text(golden), got.String())
		})
	}
}
