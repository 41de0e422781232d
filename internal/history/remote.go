package history

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"net/url"
	"strconv"

	"strikebook/internal/frame"
	"strikebook/journal"
)

// A request is a URL query: part=description, part=snapshot&first=INDEX or
// part=entries&first=INDEX&last=INDEX, and cluster=ID once that is known. The
// answer is one frame stream: a verdict, then the part. A failure after the
// verdict leaves the stream without its end, which the reader sees.
const (
	partDescription = "description"
	partSnapshot    = "snapshot"
	partEntries     = "entries"
)

type verdict struct {
	Error       string
	NotHeld     bool
	Description Description
}

// ErrBadRequest marks a request that Serve cannot read. It has written nothing.
var ErrBadRequest = errors.New("ask for part=description, part=snapshot&first=INDEX or part=entries&first=INDEX&last=INDEX")

// Serve answers one request of a Remote from src. It gives only confirmed history.
func Serve(ctx context.Context, src Source, request []byte, to io.Writer) error {
	query, err := url.ParseQuery(string(request))
	if err != nil {
		return ErrBadRequest
	}
	first, firstErr := strconv.ParseUint(query.Get("first"), 10, 64)
	last, lastErr := strconv.ParseUint(query.Get("last"), 10, 64)

	w := frame.NewWriter(to, frame.History)
	d, err := src.Describe()
	if want := query.Get("cluster"); err == nil && want != "" && want != d.Cluster {
		err = fmt.Errorf("%s belongs to cluster %s, not %s", d.Name, d.Cluster, want)
	}
	switch part := query.Get("part"); {
	case err != nil:
		return refuse(w, err)
	case part == partDescription:
		return errors.Join(w.WriteValue(verdict{Description: d}), w.Close())
	case part == partSnapshot && firstErr == nil:
		return serveSnapshot(w, src, first)
	case part == partEntries && firstErr == nil && lastErr == nil && first > 0:
		if run, ok := d.runFrom(first - 1); !ok || last > run.Last {
			return refuse(w, fmt.Errorf("%s: entries %d to %d are %w", d.Name, first, last, journal.ErrNotHeld))
		}
		if err := w.WriteValue(verdict{}); err != nil {
			return err
		}
		return writeEntries(w, Until(ctx, src.Entries(journal.Span{First: first, Last: last})))
	}
	return ErrBadRequest
}

func refuse(w *frame.Writer, cause error) error {
	notHeld := errors.Is(cause, journal.ErrNotHeld) || errors.Is(cause, fs.ErrNotExist)
	return errors.Join(w.WriteValue(verdict{Error: cause.Error(), NotHeld: notHeld}), w.Close())
}

func serveSnapshot(w *frame.Writer, src Source, index uint64) error {
	file, err := src.Snapshot(index)
	if err != nil {
		return refuse(w, err)
	}
	defer file.Close()
	if err := w.WriteValue(verdict{}); err != nil {
		return err
	}
	if _, err := io.Copy(w, file); err != nil {
		return err
	}
	return w.Close()
}

// Call carries one request to a node's Serve, and returns what that writes.
type Call func(ctx context.Context, request []byte) (io.ReadCloser, error)

// Remote returns the history of the node that call reaches, for as long as ctx
// lasts. Unless cluster is empty, a node of any other cluster refuses.
func Remote(ctx context.Context, cluster string, call Call) Source {
	return &remote{ctx: ctx, cluster: cluster, call: call}
}

type remote struct {
	ctx     context.Context
	cluster string
	call    Call
}

// refusal is another node's error.
type refusal struct{ verdict }

func (r *refusal) Error() string { return r.verdict.Error }

func (r *refusal) Is(target error) bool {
	return r.NotHeld && (target == journal.ErrNotHeld || target == fs.ErrNotExist)
}

type answer struct {
	*frame.Reader
	io.Closer
	verdict
}

func (r *remote) ask(part string, s journal.Span) (*answer, error) {
	query := url.Values{"part": {part}, "cluster": {r.cluster}, "first": {fmt.Sprint(s.First)}, "last": {fmt.Sprint(s.Last)}}
	body, err := r.call(r.ctx, []byte(query.Encode()))
	if err != nil {
		return nil, err
	}
	a := &answer{Closer: body}
	if a.Reader, err = frame.NewReader(body, frame.History); err == nil {
		err = a.ReadValue(&a.verdict)
	}
	if err != nil {
		err = errTransfer(err)
	} else if a.Error != "" {
		err = &refusal{a.verdict}
	}
	if err != nil {
		_ = body.Close()
		return nil, err
	}
	return a, nil
}

func errTransfer(cause error) error { return fmt.Errorf("the node's answer broke off: %w", cause) }

func (r *remote) Describe() (Description, error) {
	a, err := r.ask(partDescription, journal.Span{})
	if err != nil {
		return Description{}, err
	}
	defer a.Close()
	return a.Description, a.Drain()
}

func (r *remote) Snapshot(index uint64) (io.ReadCloser, error) {
	a, err := r.ask(partSnapshot, journal.Span{First: index})
	if err != nil {
		return nil, err
	}
	return a, nil
}

func (r *remote) Entries(s journal.Span) iter.Seq2[journal.Entry, error] {
	return func(yield func(journal.Entry, error) bool) {
		if s.First > s.Last {
			return
		}
		a, err := r.ask(partEntries, s)
		if err != nil {
			yield(journal.Entry{}, err)
			return
		}
		defer a.Close()
		if _, err := readEntries(a.Reader, s, s, yield); err != nil {
			yield(journal.Entry{}, errTransfer(err))
		}
	}
}

func (r *remote) Close() error { return nil }
