package journal

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/durable"
	"strikebook/internal/frame"
)

// The names in a data directory.
const (
	identityName = "identity.json"
	markName     = "high-water"
	storeName    = "journal"
)

const maxIdentityBytes = 64 << 10

// Identity says whose a data directory is.
type Identity struct {
	// Node is empty in a restored directory until a node first opens it.
	Node string `json:"node"`
	// Cluster is empty until the node has learnt it.
	Cluster string `json:"cluster"`
	// Epoch is the epoch in which the cluster began.
	Epoch uint64 `json:"epoch"`
	// Origin names the point of history that a restore or a recovery began
	// from. It is empty in the first epoch.
	Origin string `json:"origin,omitempty"`
	// Unfinished names the work that has the directory half made.
	Unfinished string `json:"unfinished,omitempty"`
}

// creating is the one unfinished work that can be started over unasked.
const creating = "create"

// ErrNotDataDir marks a directory that has no identity file.
var ErrNotDataDir = errors.New("is not a Strikebook data directory")

// ReadIdentity reads the identity of the data directory dir.
func ReadIdentity(fsys vfs.FS, dir string) (Identity, error) {
	var id Identity
	path := fsys.PathJoin(dir, identityName)
	data, err := durable.ReadFile(fsys, path, maxIdentityBytes)
	if errors.Is(err, fs.ErrNotExist) {
		if durable.Exists(fsys, fsys.PathJoin(dir, markName)) {
			return id, fmt.Errorf("%s: %w; %s", path, frame.Damaged("the file is missing"), remedy)
		}
		return id, fmt.Errorf("%s %w: it has no %s", dir, ErrNotDataDir, identityName)
	} else if err != nil {
		return id, err
	}
	err = frame.Unseal(frame.DataDirectory, data, &id)
	if errors.Is(err, frame.ErrDamaged) {
		return id, fmt.Errorf("%s: %w; %s", path, err, remedy)
	} else if err != nil {
		return id, fmt.Errorf("%s: %w", path, err)
	}
	return id, nil
}

func writeIdentity(fsys vfs.FS, dir string, id Identity) error {
	data, err := frame.Seal(frame.DataDirectory, id)
	if err != nil {
		return err
	}
	return durable.WriteFile(fsys, fsys.PathJoin(dir, identityName), data)
}

// admit returns the identity of a directory that cfg may open. An empty
// directory has the identity of one whose creation has just begun.
func (cfg *Config) admit() (Identity, error) {
	names, err := durable.Contents(cfg.FS, cfg.Dir)
	if err != nil {
		return Identity{}, err
	}
	if len(names) == 0 {
		return Identity{Node: cfg.Node, Epoch: 1, Unfinished: creating}, nil
	}
	id, err := ReadIdentity(cfg.FS, cfg.Dir)
	switch {
	case cfg.Anew && (err != nil || id.Unfinished != cfg.Work):
		return id, fmt.Errorf("%s is not empty (it holds %q), and `core %s` never overwrites; name a new directory", cfg.Dir, names[0], cfg.Work)
	case errors.Is(err, ErrNotDataDir):
		return id, fmt.Errorf("%w, and is not empty (it holds %q); name a node's own directory, or a new one", err, names[0])
	case err != nil:
		return id, err
	case id.Node != "" && cfg.Node != "" && id.Node != cfg.Node:
		return id, fmt.Errorf("%s belongs to node %q, not %q; use that id, or this node's own directory", cfg.Dir, id.Node, cfg.Node)
	case slices.Contains([]string{"", creating, cfg.Work}, id.Unfinished):
		return id, nil
	}
	return id, id.unfinished(cfg.Dir)
}

func (id Identity) unfinished(dir string) error {
	if id.Unfinished == creating {
		return fmt.Errorf("%s holds no history: its node never finished starting", dir)
	}
	return fmt.Errorf("%s is half made: `core %s` did not finish; run it again", dir, id.Unfinished)
}

// Identity returns the directory's identity.
func (j *Journal) Identity() Identity {
	j.mu.RLock()
	defer j.mu.RUnlock()
	return j.identity
}

// SetIdentity replaces the directory's identity, as a restore or a recovery does.
func (j *Journal) SetIdentity(id Identity) error {
	return j.editIdentity(func(old *Identity) error {
		*old = id
		return nil
	})
}

// SetCluster records the cluster that the node belongs to. It cannot be changed.
func (j *Journal) SetCluster(cluster string) error {
	return j.editIdentity(func(id *Identity) error {
		if id.Cluster != "" && id.Cluster != cluster {
			return fmt.Errorf("%s belongs to cluster %s, not %s; use this cluster's own directory, or a new one",
				j.dir, id.Cluster, cluster)
		}
		id.Cluster = cluster
		return nil
	})
}

func (j *Journal) editIdentity(edit func(*Identity) error) error {
	j.changing.Lock()
	defer j.changing.Unlock()
	if err := j.writable(); err != nil {
		return err
	}
	id := j.Identity()
	if err := edit(&id); err != nil || id == j.Identity() {
		return err
	}
	if err := writeIdentity(j.fs, j.dir, id); err != nil {
		return j.fail(err)
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	j.identity = id
	return nil
}
