package history

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"math"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/frame"
	"strikebook/journal"
	"strikebook/snapshots"
)

// Window is what an extract or a backup holds: the commands after Base, up to Head.
type Window struct {
	Cluster string           `json:"cluster"`
	Base    journal.Position `json:"base"`
	Head    journal.Position `json:"head"`
	// Last is the index of the last entry. Raft's own may follow Head.
	Last uint64 `json:"last"`
}

// WriteExtract writes the commands from one mark to another, with the state
// before them, as one file. It widens the window to whole entries, so that they
// keep their records. A nil from is the start of history, and a to that is nil
// or never reached is its confirmed end.
//
// An extract is one frame stream: a Window, a snapshot file as one field, and
// the entries that follow it. The snapshot is empty at the start of history.
func WriteExtract(ctx context.Context, out io.Writer, src Source, from, to Mark) (Window, error) {
	w, window, err := findWindow(ctx, src, from, to)
	if err != nil {
		return window, err
	}
	var snapshot bytes.Buffer
	if window.Base.Index > 0 {
		if err := snapshots.Encode(&snapshot, snapshots.Header{Position: window.Base}, w.Machine().Capture()); err != nil {
			return window, err
		}
	}
	stream := frame.NewWriter(out, frame.Extract)
	if err := errors.Join(stream.WriteValue(window), stream.WriteField(snapshot.Bytes())); err != nil {
		return window, err
	}
	return window, writeEntries(stream, Until(ctx, src.Entries(window.span())))
}

// findWindow returns a closed walker that stands at the window's base.
func findWindow(ctx context.Context, src Source, from, to Mark) (*Walker, Window, error) {
	w, err := Walk(src, from, Options{})
	if err != nil {
		return nil, Window{}, err
	}
	defer w.Close()
	window := Window{Cluster: w.desc.Cluster, Head: w.desc.Head}
	if from != nil {
		first, found, err := Locate(src, from)
		if err == nil && !found {
			err = fmt.Errorf("%s ends at seq %d (%s), so that window is %w", w.desc.Name, window.Head.Seq, window.Head.Time, journal.ErrNotHeld)
		}
		if err == nil {
			err = w.RunThrough(ctx, first.Index-1)
		}
		if err != nil {
			return nil, window, err
		}
	}
	if window.Base = w.Checked(); to != nil {
		last, found, err := Locate(src, to)
		if err != nil {
			return nil, window, err
		} else if found {
			window.Head = last.Position()
		}
	}
	if window.Last = window.Head.Index; window.Last < window.Base.Index {
		return nil, window, errors.New("the window ends before it begins")
	}
	return w, window, nil
}

func (w Window) span() journal.Span { return journal.Span{First: w.Base.Index + 1, Last: w.Last} }

type extract struct {
	file vfs.File
	path string
	Window
}

func openExtract(fsys vfs.FS, path string) (Source, error) {
	file, err := fsys.Open(path)
	if err != nil {
		return nil, err
	}
	x := &extract{file: file, path: path}
	magic := make([]byte, len(frame.Extract.Magic))
	if _, err = file.ReadAt(magic, 0); err != nil || string(magic) != frame.Extract.Magic {
		err = fmt.Errorf("%s %w", path, ErrNotHistory)
	} else if _, x.Window, err = x.header(); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return x, nil
}

func (x *extract) header() (r *frame.Reader, w Window, err error) {
	if r, err = frame.NewReader(io.NewSectionReader(x.file, 0, math.MaxInt64), frame.Extract); err != nil {
		return nil, w, err
	}
	if err = r.ReadValue(&w); err == nil && (w.Last < w.Base.Index || w.Last == math.MaxUint64) {
		err = frame.Damaged("its window is impossible")
	}
	return r, w, err
}

// begin returns the snapshot, and a reader that stands at the first entry.
func (x *extract) begin() (*frame.Reader, []byte, error) {
	r, _, err := x.header()
	if err != nil {
		return nil, nil, err
	}
	snapshot, err := r.ReadField(math.MaxInt32)
	if errors.Is(err, io.EOF) {
		err = frame.Damaged("it ends before its snapshot")
	}
	return r, snapshot, err
}

func (x *extract) Describe() (Description, error) {
	d := Description{
		Name: x.path, Kind: KindExtract, Cluster: x.Cluster, Head: x.Head,
		Extent: journal.Extent{Base: x.Base, Confirmed: x.Last, Last: x.Last},
	}
	if x.Base.Index > 0 {
		d.Snapshots = []Snapshot{{Position: x.Base, Name: x.path}}
	}
	return d, nil
}

func (x *extract) Snapshot(index uint64) (io.ReadCloser, error) {
	if index != x.Base.Index {
		return nil, fs.ErrNotExist
	}
	_, snapshot, err := x.begin()
	return io.NopCloser(bytes.NewReader(snapshot)), err
}

func (x *extract) Entries(want journal.Span) iter.Seq2[journal.Entry, error] {
	return func(yield func(journal.Entry, error) bool) {
		if want.First > want.Last {
			return
		}
		r, _, err := x.begin()
		if held := x.span(); want.First < held.First || want.Last > held.Last {
			err = fmt.Errorf("entries %d to %d are %w", want.First, want.Last, journal.ErrNotHeld)
		}
		if err == nil {
			_, err = readEntries(r, x.span(), want, yield)
		}
		if err != nil {
			yield(journal.Entry{}, fmt.Errorf("%s: %w", x.path, err))
		}
	}
}

func (x *extract) Close() error { return x.file.Close() }
