package client

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"strikebook/internal/wire"
	"strikebook/protocol"
)

const (
	arenaBytes = 64 << 10
	// frameBytes is where a frame is cut. With one more command of the largest
	// size it is still within wire.MaxRequestBytes.
	frameBytes = 128 << 10
)

var errStopped = errors.New("the stream has stopped")

// A call is a command that waits for its reply.
type call struct {
	packed []byte
	done   func(protocol.Reply)
}

// A queue holds a stream's unanswered commands in a ring. Counted from the
// stream's start, answered <= written <= added.
type queue struct {
	name  string
	reuse bool // StreamConfig.ReuseEvents
	ring  []call
	work  chan struct{} // wakes whoever writes

	mu       sync.Mutex
	n        uint64
	command  protocol.Command // being packed; kept here so that it is not allocated
	arena    []byte           // packed commands share blocks, for the same reason
	answered int
	written  int // on the present connection
	added    int
	// doubtful counts from the start through the last command that an earlier
	// connection may have delivered. Those can no longer be said to have failed.
	doubtful int
	since    time.Time       // of the last reply, or of the first command after it
	stopped  *protocol.Error // the first failure
	moved    chan struct{}   // closed at the next reply; nil if nobody waits
}

func newQueue(config StreamConfig) *queue {
	return &queue{name: config.Name, reuse: config.ReuseEvents, n: config.After, ring: make([]call, config.Window), work: make(chan struct{}, 1)}
}

func (q *queue) add(ctx context.Context, command *protocol.Command, done func(protocol.Reply)) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.stopped == nil && q.added-q.answered == len(q.ring) {
		if err := q.awaitReply(ctx); err != nil {
			return err
		}
	}
	if q.stopped != nil {
		return fmt.Errorf("%w: %w", errStopped, q.stopped)
	}
	packed, err := q.pack(command)
	if err != nil {
		return err
	}
	if q.added == q.answered {
		q.since = time.Now()
	}
	if q.added == q.written {
		q.wake()
	}
	q.ring[q.added%len(q.ring)] = call{packed, done}
	q.added++
	return nil
}

// pack numbers a command and encodes it.
func (q *queue) pack(command *protocol.Command) ([]byte, error) {
	n := q.n
	if q.command = *command; command.Stream == "" {
		n++
		q.command.Stream, q.command.N = q.name, n
	}
	if err := q.command.Validate(); err != nil {
		return nil, &protocol.Error{Code: protocol.CodeUnreadable, Message: err.Error()}
	}
	if cap(q.arena) < 256 {
		q.arena = make([]byte, 0, arenaBytes)
	}
	packed := q.command.AppendPack(q.arena)
	q.n, q.arena = n, packed[len(packed):]
	return packed, nil
}

func (q *queue) wake() {
	select {
	case q.work <- struct{}{}:
	default:
	}
}

// awaitReply lets go of the lock until more commands are answered.
func (q *queue) awaitReply(ctx context.Context) error {
	if q.moved == nil {
		q.moved = make(chan struct{})
	}
	moved := q.moved
	q.mu.Unlock()
	defer q.mu.Lock()
	select {
	case <-moved:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (q *queue) flush(ctx context.Context) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	for target := q.added; q.answered < target; {
		if err := q.awaitReply(ctx); err != nil {
			return err
		}
	}
	if q.stopped != nil {
		return q.stopped
	}
	return nil
}

func (q *queue) failure() *protocol.Error {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.stopped
}

// waitingSince says how long unanswered commands have gone without any reply.
func (q *queue) waitingSince() (since time.Time, waiting bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.since, q.answered < q.added
}

// inFlight reports whether the present connection owes replies.
func (q *queue) inFlight() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.answered < q.written
}

// awaitWork returns nil when there is a command to send.
func (q *queue) awaitWork(ctx context.Context) error {
	for {
		if q.failure() != nil {
			return &protocol.Error{Code: protocol.CodeSequenceGap, Message: "not sent, because an earlier command of the stream failed"}
		}
		if _, waiting := q.waitingSince(); waiting {
			return nil
		}
		select {
		case <-q.work:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// frame adds a frame of unwritten commands to b, and reports whether it did.
func (q *queue) frame(b *wire.Builder) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.written == q.added || q.stopped != nil {
		return false
	}
	b.Begin(wire.Commands)
	for last := min(q.added, q.written+wire.MaxCommands); q.written < last && b.Len() < frameBytes; q.written++ {
		b.AddPacked(q.ring[q.written%len(q.ring)].packed, 1)
	}
	b.End()
	return true
}

// answer settles the next count commands with the replies that next gives.
// Callbacks run outside the lock; until answered moves, their slots stay put.
func (q *queue) answer(count int, next func() (protocol.Reply, error)) (err error) {
	q.mu.Lock()
	first, owed, doubtful := q.answered, q.written-q.answered, q.doubtful
	q.mu.Unlock()
	if count > owed {
		return fmt.Errorf("%w: it has replies to commands that were not sent", wire.ErrMalformed)
	}
	at := first
	for ; at < first+count; at++ {
		var reply protocol.Reply
		if reply, err = next(); err != nil {
			break
		}
		if reply.Error != nil {
			failure := *reply.Error
			failure.Unknown = failure.Code != protocol.CodeStreamConflict && at < doubtful
			reply.Error = &failure
			q.stop(&failure)
		}
		slot := &q.ring[at%len(q.ring)]
		if slot.done != nil {
			slot.done(reply)
		}
		*slot = call{}
	}
	if at > first {
		q.advance(at)
	}
	return err
}

func (q *queue) advance(answered int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.answered, q.since = answered, time.Now()
	if q.moved != nil {
		close(q.moved)
		q.moved = nil
	}
}

func (q *queue) stop(failure *protocol.Error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.stopped == nil {
		q.stopped = failure
	}
}

// rewind readies the unanswered commands for another connection. Delivered
// says whether the last one may have got them applied.
func (q *queue) rewind(delivered bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if delivered {
		q.doubtful = max(q.doubtful, q.written)
	}
	q.written = q.answered
}

// abandon stops the stream and fails what is unanswered. No connection is open.
func (q *queue) abandon(cause error) {
	failure := givenUp(cause)
	q.mu.Lock()
	if q.stopped == nil {
		q.stopped = &protocol.Error{Code: failure.Code, Message: failure.Message, Unknown: q.answered < q.doubtful}
	}
	q.written = q.added
	count := q.added - q.answered
	q.mu.Unlock()
	_ = q.answer(count, func() (protocol.Reply, error) { return protocol.Reply{Error: failure}, nil }) // next cannot fail
}
