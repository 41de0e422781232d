package archive

import (
	"context"
	"crypto/sha256"
	"fmt"
	"hash"
	"iter"
	"slices"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/hashicorp/raft"

	"strikebook/internal/durable"
	"strikebook/internal/history"
	"strikebook/internal/logentry"
	"strikebook/journal"
	"strikebook/state"
)

const (
	// segmentBytes is how much of entries, before compression, ends a segment.
	segmentBytes = 32 << 20

	// Following makes several small segments a second. Every mergeCount of one
	// tier become one of the next, if that would be at most mergedBytes.
	mergeCount  = 32
	mergedBytes = 16 << 20
	// mergeGrace is how long merged segments stay, for whoever is still reading
	// or copying by an older manifest.
	mergeGrace = time.Hour
)

// listed is a file being written for the manifest.
type listed struct {
	*durable.File
	sum   hash.Hash
	bytes int64
}

func createListed(fsys vfs.FS, path string) (*listed, error) {
	file, err := durable.Create(fsys, path)
	if err != nil {
		return nil, targetError{err}
	}
	return &listed{File: file, sum: sha256.New()}, nil
}

func (l *listed) Write(data []byte) (int, error) {
	n, err := l.File.Write(data)
	l.sum.Write(data[:n])
	l.bytes += int64(n)
	if err != nil {
		return n, targetError{err}
	}
	return n, nil
}

func (l *listed) commit(path string, f history.File) (history.File, error) {
	f.Bytes, f.SHA256 = l.bytes, state.Hash(l.sum.Sum(nil))
	if err := l.CommitAs(path); err != nil {
		return f, targetError{err}
	}
	return f, nil
}

// copyEntries copies a span into as many segments as it needs.
func (w *Writer) copyEntries(ctx context.Context, src history.Source, span journal.Span) error {
	next, stop := iter.Pull2(history.Until(ctx, src.Entries(span)))
	defer stop()
	for w.backup.Last() < span.Last {
		m := w.backup.Manifest
		f := history.File{First: m.Last() + 1, Last: m.Last(), End: m.Head()}
		err := w.writeSegment(&f, func(yield func(journal.Entry, error) bool) {
			for size := 0; size < segmentBytes && f.Last < span.Last; {
				e, err, _ := next()
				if err == nil {
					err = w.advance(&f, &e)
				}
				if size += len(e.Data); !yield(e, err) {
					return
				}
			}
		})
		if err != nil {
			return err
		}
		m.Segments = append(slices.Clip(m.Segments), f)
		if err := w.publish(m); err != nil {
			return err
		}
	}
	return nil
}

// advance moves a segment's end past e, having checked what can be checked
// without applying it.
func (w *Writer) advance(f *history.File, e *journal.Entry) error {
	if f.Last++; e.Index != f.Last {
		return fmt.Errorf("the node did not send entry %d", f.Last)
	}
	if e.Type != raft.LogCommand {
		return nil
	}
	if _, err := logentry.DecodeHeader(e.Data); err != nil {
		return fmt.Errorf("the node's entry %d, after seq %d: %w", e.Index, f.End.Seq, err)
	}
	if e.Record == nil || e.Record.Seq != f.End.Seq+uint64(len(e.Record.Prints)) {
		return fmt.Errorf("the node's entry %d has no record that follows seq %d", e.Index, f.End.Seq)
	}
	if f.End = e.Position(); w.Progress != nil {
		w.Progress(f.End.Seq)
	}
	return nil
}

// writeSegment names the file for what f says once the entries are written.
func (w *Writer) writeSegment(f *history.File, entries iter.Seq2[journal.Entry, error]) error {
	b := &w.backup
	to, err := createListed(b.FS, history.SegmentPath(b.FS, b.Dir, f.Span()))
	if err != nil {
		return err
	}
	defer to.Abort()
	if err := history.WriteSegment(to, entries); err != nil {
		return err
	}
	*f, err = to.commit(history.SegmentPath(b.FS, b.Dir, f.Span()), *f)
	return err
}

// merge keeps the number of segments, and so the manifest, small.
func (w *Writer) merge() error {
	m := w.backup.Manifest
	first := len(m.Segments) - mergeCount
	if first < 0 {
		return nil
	}
	parts, merged := m.Segments[first:], m.Segments[len(m.Segments)-1]
	var bytes int64
	for _, part := range parts {
		if bytes += part.Bytes; part.Tier != merged.Tier || bytes > mergedBytes {
			return nil
		}
	}
	merged.First, merged.Tier = parts[0].First, merged.Tier+1
	if err := w.writeSegment(&merged, w.backup.Entries(merged.Span())); err != nil {
		return targetError{err}
	}
	m.Segments = append(slices.Clip(m.Segments[:first]), merged)
	if err := w.publish(m); err != nil {
		return err
	}
	w.sweep(time.Now().Add(-mergeGrace))
	return w.merge()
}

// sweep removes the unlisted segments that a file written before cutoff has
// replaced. One that it cannot remove only takes up room.
func (w *Writer) sweep(cutoff time.Time) {
	b := &w.backup
	dir := b.FS.PathJoin(b.Dir, history.SegmentsDir)
	names, _ := b.FS.List(dir)
	for _, name := range names {
		var span journal.Span
		if _, err := fmt.Sscanf(name, "%d-%d", &span.First, &span.Last); err != nil || history.SegmentPath(b.FS, b.Dir, span) != b.FS.PathJoin(dir, name) {
			continue
		}
		i := slices.IndexFunc(b.Segments, func(f history.File) bool { return f.Last >= span.Last })
		if i < 0 || b.Segments[i].Span() == span {
			continue
		}
		if info, err := b.FS.Stat(history.SegmentPath(b.FS, b.Dir, b.Segments[i].Span())); err == nil && info.ModTime().Before(cutoff) {
			_ = b.FS.Remove(b.FS.PathJoin(dir, name))
		}
	}
}
