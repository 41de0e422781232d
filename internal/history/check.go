package history

import (
	"fmt"

	"strikebook/internal/frame"
	"strikebook/internal/logentry"
	"strikebook/journal"
	"strikebook/state"
)

// Mismatch is a difference between a replay and what was recorded.
type Mismatch struct {
	Source string
	Seq    uint64 // the first that is known to differ
	Index  uint64 // of the entry
	// What names the record that disagrees, such as "the record of entry 7".
	What string
	// Recorded and Replayed are chain hashes, at or just after Seq.
	Recorded, Replayed state.Hash
}

func (m *Mismatch) Error() string {
	return fmt.Sprintf("%s: at seq %d the replay differs from %s (recorded hash %.16s, replayed %.16s): the history was altered, or the node that recorded it had diverged; compare it with another node's by `replay diff`",
		m.Source, m.Seq, m.What, m.Recorded, m.Replayed)
}

// Crash is a command that made the machine panic.
type Crash struct {
	Seq   uint64
	Cause any
}

func (c *Crash) Error() string {
	return fmt.Sprintf("the command at seq %d crashes the machine (%v); `core recover --void %d` strikes it out", c.Seq, c.Cause, c.Seq)
}

// applyEntry is logentry.Apply, with a panic turned into a *Crash.
func applyEntry(m *state.Machine, data []byte, each func(*state.Applied) bool) (err error) {
	calling := false // a panic in each is the caller's own
	defer func() {
		if calling {
			return
		}
		if cause := recover(); cause != nil {
			err = &Crash{Seq: m.Seq(), Cause: cause}
		}
	}()
	return logentry.Apply(m, data, func(a *state.Applied) bool {
		calling = true
		more := each(a)
		calling = false
		return more
	})
}

// Apply applies a command entry whole, and returns its record.
func Apply(m *state.Machine, data []byte) (*journal.Record, error) {
	var prints []uint32
	err := applyEntry(m, data, func(a *state.Applied) bool {
		if a.TookSeq() {
			prints = append(prints, a.Print)
		}
		return true
	})
	return &journal.Record{Epoch: m.Epoch(), Seq: m.Seq(), Time: m.Time(), Hash: m.Hash(), Prints: prints}, err
}

// openEntry is a command entry that is partly applied.
type openEntry struct {
	*journal.Entry
	commands int    // applied so far
	seqs     int    // of those, how many took a seq
	differs  uint64 // the first seq whose fingerprint was not the recorded one
}

// rest returns what is still to be applied, as an entry of its own.
func (o *openEntry) rest() ([]byte, error) {
	if o.commands == 0 {
		return o.Data, nil
	}
	e, err := logentry.Decode(o.Data)
	if err != nil {
		return nil, err
	}
	e.Commands = e.Commands[o.commands:]
	return e.Append(nil), nil
}

// apply goes on with the open entry. Unless it is told to go past a mismatch,
// it shows the caller no command from the first that differs.
func (w *Walker) apply(each func(*state.Applied) bool) error {
	o, stopped := w.open, false
	data, err := o.rest()
	if err == nil {
		err = applyEntry(w.machine, data, func(a *state.Applied) bool {
			o.commands++
			if !a.TookSeq() {
				return true
			}
			if r := o.Record; r != nil && o.differs == 0 && (o.seqs >= len(r.Prints) || r.Prints[o.seqs] != a.Print) {
				o.differs = a.Reply.Seq
			}
			o.seqs++
			if each != nil && (o.differs == 0 || w.opts.PastMismatch) {
				stopped = !each(a)
			}
			return !stopped
		})
	}
	if err != nil {
		return fmt.Errorf("%s: entry %d, after seq %d: %w", w.desc.Name, o.Index, w.checked.Seq, err)
	}
	if stopped {
		return nil
	}
	w.open = nil
	return w.check(o)
}

func (w *Walker) check(o *openEntry) error {
	if o.Record == nil {
		return nil
	}
	now := PositionOf(w.machine, o.Index, o.Term)
	if o.differs == 0 && now == o.Position() {
		if o.seqs != len(o.Record.Prints) {
			return fmt.Errorf("%s: %w", w.desc.Name, frame.Damaged("the record of entry %d, at seq %d, has stray fingerprints", o.Index, now.Seq))
		}
		w.checked = now
		return nil
	}
	if w.mismatch == nil {
		w.mismatch = &Mismatch{
			Source: w.desc.Name, Seq: o.firstDifference(now.Seq), Index: o.Index, What: fmt.Sprintf("the record of entry %d", o.Index),
			Recorded: o.Record.Hash, Replayed: now.Hash,
		}
	}
	if w.opts.PastMismatch {
		return nil
	}
	return w.mismatch
}

func (o *openEntry) firstDifference(lastSeq uint64) uint64 {
	switch {
	case o.differs > 0:
		return o.differs
	case o.seqs < len(o.Record.Prints): // a command is missing from its end
		return lastSeq + 1
	}
	return min(lastSeq-uint64(o.seqs)+1, lastSeq)
}
