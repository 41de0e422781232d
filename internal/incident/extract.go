package incident

import (
	"context"
	"fmt"
	"io"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/internal/incident/document"
	"strikebook/protocol"
	"strikebook/state"
)

// Extract describes a window of history that was cut into one file.
type Extract struct {
	File  string        `json:"file"`
	Bytes int64         `json:"bytes"`
	First uint64        `json:"first_seq"`
	Last  uint64        `json:"last_seq"`
	Time  protocol.Time `json:"time,omitzero"`
	Hash  state.Hash    `json:"hash"`
}

// Extract writes a window, and the state just before it, to a file that Open
// reads. The window grows to whole journal entries, which carry the hashes.
func (p *Past) Extract(ctx context.Context, window Window, path string) (Extract, error) {
	first, last, err := p.seqs(ctx, window)
	if err != nil {
		return Extract{}, err
	}
	if first > min(last, p.desc.Head.Seq) {
		return Extract{}, p.errEmptyWindow()
	}
	x := Extract{File: path}
	out := &countingWriter{total: &x.Bytes, shown: cli.NewProgress(p.Progress, "extracting (bytes)", 0)}
	defer out.shown.Done()
	err = p.WriteFile(path, func(file io.Writer) error {
		out.Writer = file
		cut, err := history.WriteExtract(ctx, out, p.src, history.AtSeq(first), history.AtSeq(min(last, p.desc.Head.Seq)))
		x.First, x.Last, x.Time, x.Hash = cut.Base.Seq+1, cut.Head.Seq, cut.Head.Time, cut.Head.Hash
		return err
	})
	return x, err
}

type countingWriter struct {
	io.Writer
	total *int64
	shown *cli.Progress
}

func (w *countingWriter) Write(data []byte) (int, error) {
	n, err := w.Writer.Write(data)
	*w.total += int64(n)
	w.shown.Set(*w.total)
	return n, err
}

// Document says what was written.
func (x Extract) Document() *document.Document {
	return &document.Document{
		Title:    fmt.Sprintf("Wrote %s: seq %d to %d and the state before them, in %s.", x.File, x.First, x.Last, cli.Plural(x.Bytes, "byte")),
		Subtitle: "Every replay verb reads it in place of a directory. It shows all firms' orders and hidden prices.",
	}
}
