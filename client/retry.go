package client

import (
	"context"
	"errors"
	"fmt"
	"time"

	"strikebook/internal/wire"
	"strikebook/protocol"
)

const (
	firstPause   = 2 * time.Millisecond
	longestPause = 250 * time.Millisecond

	defaultTimeout = 10 * time.Second
	// A wrong address should not take long to report, yet a node that is just
	// starting should be waited for.
	defaultFirstContact = 3 * time.Second
)

var errClosed = errors.New("the client was closed")

func unanswered(message string, unknown bool) *protocol.Error {
	return &protocol.Error{Code: protocol.CodeUnavailable, Message: message, Unknown: unknown}
}

// givenUp is the error of what the client will not try again. It keeps the code
// of a refusal.
func givenUp(cause error) *protocol.Error {
	failure := unanswered(cause.Error(), false)
	if refusal, ok := errors.AsType[*protocol.Error](cause); ok {
		failure.Code = refusal.Code
	}
	return failure
}

// passing reports whether another try, or another node, may do better.
func passing(err error) bool {
	refusal, ok := errors.AsType[*protocol.Error](err)
	if !ok {
		return !errors.Is(err, wire.ErrMalformed) && !errors.Is(err, wire.ErrTooLarge)
	}
	switch refusal.Code {
	case protocol.CodeNoLeader, protocol.CodeUnavailable, protocol.CodeOverloaded, protocol.CodeRateLimited:
		return true
	}
	return false
}

// pause waits before another try at what has been failing with err since the
// given time, or returns the reason to give up. The pause is a tenth of the
// outage so far, so a quick election is noticed quickly and a long outage is
// not made worse.
func (c *Client) pause(ctx context.Context, since time.Time, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if !passing(err) {
		return err
	}
	timeout, outage := c.config.Timeout, time.Since(since)
	if !c.nodes.everAnswered() {
		timeout = c.firstContact
	}
	if outage >= timeout {
		return givenUp(fmt.Errorf("gave up after %s: %w", timeout, err))
	}
	if c.config.OnRetry != nil {
		c.config.OnRetry(err, outage)
	}
	select {
	case <-time.After(min(max(outage/10, firstPause), longestPause)):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// bind returns a context that also ends when the client is closed.
func (c *Client) bind(ctx context.Context) (context.Context, context.CancelCauseFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	unbind := context.AfterFunc(c.life, func() { cancel(errClosed) })
	return ctx, func(cause error) { unbind(); cancel(cause) }
}
