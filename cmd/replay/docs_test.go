package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"strikebook/internal/testaid"
)

// inWorkshop moves to a directory that has the examples, and as dispute/n1 a
// node that was sent the disputed auction. It returns a page's code blocks.
func inWorkshop(t *testing.T, page, language string) (blocks []string) {
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(text("../../docs/"+page), -1) {
		blocks = append(blocks, block[1])
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no %s block", page, language)
	}
	root := t.TempDir()
	testaid.Must(0, os.Symlink(filepath.Dir(stoppedNode(t, entriesOf(text(disputed)), 0)), filepath.Join(root, "dispute")))
	testaid.Must(0, os.Symlink(testaid.Must(filepath.Abs("../../examples")), filepath.Join(root, "examples")))
	t.Chdir(root)
	return blocks
}

func TestTheWalkThroughAnIncidentPrintsWhatItsPageSays(t *testing.T) {
	for _, block := range inWorkshop(t, "incident.md", "console") {
		for _, step := range strings.Split(block, "$ replay ")[1:] {
			command, shown, _ := strings.Cut(step, "\n")
			pattern := strings.ReplaceAll(regexp.QuoteMeta(shown), regexp.QuoteMeta("...\n"), ".*")
			if got := output(t, shellWords(command, "")...); !regexp.MustCompile("(?s)^" + pattern + "$").MatchString(got) {
				t.Errorf("replay %s prints:\n%s\nand the page says:\n%s", command, got, shown)
			}
		}
	}
}

func TestEveryCommandInTheManualRuns(t *testing.T) {
	for _, block := range inWorkshop(t, "replay.md", "sh") {
		for line := range strings.Lines(block) {
			output(t, shellWords(line, "dispute/n1")[1:]...)
		}
	}
}
