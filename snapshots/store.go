// Package snapshots keeps a node's snapshot files. It is Raft's snapshot store.
//
// A snapshot is one compressed, checksummed file, named for its Raft index. The
// same bytes go to a follower, into a backup and into an extract. The store
// keeps the newest few, and enough older ones to reach any point of history
// with a short replay. It sets a damaged one aside.
//
// It is a part of the server. To talk to a cluster use package client, and to
// run an exchange inside a program use package state.
package snapshots

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"math"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/hashicorp/raft"

	"strikebook/internal/durable"
	"strikebook/internal/frame"
	"strikebook/journal"
)

// The defaults of Config.
const (
	defaultKeep    = 3
	defaultSpacing = 500_000
)

// Config says where snapshots are kept, and how many.
type Config struct {
	FS      vfs.FS // nil means the real disk
	Dir     string // the data directory
	Journal *journal.Journal
	// Keep is how many of the newest snapshots are kept.
	Keep   int
	Logger *slog.Logger // nil discards

	// spacing is the most commands that dropping an older snapshot may leave
	// between its neighbours.
	spacing uint64
}

// Store is the snapshots of an open data directory. It is safe for concurrent use.
type Store struct {
	Dir
	cfg   Config
	sinks atomic.Uint64 // numbers the files being written

	mu    sync.Mutex
	infos []Info // oldest first
}

var _ raft.SnapshotStore = (*Store)(nil)

// Open opens the snapshots of the directory that cfg.Journal holds locked.
func Open(cfg Config) (*Store, error) {
	cfg.FS = cmp.Or(cfg.FS, vfs.Default)
	cfg.Keep = cmp.Or(max(cfg.Keep, 0), defaultKeep)
	cfg.spacing = cmp.Or(cfg.spacing, defaultSpacing)
	cfg.Logger = cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler))
	s := &Store{Dir: In(cfg.FS, cfg.Dir), cfg: cfg}
	if err := durable.MkdirAll(s.fs, s.path); err != nil {
		return nil, err
	}
	if err := durable.Sweep(s.fs, s.path); err != nil {
		return nil, err
	}
	indexes, err := s.indexes()
	if err != nil {
		return nil, err
	}
	for _, index := range indexes {
		info, err := s.stat(index)
		if err == nil {
			s.infos = append(s.infos, info)
		} else if !s.setAside(index, err) {
			return nil, fmt.Errorf("%s: %w", s.Path(index), err)
		}
	}
	return s, nil
}

// Infos describes the snapshots, oldest first.
func (s *Store) Infos() []Info {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.infos)
}

// List describes the snapshots to Raft, newest first.
func (s *Store) List() ([]*raft.SnapshotMeta, error) {
	var metas []*raft.SnapshotMeta
	for _, info := range slices.Backward(s.Infos()) {
		metas = append(metas, info.meta(info.Bytes))
	}
	return metas, nil
}

// Newest returns the header of the newest sound snapshot, having set aside any
// damaged ones after it. The header is zero if there is none.
func (s *Store) Newest() (Header, error) {
	for _, info := range slices.Backward(s.Infos()) {
		_, file, err := s.openChecked(info.Index)
		if err == nil {
			return info.Header, file.Close()
		}
		if !errors.Is(err, frame.ErrDamaged) && !errors.Is(err, fs.ErrNotExist) {
			return Header{}, err
		}
	}
	return Header{}, nil
}

// Open returns a whole snapshot file, having checked it, so that damage is
// never sent to a follower.
func (s *Store) Open(id string) (*raft.SnapshotMeta, io.ReadCloser, error) {
	index, err := strconv.ParseUint(id, 10, 64)
	if err != nil {
		return nil, nil, fmt.Errorf("no snapshot has the id %q", id)
	}
	info, file, err := s.openChecked(index)
	if err != nil {
		return nil, nil, err
	}
	return info.meta(info.Bytes), file, nil
}

func (s *Store) openChecked(index uint64) (info Info, file vfs.File, err error) {
	if file, err = s.File(index); err == nil {
		var h Header
		if h, err = Check(io.NewSectionReader(file, 0, math.MaxInt64)); err == nil {
			info, err = describe(file, h, index)
		}
		if err == nil {
			return info, file, nil
		}
		_ = file.Close()
	}
	s.setAside(index, err)
	return Info{}, nil, fmt.Errorf("%s: %w", s.Path(index), err)
}

// setAside stops using a snapshot, if cause shows it damaged or gone. The file
// stays, under another name, for the operator to look into.
func (s *Store) setAside(index uint64, cause error) bool {
	if !errors.Is(cause, frame.ErrDamaged) && !errors.Is(cause, fs.ErrNotExist) {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.infos = slices.DeleteFunc(s.infos, func(info Info) bool { return info.Index == index })
	if errors.Is(cause, frame.ErrDamaged) {
		aside := s.Path(index) + damagedSuffix
		s.cfg.Logger.Error("set a damaged snapshot aside", "file", aside, "cause", errors.Join(cause, s.fs.Rename(s.Path(index), aside)))
	}
	return true
}
