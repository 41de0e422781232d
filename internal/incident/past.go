package incident

import (
	"errors"
	"fmt"
	"io"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/journal"
)

// Past is one source of history, as it was when it was opened, ready for questions.
type Past struct {
	// Unconfirmed includes the unconfirmed tail in every answer.
	Unconfirmed bool
	// Progress is where long work shows how far it has come, or nil.
	Progress io.Writer
	// Warn, if it is not nil, is told of a doubt that does not spoil an answer.
	Warn func(text string)
	// Overwrite lets WriteFile replace a file that has something in it.
	Overwrite bool

	src   history.Source
	desc  history.Description
	local bool // desc.Name is a path
}

// Open opens a node's data directory, a backup or an extract, and never changes it.
func Open(path string) (*Past, error) {
	src, err := history.Open(nil, path)
	if errors.Is(err, history.ErrNotHistory) {
		return nil, cli.Usage(err)
	} else if err != nil {
		return nil, err
	}
	p, err := Over(src)
	if err != nil {
		return nil, errors.Join(err, src.Close())
	}
	p.local = true
	return p, nil
}

// Over asks its questions of a source that is already open.
func Over(src history.Source) (*Past, error) {
	desc, err := src.Describe()
	return &Past{src: src, desc: desc}, err
}

// Close closes the source.
func (p *Past) Close() error { return p.src.Close() }

// ErrNotFound marks a question about something that the history does not hold.
var ErrNotFound = errors.New("not found")

type notFoundError struct{ error }

func (notFoundError) Is(target error) bool { return target == ErrNotFound }

func notFound(format string, args ...any) error { return notFoundError{fmt.Errorf(format, args...)} }

// Tail is what follows confirmed history in a node's journal. The node wrote
// it, and stopped before it learnt whether a majority had.
type Tail struct {
	Entries  int  `json:"entries"`
	Commands int  `json:"commands"`
	Included bool `json:"included"`
}

// Tail counts the unconfirmed tail.
func (p *Past) Tail() (Tail, error) {
	entries, commands, err := history.Tail(p.src)
	return Tail{Entries: entries, Commands: commands, Included: p.Unconfirmed}, err
}

func (t Tail) String() string {
	switch {
	case t.Commands == 0:
		return "none"
	case t.Included:
		return cli.Plural(t.Commands, "command") + " at the end, included, though the cluster may never have committed that far"
	}
	return cli.Plural(t.Commands, "command") + " at the end, left out; --unconfirmed includes the tail"
}

func (p *Past) firstSeq() uint64 { return p.desc.Extent.Base.Seq + 1 }

// holds says what the source holds, to follow its name in a sentence.
func (p *Past) holds() string {
	if p.desc.Head.Seq < p.firstSeq() {
		return "holds no confirmed command"
	}
	return fmt.Sprintf("holds seq %d to %d", p.firstSeq(), p.desc.Head.Seq)
}

func firstSeqOf(r *journal.Record) uint64 { return r.Seq - uint64(len(r.Prints)) + 1 }
