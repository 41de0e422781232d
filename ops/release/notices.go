package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const noticesPreface = `core and replay contain the software below, each under its own terms.

All of it is unmodified. Go's source is at https://go.dev/dl/, and the source
of a module is had with: go mod download MODULE@VERSION
`

var (
	licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|unlicense)([-_]\w+)?(\.(md|txt|rst))?$`)
	noticeName  = regexp.MustCompile(`(?i)^(notice|patents|copyright)(\.(md|txt|rst))?$`)
)

// A dependency is Go, or a module, that is linked into the programs.
type dependency struct {
	root     string
	packages []string // the directories that are compiled
}

// notices gathers the terms of all that is linked in for a target.
func (s *source) notices(target string) (file, error) {
	linked, err := s.dependencies(target)
	if err != nil {
		return file{}, err
	}
	text := []byte(noticesPreface)
	for _, name := range slices.Sorted(maps.Keys(linked)) {
		d := linked[name]
		paths, err := d.terms()
		if err != nil {
			return file{}, fmt.Errorf("%s: %w", name, err)
		}
		for _, path := range paths {
			terms, err := os.ReadFile(filepath.Join(d.root, path))
			if err != nil {
				return file{}, err
			}
			text = fmt.Appendf(text, "\n%[1]s\n%s: %s\n%[1]s\n\n%[4]s\n", strings.Repeat("=", 78), name, path, bytes.TrimRight(terms, "\r\n"))
		}
	}
	return file{name: "THIRD-PARTY-NOTICES", data: text}, nil
}

// dependencies returns what is linked in, by name and version.
func (s *source) dependencies(target string) (map[string]dependency, error) {
	toolchain, err := run(s.root, nil, "go", "env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	goVersion, goRoot, _ := strings.Cut(toolchain, "\n")
	listing, err := s.goOnPrograms(target, "list", "-deps", "-json=Dir,Module")
	if err != nil {
		return nil, err
	}
	linked := map[string]dependency{}
	for packages := json.NewDecoder(strings.NewReader(listing)); packages.More(); {
		var p struct {
			Dir    string
			Module *struct {
				Path, Version, Dir string
				Main               bool
			}
		}
		if err := packages.Decode(&p); err != nil {
			return nil, err
		}
		name, root := "Go "+strings.TrimPrefix(goVersion, "go"), goRoot
		if m := p.Module; m != nil && m.Main {
			continue
		} else if m != nil {
			name, root = m.Path+"@"+m.Version, m.Dir
		}
		linked[name] = dependency{root: root, packages: append(linked[name].packages, p.Dir)}
	}
	return linked, nil
}

// terms lists the licences and notices from each package's directory up to the
// root, since a module may carry code of others. The root must have a licence.
func (d dependency) terms() ([]string, error) {
	dirs := map[string]bool{".": true}
	for _, dir := range d.packages {
		dir, err := filepath.Rel(d.root, dir)
		if err != nil {
			return nil, err
		}
		for ; !dirs[dir]; dir = filepath.Dir(dir) {
			dirs[dir] = true
		}
	}
	var paths []string
	for _, dir := range slices.Sorted(maps.Keys(dirs)) {
		entries, err := os.ReadDir(filepath.Join(d.root, dir))
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			if !e.IsDir() && (licenceName.MatchString(e.Name()) || noticeName.MatchString(e.Name())) {
				paths = append(paths, filepath.Join(dir, e.Name()))
			}
		}
	}
	if !slices.ContainsFunc(paths, licenceName.MatchString) {
		return nil, fmt.Errorf("there is no licence file in %s, so it cannot be shipped", d.root)
	}
	return paths, nil
}
