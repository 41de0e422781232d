// Package send applies a command file to a live cluster: in order, exactly once,
// and in such a way that an interrupted run can go on.
package send

import (
	"context"
	"errors"
	"fmt"
	"io"
	"syscall"
	"time"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/protocol"
)

// overlap is how many commands a resumed run sends again. The cluster takes
// them as repeats, or else refuses them, which shows that the file has changed.
const overlap = 64

// Config holds the argument and flags of core send.
type Config struct {
	File *protocol.File
	Name string // of the file, for messages
	// Stream makes the run skip what that stream has already applied. Empty
	// takes a new stream.
	Stream   string
	Events   io.Writer // nil prints none
	JSON     bool      // prints them as JSON Lines
	Progress io.Writer // may be nil
}

// Summary says what a run did.
type Summary struct {
	Applied int
	Skipped int // applied by an earlier run
	Refused int // by the rules; these count as applied
	Unshown int // applied, but their events were lost in a failover
	Seq     uint64
	Took    time.Duration
}

func (s Summary) String() string {
	text := fmt.Sprintf("sent %s in %s", cli.Plural(s.Applied, "command"), cli.Duration(s.Took))
	if s.Seq > 0 {
		text += fmt.Sprintf(", up to seq %d", s.Seq)
	}
	if s.Refused > 0 {
		text += "; the exchange refused " + cli.Count(s.Refused)
	}
	if s.Skipped > 0 {
		text += "; skipped " + cli.Count(s.Skipped) + " that the stream had already applied"
	}
	if s.Unshown > 0 {
		text += "; the events of " + cli.Count(s.Unshown) + " are only in the feed"
	}
	return text
}

// run is the state of one sending. Callbacks of the stream change it, and the sending
// goroutine looks at it only after a flush.
type run struct {
	Config
	Summary
	client   *client.Client
	events   *cli.EventWriter // nil if none are printed
	progress *cli.Progress
	stream   *client.Stream
	failure  error // of the first command that failed
	auctions auctions
}

// Run sends the file. An error says where it stopped and how to go on.
func Run(ctx context.Context, c *client.Client, cfg Config) (Summary, error) {
	if cfg.Events != nil && cli.IsTerminal(cfg.Events) {
		cfg.Progress = nil // the events show it, and a bar would tear them
	}
	r, start := &run{Config: cfg, client: c, auctions: auctions{}}, time.Now()
	if cfg.Events != nil {
		r.events = cli.NewEventWriter(cfg.Events, cfg.JSON)
	}
	r.progress = cli.NewProgress(cfg.Progress, "sending", int64(cfg.File.Len()))
	defer r.progress.Done()
	done, err := r.position(ctx)
	if err != nil {
		return Summary{}, err
	}
	r.stream = c.NewStream(client.StreamConfig{Name: cfg.Stream, After: done - min(done, overlap)})
	err = r.sendAll(ctx, done)
	r.stream.Close()
	if err != nil {
		err = r.explain(ctx, err, done)
	}
	r.Took = time.Since(start)
	return r.Summary, errors.Join(err, r.flushEvents())
}

// position checks the file, and returns how much of it the stream has applied.
func (r *run) position(ctx context.Context) (done uint64, err error) {
	var numbered uint64
	for line := range r.File.Lines() {
		if line.Command.Voided {
			return 0, cli.Usagef("%s:%d: a voided command cannot be sent; take the line out", r.Name, line.Number)
		}
		if live(line.Command).Stream == "" {
			numbered++
		}
	}
	if r.Stream == "" {
		return 0, nil
	}
	probe := protocol.Command{Body: new(protocol.Tick), Stream: r.Stream, N: 1}
	if err := probe.Validate(); err != nil {
		return 0, cli.Usagef("--stream: %w", err)
	}
	if done, err = r.client.StreamPosition(ctx, r.Stream); err == nil && done > numbered {
		err = fmt.Errorf("stream %q has applied %s, and %s has only %d; %s", r.Stream, cli.Plural(done, "command"), r.Name, numbered, otherFile)
	}
	return done, err
}

const otherFile = "a stream goes on with the file that it began, so give another file another --stream"

// live drops what an export says of a command's first sending.
func live(c protocol.Command) protocol.Command {
	if c.Sender != "" {
		c.Sender, c.Stream, c.N = "", "", 0
	}
	return c
}

func (r *run) sendAll(ctx context.Context, done uint64) error {
	var n uint64
	for line := range r.File.Lines() {
		line.Command = live(line.Command)
		resumed, numbered := n < done, line.Command.Stream == ""
		if numbered {
			n++
		}
		var err error
		switch {
		case resumed:
			err = r.skip(ctx, line, numbered && n+overlap > done, n == done)
		case line.After.Value > 0:
			err = r.sendLater(ctx, line)
		default:
			err = r.send(ctx, line, r.show)
		}
		if err != nil {
			return err
		}
	}
	return r.stream.Flush(ctx)
}

func (r *run) skip(ctx context.Context, line protocol.Line, compare, last bool) error {
	r.Skipped++
	r.progress.Add(1)
	if !compare {
		return nil
	}
	if err := r.send(ctx, line, func(protocol.Reply) {}); err != nil || !last {
		return err
	}
	return r.stream.Flush(ctx) // nothing new may follow a repeat that turns out to differ
}

func (r *run) send(ctx context.Context, line protocol.Line, applied func(protocol.Reply)) error {
	number := line.Number
	return r.stream.Send(ctx, line.Command, func(reply protocol.Reply) {
		if reply.Error == nil {
			applied(reply)
		} else if r.failure == nil {
			r.failure = fmt.Errorf("%s:%d: %w", r.Name, number, reply.Error)
		}
	})
}

// sendLater counts its wait from the reply to the line before, so that at least
// that long lies between the two in the journal.
func (r *run) sendLater(ctx context.Context, line protocol.Line) error {
	if err := r.stream.Flush(ctx); err != nil {
		return err
	}
	if err := r.flushEvents(); err != nil {
		return err
	}
	select {
	case <-time.After(line.After.Value):
	case <-ctx.Done():
		return ctx.Err()
	}
	if len(r.auctions) == 0 {
		return r.send(ctx, line, r.show)
	}
	return r.sendAfterTimers(ctx, line)
}

func (r *run) show(reply protocol.Reply) {
	r.progress.Add(1)
	r.Applied++
	r.Seq = max(r.Seq, reply.Seq)
	if reply.Rejection() != nil {
		r.Refused++
	}
	if reply.Duplicate && reply.Seq == 0 {
		r.Unshown++
	}
	r.print(reply.Events)
}

func (r *run) print(events []protocol.Event) {
	if r.events != nil {
		r.auctions.note(events)
		_ = r.events.Write(events...) // an error sticks, and flushEvents reports it
	}
}

func (r *run) flushEvents() error {
	if r.events == nil {
		return nil
	}
	// A reader that has seen enough, such as head, is no reason to leave a file half sent.
	if err := r.events.Flush(); !errors.Is(err, syscall.EPIPE) {
		return err
	}
	return nil
}

func (r *run) explain(ctx context.Context, err error, done uint64) error {
	if ctx.Err() != nil {
		err = errors.New("interrupted")
	} else if r.failure != nil {
		err = r.failure
	}
	refusal, _ := errors.AsType[*protocol.Error](err)
	switch {
	case refusal != nil && refusal.Code == protocol.CodeStreamConflict && done > 0 && r.Applied == 0:
		return fmt.Errorf("%w\n%s", err, otherFile)
	case refusal != nil && !refusal.Unknown && r.Applied == 0 && done == 0:
		return fmt.Errorf("%w\nNothing was applied", err)
	}
	return fmt.Errorf("%w\n%s of %s commands are known to be applied. To go on from there, send the same file with --stream %q",
		err, cli.Count(r.Applied+r.Skipped), cli.Count(r.File.Len()), r.stream.Name())
}
