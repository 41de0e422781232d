package gateway

import (
	"context"
	"time"

	"golang.org/x/sync/semaphore"

	"strikebook/internal/gateway/access"
)

// Window is one connection's part of Memory, for a door that slows its callers
// down. It holds even on a node without credentials.
type Window struct {
	g      *Gateway
	caller *access.Caller
	room   *semaphore.Weighted
}

// NewWindow returns a window of at most a credential's share.
func (g *Gateway) NewWindow(caller *access.Caller, bytes int) *Window {
	return &Window{g, caller, semaphore.NewWeighted(int64(min(bytes, g.Memory.Share())))}
}

// Hold takes cost of the window and of Memory. Where HTTP would refuse, it
// waits; it gives up only when there has been no room for a long time.
func (w *Window) Hold(ctx context.Context, cost int) error {
	const pause = 2 * time.Millisecond
	if err := w.room.Acquire(ctx, int64(cost)); err != nil {
		return err
	}
	for waited := time.Duration(0); ; waited += pause {
		err := w.g.Memory.Take(w.caller, cost)
		if err == nil {
			return nil
		}
		if ctx.Err() != nil || waited > w.g.Limits.WorkTimeout {
			w.room.Release(int64(cost))
			return err
		}
		time.Sleep(pause)
	}
}

// Release gives back what Hold took.
func (w *Window) Release(cost int) {
	if cost > 0 {
		w.g.Memory.Give(w.caller, cost)
		w.room.Release(int64(cost))
	}
}
