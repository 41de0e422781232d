// Release builds the archives of a release from the commit that is checked out,
// with a file of their checksums. It needs only Go and git:
//
//	go run ./ops/release [-targets linux/amd64,darwin/arm64] [-out dist] [VERSION]
//
// The same commit, version and Go release give the same bytes on any machine.
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

var (
	programs  = []string{"core", "replay"}
	platforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64"}
)

func main() {
	targets := flag.String("targets", strings.Join(platforms, ","), "the `platforms` to build for")
	out := flag.String("out", "dist", "the `directory` to write to, which must be empty or missing")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "Usage: go run ./ops/release [flags] [VERSION]\n\nVERSION is such as v1.0.0. The default is what git describe says.")
		flag.PrintDefaults()
	}
	if flag.Parse(); flag.NArg() > 1 {
		flag.Usage()
		os.Exit(2)
	}
	if err := release(".", flag.Arg(0), strings.Split(*targets, ","), *out); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

// release writes an archive for each target, and SHA256SUMS last of all.
func release(dir, version string, targets []string, out string) error {
	for _, target := range targets {
		if !slices.Contains(platforms, target) {
			return fmt.Errorf("-targets: %q is not one of %s", target, strings.Join(platforms, ", "))
		}
	}
	src, err := checkedOut(dir, version)
	if err != nil {
		return err
	}
	if old, _ := os.ReadDir(out); len(old) > 0 {
		return fmt.Errorf("%s is not empty; remove it, or name another directory with -out", out)
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums []byte
	for _, target := range slices.Compact(slices.Sorted(slices.Values(targets))) {
		name, data, err := src.archive(target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join(out, name), data, 0o644); err != nil {
			return err
		}
		fmt.Println(filepath.Join(out, name))
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), name)
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o644)
}
