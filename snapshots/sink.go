package snapshots

import (
	"fmt"
	"io"

	"github.com/hashicorp/raft"

	"strikebook/internal/durable"
	"strikebook/journal"
)

// sink takes the bytes of a snapshot file, from Write or from the leader.
type sink struct {
	store  *Store
	header Header
	file   *durable.File
	temp   string
	done   bool
	err    error
}

// Create starts a snapshot. It is listed only once the sink is closed.
func (s *Store) Create(_ raft.SnapshotVersion, index, term uint64, members raft.Configuration,
	membersIndex uint64, _ raft.Transport,
) (raft.SnapshotSink, error) {
	return s.create(Header{Position: journal.Position{Index: index, Term: term}, Members: members, MembersIndex: membersIndex})
}

func (s *Store) create(h Header) (*sink, error) {
	path := fmt.Sprintf("%s.%d", s.Path(h.Index), s.sinks.Add(1))
	file, err := durable.Create(s.fs, path)
	if err != nil {
		return nil, err
	}
	return &sink{store: s, header: h, file: file, temp: path + durable.TempSuffix}, nil
}

// Add stores the snapshot file that fill writes, which must stand at the given
// position.
func (s *Store) Add(at journal.Position, fill func(io.Writer) error) error {
	k, err := s.create(Header{Position: at})
	if err != nil {
		return err
	}
	defer k.file.Abort()
	if err := fill(k); err != nil {
		return err
	}
	return k.Close()
}

func (k *sink) ID() string { return k.header.meta(0).ID }

func (k *sink) Write(data []byte) (int, error) { return k.file.Write(data) }

func (k *sink) Cancel() error {
	if !k.done {
		k.done, k.err = true, fmt.Errorf("snapshot %s was cancelled", k.ID())
		k.file.Abort()
	}
	return nil
}

// Close may be called twice: by the state machine, and then by Raft.
func (k *sink) Close() error {
	if !k.done {
		k.done = true
		if err := k.commit(); err != nil {
			k.file.Abort()
			k.err = fmt.Errorf("cannot store %s: %w", k.store.Path(k.header.Index), err)
		}
	}
	return k.err
}

func (k *sink) commit() error {
	s := k.store
	info, err := k.readBack()
	if err != nil {
		return err
	}
	if err := s.cfg.Journal.Settle(info.Index, info.Term); err != nil {
		return err
	}
	if err := k.file.CommitAs(s.Path(info.Index)); err != nil {
		return err
	}
	s.admit(info)
	return nil
}

func (k *sink) readBack() (Info, error) {
	file, err := k.store.fs.Open(k.temp)
	if err != nil {
		return Info{}, err
	}
	defer file.Close()
	h, err := Check(file)
	if err != nil {
		return Info{}, err
	}
	return describe(file, h, k.header.Index)
}
