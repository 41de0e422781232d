package client

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"time"

	"strikebook/protocol"
)

const defaultWindow = 4096

// StreamConfig describes a stream. The zero value gives a new one.
type StreamConfig struct {
	// Name lets a later process go on with this stream. Only one process may
	// use a name at a time. Empty takes a random name.
	Name string
	// After is the n of the command before the first that will be sent: what
	// Client.StreamPosition gives, or less, to send some commands again.
	After uint64
	// Window is how many commands may be unanswered before Send waits.
	// Zero means 4,096.
	Window int
	// ReuseEvents lets each reply overwrite the Events of the one before, so
	// they hold only until its done returns. That saves most of a stream's garbage.
	ReuseEvents bool
}

// Stream sends commands without waiting for each reply. They are applied in
// order and exactly once: the stream numbers them, keeps each until it is
// answered, and after a failover sends again those that are not.
//
// The first error stops a stream, so that no command overtakes one that failed.
type Stream struct {
	client *Client
	queue  *queue
	cancel context.CancelCauseFunc
	ended  chan struct{}
}

// NewStream starts a stream, on a connection of its own. The caller must call Close.
func (c *Client) NewStream(config StreamConfig) *Stream {
	config.Name = cmp.Or(config.Name, rand.Text()[:16])
	if config.Window <= 0 {
		config.Window = defaultWindow
	}
	ctx, cancel := c.bind(context.Background())
	s := &Stream{client: c, queue: newQueue(config), cancel: cancel, ended: make(chan struct{})}
	go s.run(ctx)
	return s
}

// Name returns the stream's name.
func (s *Stream) Name() string { return s.queue.name }

// Send queues a command, and waits only if the window is full. The caller may
// reuse the command's memory at once. A command that already has a Stream and
// an N keeps them.
//
// Unless Send returns an error, done is called once with the reply, whose Error
// says if the command failed. Calls of done come in order, on one goroutine;
// they must not wait for this stream. Done may be nil.
func (s *Stream) Send(ctx context.Context, command protocol.Command, done func(protocol.Reply)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return s.queue.add(ctx, &command, done)
}

// Flush waits until every command sent so far is answered. It returns the error
// that stopped the stream, if one did.
func (s *Stream) Flush(ctx context.Context) error { return s.queue.flush(ctx) }

// Close stops the stream at once. Commands still unanswered fail.
func (s *Stream) Close() {
	s.cancel(errors.New("the stream was closed"))
	<-s.ended
}

// run makes one connection after another, for as long as there is work.
func (s *Stream) run(ctx context.Context) {
	defer close(s.ended)
	defer s.cancel(nil)
	for {
		err := s.queue.awaitWork(ctx)
		if err == nil {
			err = s.converse(ctx)
			if since, waiting := s.queue.waitingSince(); waiting {
				err = s.client.pause(ctx, since, err)
			} else {
				err = nil // a connection that ends while idle loses nothing
			}
		}
		if err != nil {
			s.queue.abandon(err)
			return
		}
	}
}

// converse connects to the best node, and returns why the connection ended.
func (s *Stream) converse(ctx context.Context) error {
	best, err := s.client.survey(ctx)
	if err != nil {
		return err
	}
	if best.status.Leader == "" {
		return &protocol.Error{Code: protocol.CodeNoLeader, Message: best.url + ": " + cmp.Or(best.status.Problem, "there is no leader")}
	}
	link, err := s.client.upgrade(ctx, best.url)
	if err != nil {
		return err
	}
	c := &connection{client: s.client, queue: s.queue, node: best, link: link, opened: time.Now()}
	return c.serve(ctx)
}
