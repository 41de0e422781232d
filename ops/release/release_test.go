package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"strikebook/internal/testaid"
)

const host = runtime.GOOS + "/" + runtime.GOARCH

// smallProject commits a project of this one's shape, whose programs link in a moment.
func smallProject(t *testing.T, without string) string {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("a release needs git")
	}
	const program = `package main; import ("strikebook/internal/cli"; _ "example.com/lib/inner"); func main() { cli.Show() }`
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":               "module strikebook\ngo 1.26\nrequire example.com/lib v1.2.3\nreplace example.com/lib => ./lib\n",
		"cmd/core/main.go":     program,
		"cmd/replay/main.go":   program,
		"internal/cli/cli.go":  `package cli; import "os"; var release, commit string; func Show() { os.Stdout.WriteString(release + " of " + commit) }`,
		"lib/go.mod":           "module example.com/lib\n",
		"lib/LICENSE.md":       "terms of lib",
		"lib/inner/inner.go":   "package inner",
		"lib/inner/COPYING":    "terms of inner",
		"lib/unused/LICENSE":   "terms of unused",
		"LICENSE":              "ours",
		"NOTICE":               "ours",
		"README.md":            "read me",
		"docs/page.md":         "a page",
		"examples/day.jsonl":   "{}",
		"ops/deploy/script.sh": "#!/bin/sh",
	} {
		if path := filepath.Join(dir, name); name != without {
			testaid.Check(t, os.MkdirAll(filepath.Dir(path), 0o700))
			testaid.Check(t, os.WriteFile(path, []byte(text), 0o600))
		}
	}
	testaid.Check(t, os.Chmod(filepath.Join(dir, "ops/deploy/script.sh"), 0o700))
	git(t, dir, "init")
	git(t, dir, "add", ".")
	git(t, dir, "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Begin")
	git(t, dir, "tag", "v1.0.0")
	return dir
}

func git(t *testing.T, dir string, args ...string) string {
	t.Helper()
	return testaid.Must(run(dir, []string{"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_CONFIG_NOSYSTEM=1"}, "git", args...))
}

func unpack(t *testing.T, archive []byte, top string) map[string]file {
	files := map[string]file{}
	for r := tar.NewReader(testaid.Must(gzip.NewReader(bytes.NewReader(archive)))); ; {
		header, err := r.Next()
		if errors.Is(err, io.EOF) {
			return files
		}
		testaid.Check(t, err)
		files[strings.TrimPrefix(header.Name, top+"/")] = file{data: testaid.Must(io.ReadAll(r)), executable: header.Mode == 0o755}
	}
}

func TestAReleaseIsWholeAndTheSameFromAnyClone(t *testing.T) {
	dir, clone, first, second := smallProject(t, ""), t.TempDir(), t.TempDir(), t.TempDir()
	git(t, dir, "clone", "--no-tags", ".", clone)
	testaid.Check(t, release(dir, "", []string{host}, first))
	t.Setenv("GOFLAGS", "-tags=other")
	testaid.Check(t, release(filepath.Join(clone, "docs"), "v1.0.0", []string{host}, second))

	top := "strikebook-v1.0.0-" + runtime.GOOS + "-" + runtime.GOARCH
	archive := testaid.Must(os.ReadFile(filepath.Join(first, top+".tar.gz")))
	for _, out := range []string{first, second} {
		want := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(archive), top)
		if got := string(testaid.Must(os.ReadFile(filepath.Join(out, "SHA256SUMS")))); got != want {
			t.Errorf("SHA256SUMS is %q, want %q", got, want)
		}
	}
	files := unpack(t, archive, top)
	for name, executable := range map[string]bool{
		"core": true, "replay": true, "ops/deploy/script.sh": true,
		"LICENSE": false, "NOTICE": false, "README.md": false, "docs/page.md": false, "examples/day.jsonl": false, "completions/zsh/_core": false,
	} {
		if f := files[name]; len(f.data) == 0 || f.executable != executable {
			t.Errorf("%s has %d bytes, and executable is %t", name, len(f.data), f.executable)
		}
	}
	notices := string(files["THIRD-PARTY-NOTICES"].data)
	for text, want := range map[string]bool{"The Go Authors": true, "example.com/lib@v1.2.3: LICENSE.md": true, "terms of lib": true, "terms of inner": true, "terms of unused": false} {
		if strings.Contains(notices, text) != want {
			t.Errorf("whether the notices have %q should be %t", text, want)
		}
	}
	core := filepath.Join(t.TempDir(), "core")
	testaid.Check(t, os.WriteFile(core, files["core"].data, 0o700))
	if got, want := testaid.Must(run(dir, nil, core, "--version")), "v1.0.0 of "+git(t, dir, "rev-parse", "HEAD"); got != want {
		t.Errorf("core says that it is %q, want %q", got, want)
	}
}

func TestWhatCannotBeReleasedIsRefusedByName(t *testing.T) {
	refused := func(want, dir, version, target, out string) {
		t.Helper()
		if err := release(dir, version, []string{target}, out); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	dir := smallProject(t, "NOTICE")
	refused("example.com/lib@v1.2.3: there is no licence file", smallProject(t, "lib/LICENSE.md"), "", host, t.TempDir())
	refused("NOTICE", dir, "", host, t.TempDir())
	refused(`"windows/amd64" is not one of`, dir, "", "windows/amd64", t.TempDir())
	refused("cannot name a release", dir, "v1 final", host, t.TempDir())
	refused("is not empty", dir, "", host, dir)
	testaid.Check(t, os.WriteFile(filepath.Join(dir, "cmd/core/stray.go"), nil, 0o600))
	refused("stray.go", dir, "", host, t.TempDir())
}

// QuickFIX's licence asks for its acknowledgment in the documentation as well.
func TestThisProjectsDependenciesHaveTheirNotices(t *testing.T) {
	notices, err := (&source{root: "../.."}).notices(host)
	testaid.Check(t, err)
	for _, want := range []string{"github.com/hashicorp/raft@", "The QuickFIX Software License"} {
		if !bytes.Contains(notices.data, []byte(want)) {
			t.Errorf("the notices lack %q", want)
		}
	}
	const acknowledgment = "This product includes software developed by\nquickfixengine.org (http://www.quickfixengine.org/)."
	if !bytes.Contains(testaid.Must(os.ReadFile("../../NOTICE")), []byte(acknowledgment)) {
		t.Errorf("NOTICE lacks %q", acknowledgment)
	}
}
