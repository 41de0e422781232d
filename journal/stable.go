package journal

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cockroachdb/pebble/v2"
	"github.com/hashicorp/raft"
)

var _ raft.StableStore = (*Journal)(nil)

// currentTermKey is where Raft keeps its term.
var currentTermKey = []byte("CurrentTerm")

// Set stores one of Raft's own values, and syncs.
func (j *Journal) Set(key, value []byte) error {
	return j.write(pebble.Sync, func(b *pebble.Batch) error { return b.Set(stableKey(key), value, nil) })
}

// Get returns one of Raft's own values, or nil.
func (j *Journal) Get(key []byte) (value []byte, err error) {
	_, err = j.get(stableKey(key), func(stored []byte) error {
		value = slices.Clone(stored)
		return nil
	})
	return value, err
}

// SetUint64 stores one of Raft's own numbers, and syncs.
func (j *Journal) SetUint64(key []byte, n uint64) error {
	return j.Set(key, binary.LittleEndian.AppendUint64(nil, n))
}

// GetUint64 returns one of Raft's own numbers, or 0.
func (j *Journal) GetUint64(key []byte) (n uint64, err error) {
	_, err = j.get(stableKey(key), func(stored []byte) error {
		if len(stored) != 8 {
			return errors.New("it is not a number")
		}
		n = binary.LittleEndian.Uint64(stored)
		return nil
	})
	return n, err
}

// AwaitsBootstrap says whether the directory is new, restored or recovered,
// and has not yet been part of a cluster.
func (j *Journal) AwaitsBootstrap() bool {
	term, err := j.GetUint64(currentTermKey)
	return err == nil && term == 0
}

// Bootstrap appends a cluster's first configuration. Unlike
// raft.BootstrapCluster it is one atomic write, and can follow restored history.
//
// A restored directory with no cluster id gets one from its origin and members.
// Nodes restored to the same point agree on it without talking; nodes of the
// old cluster, or restored to another point, do not.
func (j *Journal) Bootstrap(members raft.Configuration) error {
	if !j.AwaitsBootstrap() {
		return raft.ErrCantBootstrap
	}
	members = members.Clone()
	slices.SortFunc(members.Servers, func(a, b raft.Server) int { return strings.Compare(string(a.ID), string(b.ID)) })
	first := Entry{Index: j.view().Last + 1, Term: 1, Type: raft.LogConfiguration, Data: raft.EncodeConfiguration(members)}

	if id := j.Identity(); id.Origin != "" {
		last, found, err := j.entry(first.Index - 1)
		if err != nil {
			return err
		}
		if !found {
			return j.damaged(fmt.Errorf("entry %d, which begins epoch %d, is missing", first.Index-1, id.Epoch))
		}
		first.Term = last.Term
		sum := sha256.Sum256(fmt.Appendf(nil, "%s %v", id.Origin, members.Servers))
		if err := j.SetCluster(cmp.Or(id.Cluster, hex.EncodeToString(sum[:8]))); err != nil {
			return err
		}
	}
	return j.change(func(_ layout, b *pebble.Batch) (func(*layout), error) {
		term := binary.LittleEndian.AppendUint64(nil, first.Term)
		return func(l *layout) { l.Last = first.Index },
			errors.Join(putEntry(b, &first), b.Set(stableKey(currentTermKey), term, nil))
	})
}
