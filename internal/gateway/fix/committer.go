package fix

import (
	"context"
	"errors"
	"time"

	"strikebook/protocol"
)

const (
	// windowBytes bounds what one session has read and not yet committed.
	windowBytes = 2 << 20
	// batchBytes keeps a batch, with one more message of any size, within a journal entry.
	batchBytes = 1 << 20
	batchJobs  = 1024
)

// A job is the commands of one message, which must share a journal entry.
type job struct {
	commands []protocol.Command
	cost     int // held of the window
}

// commit journals the queue until it is closed. Each batch is all that came
// while the one before was in flight. After a failure it only empties the queue:
// the firm will be asked for those messages again, wherever it next logs on.
func (c *connection) commit() (err error) {
	counter := c.Metrics.Commands.WithLabelValues("fix")
	for batch := range c.queue {
		for jobs := 1; jobs < batchJobs && batch.cost < batchBytes && len(c.queue) > 0; jobs++ {
			next := <-c.queue
			batch = job{append(batch.commands, next.commands...), batch.cost + next.cost}
		}
		if err == nil {
			counter.Add(float64(len(batch.commands)))
			ctx, cancel := context.WithTimeout(c.working, c.Limits.WorkTimeout)
			if err = c.submit(ctx, batch.commands); err != nil {
				c.abort(err)
			}
			cancel()
		}
		c.window.Release(batch.cost)
	}
	return err
}

// submit sends commands again until it knows what became of them, so that a
// session on a follower outlives a change of leader. Their numbers make that safe.
func (c *connection) submit(ctx context.Context, commands []protocol.Command) error {
	const retryAfter = 10 * time.Millisecond
	for {
		proposal := c.Node.NewPipeline().Propose(commands)
		replies, err := proposal.Wait(ctx)
		if err == nil {
			defer proposal.Release()
			return firstError(replies)
		}
		failure, _ := errors.AsType[*protocol.Error](err)
		passing := failure != nil && (failure.Unknown || failure.Code == protocol.CodeOverloaded || failure.Code == protocol.CodeUnavailable)
		if !passing || c.Node.Err() != nil || !pause(ctx, retryAfter) {
			return err
		}
	}
}

func firstError(replies []protocol.Reply) error {
	for i := range replies {
		if replies[i].Error != nil {
			return replies[i].Error
		}
	}
	return nil
}
