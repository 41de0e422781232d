package layout

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"strikebook/internal/testaid"
)

const readme = root + "/README.md"

var (
	fenced      = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	link        = regexp.MustCompile(`\]\(([^):\s]+)\)`) // with no colon, so no URL
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

func pages() []string { return testaid.Must(filepath.Glob(root + "/docs/*.md")) }

func prose(page string) string {
	return fenced.ReplaceAllString(string(testaid.Must(os.ReadFile(page))), "")
}

// anchors names a page's headings as GitHub does.
func anchors(page string) (names []string) {
	for _, found := range heading.FindAllStringSubmatch(prose(page), -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(found[1]), ""), " ", "-"))
	}
	return names
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	for _, page := range append(pages(), readme) {
		for _, found := range link.FindAllStringSubmatch(prose(page), -1) {
			path, anchor, _ := strings.Cut(found[1], "#")
			target := page
			if path != "" {
				target = filepath.Join(filepath.Dir(page), path)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.Contains(anchors(target), anchor) {
				t.Errorf("%s: %s has no heading #%s", page, target, anchor)
			}
		}
	}
}

func TestTheReadmeListsEveryPage(t *testing.T) {
	_, table, _ := strings.Cut(prose(readme), "\n## Manual\n")
	if len(pages()) == 0 {
		t.Fatal("found no page")
	}
	for _, page := range pages() {
		if name := "docs/" + filepath.Base(page); !strings.Contains(table, "("+name+")") {
			t.Errorf("the README's table lacks %s", name)
		}
	}
}
