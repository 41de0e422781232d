package testaid

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
)

var builds sync.Map // of a binary's name to its func() (string, error)

// Program returns the path of "core" or "replay", built from this checkout.
func Program(t testing.TB, name string) string {
	t.Helper()
	return buildOnce(t, name, name)
}

// Variant is Program built with further flags of go build, such as -overlay.
// The label tells it from other variants.
func Variant(t testing.TB, name, label string, flags ...string) string {
	t.Helper()
	return buildOnce(t, name, name+"-"+label, flags...)
}

func buildOnce(t testing.TB, name, binary string, flags ...string) string {
	t.Helper()
	once, _ := builds.LoadOrStore(binary, sync.OnceValues(func() (string, error) { return build(name, binary, flags) }))
	path, err := once.(func() (string, error))()
	if err != nil {
		t.Fatalf("building %s: %v", binary, err)
	}
	return path
}

// build links into one directory a checkout, under a lock, so that all the
// packages of a test run share one link: go build leaves a current binary alone.
func build(name, binary string, flags []string) (string, error) {
	out, err := exec.Command("go", "env", "GOMOD", "GOCACHE").Output()
	if err != nil {
		return "", err
	}
	goMod, cache, _ := strings.Cut(strings.TrimSpace(string(out)), "\n")
	root := filepath.Dir(goMod)
	dir := filepath.Join(cache, fmt.Sprintf("strikebook-%.6x", sha256.Sum256([]byte(root))))
	if err := errors.Join(os.MkdirAll(dir, 0o755), touchSources(root)); err != nil {
		return "", err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return "", err
	}
	path := filepath.Join(dir, binary)
	cmd := exec.Command("go", slices.Concat([]string{"build", "-buildvcs=false", "-o", path}, flags, []string{"./cmd/" + name})...)
	cmd.Dir = root
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return path, nil
}

// DependsOnSources is for a test that reads the module, two directories up,
// through another program. Its cached result then ends with any change there.
func DependsOnSources(t testing.TB) {
	t.Helper()
	Check(t, touchSources("../.."))
}

// touchSources lists every directory, which tells go test that its cached
// result depends on the files there, though the test does not import them.
func touchSources(root string) error {
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && path != root && entry.IsDir() && strings.HasPrefix(entry.Name(), ".") {
			return filepath.SkipDir
		}
		return err
	})
}

// Result is what a program printed, and its exit status.
type Result struct {
	Stdout, Stderr string
	Status         int
}

// Run runs "core" or "replay", or the path of a Variant, to its end, with stdin
// as its input.
func Run(t testing.TB, stdin, program string, args ...string) Result {
	t.Helper()
	path := program
	if !filepath.IsAbs(path) {
		path = Program(t, program)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*Patience)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := cmd.Run(); err != nil && (cmd.ProcessState == nil || ctx.Err() != nil) {
		t.Fatalf("%s %q: %v\n%s", program, args, err, &stderr)
	}
	return Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// Output is Run for a program that must succeed. It returns standard output.
func Output(t testing.TB, stdin, program string, args ...string) string {
	t.Helper()
	r := Run(t, stdin, program, args...)
	if r.Status != 0 {
		t.Fatalf("%s %q: exit status %d\n%.4000s\n%s", program, args, r.Status, r.Stdout, r.Stderr)
	}
	return r.Stdout
}
