package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

// file is one member of an archive.
type file struct {
	name       string
	data       []byte
	executable bool
}

// archive returns the name and the bytes of a target's archive.
func (s *source) archive(target string) (string, []byte, error) {
	notices, err := s.notices(target) // first, since it fails sooner than a build ends
	if err != nil {
		return "", nil, err
	}
	documents, err := s.documents()
	if err != nil {
		return "", nil, err
	}
	scripts, err := completions()
	if err != nil {
		return "", nil, err
	}
	binaries, err := s.binaries(target)
	if err != nil {
		return "", nil, err
	}
	top := "strikebook-" + s.version + "-" + strings.ReplaceAll(target, "/", "-")
	data, err := pack(top, s.time, slices.Concat(binaries, documents, scripts, []file{notices}))
	return top + ".tar.gz", data, err
}

// completions makes what each program's completion verb prints. A script knows
// only its program's name, and asks the program for the rest.
func completions() (files []file, err error) {
	for _, name := range programs {
		var bash, zsh, fish bytes.Buffer
		root := &cobra.Command{Use: name}
		err = errors.Join(err, root.GenBashCompletionV2(&bash, true), root.GenZshCompletion(&zsh), root.GenFishCompletion(&fish, true))
		files = append(files,
			file{name: "completions/bash/" + name, data: bash.Bytes()},
			file{name: "completions/zsh/_" + name, data: zsh.Bytes()},
			file{name: "completions/fish/" + name + ".fish", data: fish.Bytes()})
	}
	return files, err
}

// pack makes a tar.gz of files under one directory, with one time and no owner.
func pack(top string, at time.Time, files []file) ([]byte, error) {
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	w := tar.NewWriter(zipper)
	for _, f := range files {
		header := &tar.Header{Name: top + "/" + f.name, Size: int64(len(f.data)), Mode: 0o644, ModTime: at}
		if f.executable {
			header.Mode = 0o755
		}
		if err := w.WriteHeader(header); err != nil {
			return nil, err
		}
		if _, err := w.Write(f.data); err != nil {
			return nil, err
		}
	}
	err := errors.Join(w.Close(), zipper.Close())
	return packed.Bytes(), err
}
