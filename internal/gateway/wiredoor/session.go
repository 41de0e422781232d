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
	window *gateway.Window
}

// Serve runs a connection until either side ends it, and closes it. in gives
// conn's bytes, with any that the handshake read ahead. Once ctx ends, Serve
// answers what it has taken and says goodbye with ctx's cause.
func Serve(ctx context.Context, g *gateway.Gateway, caller *access.Caller, conn net.Conn, in io.Reader) {
	s := &session{Gateway: g, caller: caller, conn: conn, turns: make(chan turn, maxQueuedTurns),
		window: g.NewWindow(caller, g.Memory.Share())}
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
		s.window.Release(t.cost)
	}
	if goodbye == nil {
		goodbye = readErr
	}
	if connected && goodbye != nil {
		w.sayGoodbye(goodbye)
	}
}
