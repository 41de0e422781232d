package history

import (
	"errors"
	"fmt"

	"strikebook/journal"
)

// ErrForeign marks two histories that are not one: those of two clusters, or of
// one cluster that forked. Trying again cannot help.
var ErrForeign = errors.New("they are different histories")

// Continues checks that src, which d describes, passes through the end of a
// backup. The hash is a chain, so all that came before is then the same too.
func Continues(src Source, d Description, backup Window) error {
	head := backup.Head
	if backup.Cluster != d.Cluster {
		return fmt.Errorf("the backup is of cluster %s, and %s belongs to cluster %s: %w", backup.Cluster, d.Name, d.Cluster, ErrForeign)
	}
	if head.Index > d.Extent.Confirmed {
		return fmt.Errorf("the backup reaches seq %d, and %s only seq %d: it lags, or has lost history", head.Seq, d.Name, d.Head.Seq)
	}
	own, err := positionAt(src, d, backup)
	if err != nil {
		return err
	}
	if own.Seq != head.Seq || own.Hash != head.Hash {
		return fmt.Errorf("at entry %d the backup has seq %d and hash %.16s, and %s has seq %d and hash %.16s: %w",
			head.Index, head.Seq, head.Hash, d.Name, own.Seq, own.Hash, ErrForeign)
	}
	return nil
}

// positionAt returns src's own account of the state at a backup's head. It is
// zero if src has no command there.
func positionAt(src Source, d Description, backup Window) (own journal.Position, err error) {
	at, base := backup.Head, d.Extent.Base
	if base.Index > backup.Last {
		return own, fmt.Errorf("%s has pruned its history up to seq %d, and the backup ends at seq %d; back up to a new directory", d.Name, base.Seq, at.Seq)
	}
	if base.Index >= at.Index {
		return base, nil
	}
	for _, s := range d.Snapshots {
		if s.Index == at.Index && s.Problem == "" {
			return s.Position, nil
		}
	}
	for e, err := range src.Entries(journal.Span{First: at.Index, Last: at.Index}) {
		if err != nil {
			return own, err
		}
		if e.Record != nil {
			own = e.Position()
		}
	}
	return own, nil
}
