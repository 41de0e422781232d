package raftfsm

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/hashicorp/raft"

	"strikebook/internal/admin"
	"strikebook/journal"
	"strikebook/protocol"
	"strikebook/snapshots"
	"strikebook/state"
)

// entryOverhead is what an entry costs a replay beyond its bytes, so that many
// small entries bring a snapshot on as surely as a few large ones.
const entryOverhead = 256

// grow counts an entry towards the next snapshot.
func (f *fsm) grow(bytes int) {
	if f.grown.Add(int64(bytes+entryOverhead)) >= f.n.cfg.SnapshotBytes {
		f.n.snapshotDue.ring()
	}
}

// Snapshot is called by Raft between entries. It holds matching up only to
// capture the state; Persist writes it while matching goes on.
func (f *fsm) Snapshot() (raft.FSMSnapshot, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case f.broken || !f.n.undisputed():
		return nil, errors.New("the state is in doubt")
	case f.delivered < f.position().index:
		return nil, raft.ErrNothingNewToSnapshot // Raft would label it with an older index
	}
	f.grown.Store(0)
	return image{f.machine.Capture()}, nil
}

type image struct{ *state.Image }

func (im image) Persist(sink raft.SnapshotSink) error {
	return snapshots.Write(sink, journal.Position{Epoch: im.Epoch, Seq: im.Seq, Time: im.Time, Hash: im.Hash}, im.Image)
}

func (image) Release() {}

// Restore is called by Raft with a snapshot from the leader, on a node that may
// be serving reads and feeds.
func (f *fsm) Restore(file io.ReadCloser) error {
	if err := f.restore(file); err != nil {
		// The snapshot is stored by now, so there is no going on without it.
		f.n.stop(fmt.Errorf("cannot load the leader's snapshot: %w", err))
		return err
	}
	f.n.log.Info("caught up by a snapshot from the leader", "seq", f.position().seq)
	f.n.backfillDue.ring()
	return nil
}

func (f *fsm) restore(file io.Reader) error {
	h, body, err := snapshots.Read(file)
	if err != nil {
		return err
	}
	machine, err := state.Load(body)
	if err != nil {
		return err
	}
	if machine.Seq() != h.Seq || machine.Hash() != h.Hash {
		return fmt.Errorf("it is labelled seq %d, hash %x, and holds seq %d, hash %s", h.Seq, h.Hash, machine.Seq(), machine.Hash())
	}
	return f.startFrom(h, machine)
}

func (f *fsm) startFrom(h snapshots.Header, machine *state.Machine) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.n.journal.StartFrom(h.Position); err != nil {
		return err
	}
	f.machine, f.delivered = machine, h.Index
	f.n.raftLog.replayed.forget()
	f.recent.reset(machine.Seq())
	f.grown.Store(0)
	at := f.measure(h.Index, rosterOf(h.Members), h.MembersIndex)
	f.publish(at)
	f.n.noteMembers(at)
	return nil
}

// load starts the machine from the newest sound snapshot, or from nothing.
func (f *fsm) load() error {
	h, err := f.n.snapshots.Newest()
	if err != nil {
		return err
	}
	if h.Index == 0 {
		return f.startFrom(h, state.New())
	}
	file, err := f.n.snapshots.File(h.Index)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := f.restore(file); err != nil {
		return fmt.Errorf("%s: %w", f.n.snapshots.Path(h.Index), err)
	}
	return nil
}

// Snapshot stores this node's state as it is now, unless it has already.
func (n *Node) Snapshot(ctx context.Context) (admin.SnapshotInfo, error) {
	if err := n.snapshotting.acquire(ctx); err != nil {
		return admin.SnapshotInfo{}, err
	}
	defer n.snapshotting.release()
	if err := n.takeSnapshot(); err != nil {
		return admin.SnapshotInfo{}, err
	}
	s := n.newestSnapshot()
	return admin.SnapshotInfo{Node: n.cfg.ID, Seq: s.Seq, Hash: s.Hash.String(), Bytes: s.Bytes}, nil
}

func (n *Node) takeSnapshot() error {
	r := n.raft.Load()
	switch at := n.fsm.position(); {
	case n.ctx.Err() != nil:
		return n.errStopped()
	case r == nil || at.index == 0:
		return n.errNoLeader()
	case n.newestSnapshot().Index >= at.index:
		return nil
	}
	switch err := r.Snapshot().Error(); {
	case errors.Is(err, raft.ErrNothingNewToSnapshot):
		return refusal(protocol.CodeUnavailable, "node %s cannot take a snapshot until it has caught up with a leader", n.cfg.ID)
	case err != nil:
		return refusal(protocol.CodeUnavailable, "node %s took no snapshot: %v", n.cfg.ID, err)
	}
	s := n.newestSnapshot()
	n.log.Info("took a snapshot", "seq", s.Seq, "bytes", s.Bytes)
	return nil
}

func (n *Node) newestSnapshot() snapshots.Info {
	if all := n.snapshots.Infos(); len(all) > 0 {
		return all[len(all)-1]
	}
	return snapshots.Info{}
}

// snapshotLost reports whether the snapshot that Raft's log goes on from has
// been set aside as damaged. No follower from before it could then catch up.
func (n *Node) snapshotLost() bool {
	first, _ := n.journal.FirstIndex() // it cannot fail
	return first > n.newestSnapshot().Index+1
}

// snapshotAsJournalGrows keeps restarts short. A large state is written less
// often, so that snapshots never cost much more than the journal does.
func (n *Node) snapshotAsJournalGrows() {
	for n.snapshotDue.heard(n.ctx) {
		due := n.fsm.grown.Load() >= max(n.cfg.SnapshotBytes, 2*n.newestSnapshot().Bytes) || n.snapshotLost()
		if !due || n.Ready() != nil {
			continue
		}
		if _, err := n.Snapshot(n.ctx); err != nil && sleep(n.ctx, n.cfg.Timeout) {
			n.log.Error("the journal is growing without a snapshot", "error", err)
			n.fsm.grow(int(n.cfg.SnapshotBytes))
		}
	}
}
