// Package wiredoor is the binary door: pipelined frames of msgpack commands on
// one connection, answered in order. docs/wire.md is its specification.
//
// Two goroutines serve a connection. The reader decodes and checks commands
// and proposes them without waiting; the writer waits for each proposal in turn
// and writes all the replies that are ready with one call. The queue between
// them is bounded, and a full one stops the reader, so TCP slows the client.
package wiredoor

import (
	"context"
	"io"
	"net"
	"time"

	"golang.org/x/sync/semaphore"

	"strikebook/internal/gateway"
	"strikebook/internal/gateway/access"
	"strikebook/protocol"
	"strikebook/raftfsm"
)

const maxQueuedTurns = 1024

// A turn is the next thing to answer: a proposal, one command that the door
// refused, or with neither a heartbeat.
type turn struct {
	proposal *raftfsm.Proposal
	refusal  *protocol.Error
	cost     int // held of the gateway's Memory and of the window
}

type session struct {
	*gateway.Gateway
	caller *access.Caller
	conn   net.Conn
	turns  chan turn
	// window keeps one connection to a credential's share of Memory, even on a
	// node without credentials.
	window *semaphore.Weighted
}

// Serve runs a connection until either side ends it, and closes it. in gives
// conn's bytes, with any that the handshake read ahead. Once ctx ends, Serve
// answers what it has taken and says goodbye with ctx's cause.
func Serve(ctx context.Context, g *gateway.Gateway, caller *access.Caller, conn net.Conn, in io.Reader) {
	s := &session{Gateway: g, caller: caller, conn: conn, turns: make(chan turn, maxQueuedTurns),
		window: semaphore.NewWeighted(int64(g.Memory.Share()))}
	defer conn.Close()
	ctx, stopReading := context.WithCancel(ctx)
	defer stopReading()

	var readErr *protocol.Error
	go func() {
		defer close(s.turns)
		readErr = s.read(ctx, in)
	}()
	w := writer{session: s}
	goodbye, connected := w.run()
	stopReading()
	for t := range s.turns {
		s.release(t.cost)
	}
	if goodbye == nil {
		goodbye = readErr
	}
	if connected && goodbye != nil {
		w.sayGoodbye(goodbye)
	}
}

func (s *session) release(cost int) {
	if cost > 0 {
		s.Memory.Give(s.caller, cost)
		s.window.Release(int64(cost))
	}
}

// hold takes cost of the window and of Memory. Where HTTP would refuse, it
// waits; it gives up only when there has been no room for a long time.
func (s *session) hold(ctx context.Context, cost int) error {
	const pause = 2 * time.Millisecond
	if err := s.window.Acquire(ctx, int64(cost)); err != nil {
		return err
	}
	for waited := time.Duration(0); ; waited += pause {
		err := s.Memory.Take(s.caller, cost)
		if err == nil {
			return nil
		}
		if ctx.Err() != nil || waited > s.Limits.WorkTimeout {
			s.window.Release(int64(cost))
			return err
		}
		time.Sleep(pause)
	}
}
