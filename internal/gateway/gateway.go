// Package gateway holds what the doors of one node share: the node itself, the
// credentials, the quotas that bound what callers can make it hold, and the
// doors' metrics. Each door is a package below this one, and only translates.
//
// A door takes a command through five steps: Keys.Authenticate, Caller.Admit,
// Caller.Spend, a hold on Memory, and the node. Whatever comes back passes
// through Caller.Viewer.
package gateway

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/time/rate"

	"strikebook/internal/gateway/access"
	"strikebook/protocol"
	"strikebook/raftfsm"
)

// Limits bound what callers can make a node hold, and for how long.
type Limits struct {
	Connections int // TCP connections on the client port
	Requests    int // requests being served
	Sessions    int // event feeds, binary connections and FIX sessions
	MemoryBytes int // for commands in flight, their replies, and views being sent

	HeaderTimeout time.Duration // for a TLS handshake, and for a request's headers
	PeerTimeout   time.Duration // for a body or frame to arrive, or a write to be taken
	WorkTimeout   time.Duration // for a commit or a read
}

// DefaultLimits are what docs/http.md states. Requests and sessions together
// stay below connections, so that there is always an idle one to evict.
var DefaultLimits = Limits{
	Connections: 4096, Requests: 2048, Sessions: 512, MemoryBytes: 128 << 20,
	HeaderTimeout: 5 * time.Second, PeerTimeout: 10 * time.Second, WorkTimeout: 10 * time.Second,
}

// Gateway is one node as its doors see it.
type Gateway struct {
	Node   *raftfsm.Node
	ID     string // the node's
	Keys   *access.Keyring
	Log    *slog.Logger
	Limits Limits

	Requests, Sessions, Memory *Quota
	Metrics                    Metrics

	denials rate.Sometimes
}

// New sets up the quotas, and registers the doors' metrics.
func New(node *raftfsm.Node, keys *access.Keyring, limits Limits, log *slog.Logger, registry prometheus.Registerer) *Gateway {
	g := &Gateway{
		Node: node, ID: node.Status().ID, Keys: keys, Log: log, Limits: limits,
		Requests: newQuota("requests at once", limits.Requests),
		Sessions: newQuota("feeds, binary connections and FIX sessions", limits.Sessions),
		Memory:   newQuota("bytes in flight", limits.MemoryBytes),
	}
	g.Metrics, g.denials.Interval = newMetrics(g, registry), 10*time.Second
	return g
}

// NoteError counts an error that a door gave the caller at an address. Of the
// denials it logs a sample, so that strangers cannot fill the log.
func (g *Gateway) NoteError(err *protocol.Error, address string) {
	g.Metrics.CountError(err)
	if err.Code == protocol.CodeUnauthorized || err.Code == protocol.CodeForbidden {
		g.denials.Do(func() { g.Log.Warn("a caller was denied", "address", address, "reason", err.Message) })
	}
}

// CommandCost is what one command holds of Memory besides its own bytes: its
// decoded form, and a reply of a few events.
const CommandCost = 1 << 10

// ErrStopping is the cause with which a server ends its doors' contexts.
var ErrStopping = &protocol.Error{Code: protocol.CodeUnavailable, Message: "this node is stopping; use another"}

// Unreadable marks err as the fault of the caller's input.
func Unreadable(err error) *protocol.Error {
	code := protocol.CodeUnreadable
	if known, ok := errors.AsType[*protocol.Error](err); ok {
		code = known.Code
	}
	return &protocol.Error{Code: code, Message: err.Error()}
}

// Explain gives any error as a caller should hear it. ctx is that of the call
// that failed, and changing says whether the call may have changed anything.
func Explain(ctx context.Context, err error, changing bool) *protocol.Error {
	if known, ok := errors.AsType[*protocol.Error](err); ok {
		return known
	}
	explained := protocol.Error{Code: protocol.CodeInternal, Message: err.Error()}
	switch cause, known := errors.AsType[*protocol.Error](context.Cause(ctx)); {
	case known:
		explained = *cause
	case errors.Is(err, context.DeadlineExceeded):
		explained = protocol.Error{Code: protocol.CodeUnavailable, Message: "the cluster did not answer in time; it may have lost its majority"}
	case errors.Is(err, context.Canceled):
		explained = protocol.Error{Code: protocol.CodeUnavailable, Message: "the caller stopped waiting"}
	}
	explained.Unknown = changing
	return &explained
}
