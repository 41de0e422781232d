package raftfsm

import (
	"context"
	"sync"
	"time"
)

// A broadcast wakes everyone who waits for it, and costs next to nothing when
// no one does.
type broadcast struct {
	mu sync.Mutex
	ch chan struct{}
}

// next returns a channel that the next send closes. Take it before looking at
// whatever the broadcast is about.
func (b *broadcast) next() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.ch == nil {
		b.ch = make(chan struct{})
	}
	return b.ch
}

func (b *broadcast) send() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.ch != nil {
		close(b.ch)
		b.ch = nil
	}
}

// A bell wakes one goroutine, now or when it next listens.
type bell chan struct{}

func newBell() bell { return make(bell, 1) }

func (b bell) ring() {
	select {
	case b <- struct{}{}:
	default:
	}
}

// heard waits for the bell, and returns false if ctx ends first.
func (b bell) heard(ctx context.Context) bool {
	select {
	case <-b:
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}

// sleep reports whether d passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}

// until reports whether done came true, trying at each interval, before ctx ended.
func until(ctx context.Context, interval time.Duration, done func() bool) bool {
	for !done() {
		if !sleep(ctx, interval) {
			return false
		}
	}
	return true
}

// either returns a context that ends with a or b, or after the timeout.
func either(a, b context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(a, timeout)
	detach := context.AfterFunc(b, cancel)
	return ctx, func() { detach(); cancel() }
}

// Slots bound how many do something at once. Unlike a mutex they can be given up on.
type slots chan struct{}

func (s slots) acquire(ctx context.Context) error {
	select {
	case s <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s slots) release() { <-s }

func isClosed(ch <-chan struct{}) bool {
	select {
	case <-ch:
		return true
	default:
		return false
	}
}
