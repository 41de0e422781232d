package history

import (
	"io"

	"strikebook/journal"
	"strikebook/snapshots"
)

// dataDir is a node's directory, read from outside the node.
type dataDir struct {
	*journal.Journal
	path      string
	snapshots snapshots.Dir
}

func (d *dataDir) Describe() (Description, error) {
	infos, err := d.snapshots.Scan()
	if err != nil {
		return Description{}, err
	}
	desc, err := describe(d.Journal, d.snapshots, infos)
	desc.Name, desc.Kind = d.path, KindDataDir
	return desc, err
}

func (d *dataDir) Snapshot(index uint64) (io.ReadCloser, error) { return d.snapshots.File(index) }

func describe(j *journal.Journal, dir snapshots.Dir, infos []snapshots.Info) (d Description, err error) {
	// The head is read first, so that the extent of a live journal covers it.
	d.Head, err = j.Head()
	d.Cluster, d.Extent = j.Identity().Cluster, j.Extent()
	for _, info := range infos {
		d.Snapshots = append(d.Snapshots, Snapshot{Position: info.Position, Name: dir.Path(info.Index), Bytes: info.Bytes, Problem: info.Problem})
	}
	return d, err
}
