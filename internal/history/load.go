package history

import (
	"fmt"
	"io"

	"strikebook/internal/frame"
	"strikebook/journal"
	"strikebook/snapshots"
	"strikebook/state"
)

// Load returns the machine that one of a source's snapshots holds.
func Load(src Source, s Snapshot) (*state.Machine, error) { return loadWith(state.Load, src, s) }

// LoadForReplay is Load for a machine that will not serve: see state.LoadForReplay.
func LoadForReplay(src Source, s Snapshot) (*state.Machine, error) {
	return loadWith(state.LoadForReplay, src, s)
}

type loader func(io.Reader) (*state.Machine, error)

func loadWith(load loader, src Source, s Snapshot) (*state.Machine, error) {
	file, err := src.Snapshot(s.Index)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	defer file.Close()
	h, m, err := readSnapshot(load, file)
	if err == nil && h.Position != s.Position {
		err = frame.Damaged("it holds entry %d at seq %d, which is not what was listed", h.Index, h.Seq)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	return m, nil
}

// ReadSnapshot reads a snapshot file to its end.
func ReadSnapshot(from io.Reader) (snapshots.Header, *state.Machine, error) {
	return readSnapshot(state.Load, from)
}

func readSnapshot(load loader, from io.Reader) (snapshots.Header, *state.Machine, error) {
	h, body, err := snapshots.Read(from)
	if err != nil {
		return h, nil, err
	}
	m, err := load(body)
	if err != nil {
		return h, nil, err
	}
	if PositionOf(m, h.Index, h.Term) != h.Position {
		return h, nil, frame.Damaged("its header does not describe the state that it holds")
	}
	return h, m, nil
}

// PositionOf returns the position of a machine that has applied the entry at index.
func PositionOf(m *state.Machine, index, term uint64) journal.Position {
	return journal.Position{Index: index, Term: term, Epoch: m.Epoch(), Seq: m.Seq(), Time: m.Time(), Hash: m.Hash()}
}
