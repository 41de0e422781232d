package snapshots

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"

	"strikebook/internal/durable"
)

// admit lists a new snapshot, and drops those that it makes needless.
func (s *Store) admit(info Info) {
	s.mu.Lock()
	defer s.mu.Unlock()
	at, replaces := slices.BinarySearchFunc(s.infos, info, func(a, b Info) int { return cmp.Compare(a.Index, b.Index) })
	if replaces {
		s.infos[at] = info
	} else {
		s.infos = slices.Insert(s.infos, at, info)
	}

	needless := make(map[uint64]bool)
	var keptSeq uint64 // an empty exchange needs no snapshot
	for i, old := range s.infos[:max(len(s.infos)-s.cfg.Keep, 0)] {
		if i == at || s.infos[i+1].Seq-keptSeq > s.cfg.spacing || s.cfg.Journal.StartsFrom(old.Index) {
			keptSeq = old.Seq
		} else {
			needless[old.Index] = true
		}
	}
	if err := s.drop(func(info Info) bool { return needless[info.Index] }); err != nil {
		s.cfg.Logger.Warn("cannot remove an old snapshot", "error", err)
	}
}

// drop removes the chosen snapshots. The caller holds mu.
func (s *Store) drop(chosen func(Info) bool) (err error) {
	s.infos = slices.DeleteFunc(s.infos, func(info Info) bool {
		if !chosen(info) {
			return false
		}
		if failure := s.fs.Remove(s.Path(info.Index)); failure != nil && !errors.Is(failure, fs.ErrNotExist) {
			err = errors.Join(err, failure)
			return false
		}
		return true
	})
	return err
}

// Prune makes the snapshot at index the start of history: the journal's
// entries up to it, and older snapshots, are deleted.
func (s *Store) Prune(index uint64) error {
	info, file, err := s.openChecked(index)
	if err != nil {
		return err
	}
	_ = file.Close()

	s.mu.Lock()
	defer s.mu.Unlock()
	if _, err := s.fs.Stat(s.Path(index)); err != nil {
		return err // it was dropped while being checked
	}
	if err := s.cfg.Journal.Prune(info.Position); err != nil {
		return err
	}
	return s.drop(func(old Info) bool { return old.Index < index })
}

// DropFrom removes the snapshots at and after index, whose history a recovery
// is about to replace.
func (s *Store) DropFrom(index uint64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.drop(func(info Info) bool { return info.Index >= index }); err != nil {
		return err
	}
	return durable.SyncDir(s.fs, s.path)
}
