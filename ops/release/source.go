package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// shipped is what an archive takes from the repository, under the same paths,
// so that the manual's links and commands work there too.
var shipped = []string{"LICENSE", "NOTICE", "README.md", "docs", "examples", "ops/deploy"}

// A version goes into file names and the linker's flags.
var versionPattern = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+-]*$`)

// source is a checkout that is exactly one commit.
type source struct {
	root, version, commit string
	time                  time.Time
}

func checkedOut(dir, version string) (*source, error) {
	root, err := run(dir, nil, "git", "rev-parse", "--show-toplevel")
	if err != nil {
		return nil, fmt.Errorf("a release is built in a git checkout: %w", err)
	}
	if changed, err := run(root, nil, "git", "status", "--porcelain", "--untracked-files=normal"); err != nil {
		return nil, err
	} else if changed != "" {
		return nil, fmt.Errorf("a release is of one commit; commit or remove these first:\n%s", changed)
	}
	if version == "" {
		if version, err = run(root, nil, "git", "describe", "--tags", "--always", "--abbrev=12"); err != nil {
			return nil, err
		}
	}
	if !versionPattern.MatchString(version) {
		return nil, fmt.Errorf("%q cannot name a release; give one such as v1.0.0", version)
	}
	head, err := run(root, nil, "git", "log", "-1", "--no-show-signature", "--format=%H %ct")
	if err != nil {
		return nil, err
	}
	commit, stamp, _ := strings.Cut(head, " ")
	seconds, err := strconv.ParseInt(stamp, 10, 64)
	return &source{root: root, version: version, commit: commit, time: time.Unix(seconds, 0)}, err
}

// documents reads the files that ship. Git gives their modes, so the umask does not matter.
func (s *source) documents() ([]file, error) {
	listing, err := run(s.root, nil, "git", append([]string{"ls-files", "-z", "--stage", "--error-unmatch", "--"}, shipped...)...)
	if err != nil {
		return nil, err
	}
	var files []file
	for entry := range strings.SplitSeq(strings.TrimSuffix(listing, "\x00"), "\x00") {
		about, name, _ := strings.Cut(entry, "\t")
		data, err := os.ReadFile(filepath.Join(s.root, name))
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: name, data: data, executable: strings.HasPrefix(about, "100755")})
	}
	return files, nil
}

// binaries compiles the programs, static and without a path of this machine.
func (s *source) binaries(target string) ([]file, error) {
	dir, err := os.MkdirTemp("", "strikebook-release")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	// Go's own stamp is left out, because it depends on which tags a clone has.
	stamp := fmt.Sprintf("-s -w -X strikebook/internal/cli.release=%s -X strikebook/internal/cli.commit=%s", s.version, s.commit)
	if _, err := s.goOnPrograms(target, "build", "-trimpath", "-ldflags", stamp, "-o", dir); err != nil {
		return nil, err
	}
	var files []file
	for _, name := range programs {
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: name, data: data, executable: true})
	}
	return files, nil
}

// goOnPrograms runs a go command on the programs, overriding the settings by
// which one machine's build could differ from another's.
func (s *source) goOnPrograms(target string, args ...string) (string, error) {
	goos, goarch, _ := strings.Cut(target, "/")
	env := []string{
		"GOOS=" + goos, "GOARCH=" + goarch, "GOAMD64=v1", "GOARM64=v8.0", "CGO_ENABLED=0",
		"GOFLAGS=-mod=readonly -buildvcs=false", "GOWORK=off", "GOEXPERIMENT=", "GOFIPS140=off",
	}
	for _, name := range programs {
		args = append(args, "./cmd/"+name)
	}
	return run(s.root, env, "go", args...)
}

// run returns what a command prints, without the last line's end.
func run(dir string, env []string, program string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(cmd.Environ(), env...)
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", program, args[0], err, bytes.TrimSpace(stderr.Bytes()))
	}
	return strings.TrimSuffix(string(out), "\n"), nil
}
