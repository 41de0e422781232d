package peer

import (
	"context"
	"errors"
	"net"
)

// A Name names one node, precisely enough that no other can pass for it.
type Name struct {
	Cluster string // empty until the node has founded or joined one
	ID      string
	// Disk is drawn at random when a data directory is first used. A node that
	// lost its directory has forgotten its votes, and comes back with another.
	// It is empty when calling a stranger, who may only be introduced.
	Disk    string
	Address string
}

// A Transport is a node's way to the other nodes. Outside tests it is a Network.
type Transport interface {
	// Address returns where other nodes reach this one.
	Address() string
	// Serve starts to pass what arrives to the host. It returns at once.
	Serve(Host)
	// Dial opens a connection that is the caller's alone.
	Dial(ctx context.Context, to Name, use Stream) (net.Conn, error)
	// Call sends a request and returns the answer. Its error wraps ErrNotSent
	// if the other node cannot have seen the request.
	Call(ctx context.Context, to Name, request []byte) ([]byte, error)
	// Close ends every connection.
	Close() error
}

// Stream says what a connection is for.
type Stream string

// The uses of a connection, other than calls.
const (
	StreamRaft    Stream = "raft"
	StreamHistory Stream = "history"
)

// MaxCargoBytes is what a call is sure to carry, besides its own fields.
const MaxCargoBytes = 4 << 20

// ErrNotSent marks a failed call that is safe to make again.
var ErrNotSent = errors.New("not sent")

// Host is a node, as its Transport sees it.
type Host interface {
	// Self returns who the node is now.
	Self() Name
	// Admit says why a caller who wants to reach `to` may not, or returns nil.
	Admit(from, to Name) error
	// ServeStream takes over a connection that another node opened with Dial.
	ServeStream(use Stream, conn net.Conn)
	// Answer serves a Call. A stranger is a caller that named no disk.
	Answer(ctx context.Context, stranger bool, request []byte) []byte
	// HungUp says that a Raft connection from that node has ended.
	HungUp(from Name)
}
