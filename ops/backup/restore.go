package backup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/cli"
	"strikebook/internal/frame"
	"strikebook/internal/history"
	"strikebook/internal/logentry"
	"strikebook/journal"
	"strikebook/snapshots"
)

// copyBytes is how much a restore writes with one sync.
const copyBytes = 4 << 20

// RestoreConfig holds the flags of core restore.
type RestoreConfig struct {
	FS   vfs.FS // nil means the real disk
	From string // a backup, an extract, or a node's data directory
	Data string // missing or empty
	// At is the last command to keep: a seq, a time, or empty for the end of the backup.
	At string
	// Epoch, unless zero, is the epoch to begin, in place of the backup's next.
	Epoch    uint64
	Progress io.Writer // may be nil
}

// Restored says what Restore made.
type Restored struct {
	Epoch
	// FirstSeq is where the directory's history begins.
	FirstSeq uint64 `json:"first_seq"`
	// LeftOut counts the backup's commands after the chosen point.
	LeftOut uint64 `json:"left_out"`
	// Damaged says what is wrong with each snapshot that was done without.
	Damaged []string `json:"damaged_snapshots,omitempty"`
}

// Restore verifies a backup up to a point, then makes a data directory from
// which a new cluster can start in a new epoch. It overwrites nothing but an
// unfinished restore.
func Restore(ctx context.Context, cfg RestoreConfig) (Restored, error) {
	if cfg.From == "" || cfg.Data == "" {
		return Restored{}, cli.Usagef("name the backup with --from, and the directory to make with --data")
	}
	at, err := parsePoint("--at", cfg.At)
	if err != nil {
		return Restored{}, err
	}
	target := journal.Config{FS: cfg.FS, Dir: cfg.Data, Work: "restore", Anew: true}
	if err := target.Check(); err != nil {
		return Restored{}, cli.Usagef("%w\nTo restore in its place, stop any node that uses it and move it aside", err)
	}
	opened, err := history.Open(cfg.FS, cfg.From)
	if errors.Is(err, history.ErrNotHistory) {
		return Restored{}, cli.Usage(err)
	} else if err != nil {
		return Restored{}, err
	}
	defer opened.Close()
	src, err := withoutDamagedSnapshots(opened)
	if err != nil {
		return Restored{}, err
	}
	b, err := cfg.plan(ctx, src, at)
	if err != nil {
		return Restored{}, err
	}
	done := Restored{FirstSeq: src.Extent.Base.Seq + 1, LeftOut: src.Head.Seq - b.machine.Seq(), Damaged: src.damaged}
	if done.Epoch, err = b.seal(cfg.Data); err != nil {
		return Restored{}, err
	}

	j, err := journal.Open(target)
	if err != nil {
		return Restored{}, err
	}
	store, err := snapshots.Open(snapshots.Config{FS: cfg.FS, Dir: cfg.Data, Journal: j})
	if err == nil {
		err = copyHistory(ctx, j, store, src, b.entries[0].Index-1)
	}
	if err == nil {
		err = b.write(j, store, done.Epoch)
	}
	return done, cmp.Or(err, j.Close())
}

func parsePoint(flag, text string) (at history.Point, err error) {
	if text == "" {
		return at, nil
	}
	if err := at.Set(text); err != nil {
		return at, cli.Usagef("%s %q: %w", flag, text, err)
	}
	return at, nil
}

// plan verifies src up to the chosen point, and returns a branch that ends there.
func (cfg *RestoreConfig) plan(ctx context.Context, src *sound, at history.Point) (*branch, error) {
	if len(src.Extent.Holes) > 0 {
		return nil, fmt.Errorf("%s has yet to fetch part of its history; use a backup, or `core recover` on a copy of it", src.Name)
	}
	// Even to an earlier point: clients have seen the backup's last epoch.
	epoch := max(src.Head.Epoch, 1) + 1
	if cfg.Epoch != 0 && cfg.Epoch < epoch {
		return nil, fmt.Errorf("%s is already in epoch %d, so the new epoch must be at least %d", src.Name, epoch-1, epoch)
	}
	epoch = max(epoch, cfg.Epoch)
	seq, err := at.Last(src)
	if err != nil {
		return nil, err
	}
	if seq == src.Extent.Base.Seq {
		return branchAfter(ctx, src, src.Cluster, src.Extent.Base.Index, epoch)
	}
	last, found, err := history.Locate(src, history.AtSeq(seq))
	if err != nil {
		return nil, err
	} else if !found {
		return nil, fmt.Errorf("%s: %w", src.Name, frame.Damaged("no entry holds seq %d", seq))
	}
	progress := cli.NewProgress(cfg.Progress, "verifying", 0)
	defer progress.Done()
	if _, err := history.Verify(ctx, src, history.VerifyOptions{Through: last.Index, Progress: progress.SetSeq}); err != nil {
		return nil, err
	}
	b, err := branchAfter(ctx, src, src.Cluster, last.Index-1, epoch)
	if err != nil {
		return nil, err
	}
	return b, b.cut(last, seq)
}

// cut adds the part of a command entry that ends at seq.
func (b *branch) cut(e journal.Entry, seq uint64) error {
	decoded, err := logentry.Decode(e.Data)
	if err == nil {
		err = b.begin(decoded, e.Term)
	}
	for i := 0; err == nil && i < len(decoded.Commands) && b.machine.Seq() < seq; i++ {
		_, err = b.apply(decoded.Commands[i])
	}
	b.end()
	return err
}

// copyHistory copies the entries and snapshots of src up to the index last.
func copyHistory(ctx context.Context, j *journal.Journal, store *snapshots.Store, src *sound, last uint64) error {
	if err := store.DropFrom(0); err != nil {
		return err
	}
	base := src.Extent.Base
	if base.Index > 0 {
		if err := cmp.Or(j.StartFrom(base), j.Prune(base)); err != nil {
			return err
		}
	}
	entries := history.Until(ctx, src.Entries(journal.Span{First: base.Index + 1, Last: last}))
	for batch, err := range history.Batches(entries, copyBytes) {
		if err == nil {
			err = j.Branch(batch)
		}
		if err != nil {
			return err
		}
	}
	for _, s := range src.Snapshots {
		if base.Index <= s.Index && s.Index <= last {
			if err := history.CopySnapshot(store, src, s.Position); err != nil {
				return err
			}
		}
	}
	return nil
}

// sound is a source, less the snapshots that cannot be read. History is whole
// without them, and a disaster is no time to refuse it.
type sound struct {
	history.Source
	history.Description
	damaged []string
}

func (s *sound) Describe() (history.Description, error) { return s.Description, nil }

func withoutDamagedSnapshots(src history.Source) (*sound, error) {
	d, err := src.Describe()
	if err != nil {
		return nil, err
	}
	s := &sound{Source: src}
	d.Snapshots = slices.DeleteFunc(d.Snapshots, func(snapshot history.Snapshot) bool {
		problem := checkSnapshot(src, snapshot.Index)
		switch {
		case problem == nil:
			return false
		case snapshot.Index == d.Extent.Base.Index:
			err = fmt.Errorf("%s, where history begins: %w; use another copy of the backup", snapshot.Name, problem)
		case !errors.Is(problem, frame.ErrDamaged) && !errors.Is(problem, fs.ErrNotExist):
			err = fmt.Errorf("%s: %w", snapshot.Name, problem)
		}
		s.damaged = append(s.damaged, fmt.Sprintf("%s: %v", snapshot.Name, problem))
		return true
	})
	s.Description = d
	return s, err
}

func checkSnapshot(src history.Source, index uint64) error {
	file, err := src.Snapshot(index)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = snapshots.Check(file)
	return err
}
