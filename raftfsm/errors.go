package raftfsm

import (
	"errors"
	"fmt"

	"strikebook/protocol"
)

// Reasons for which a node stops itself, and stays stopped.
var (
	ErrRemoved  = errors.New("this node was removed from its cluster")
	ErrDiverged = errors.New("this node's history has diverged")
)

// errNotLeader never reaches a caller: the request was not acted on, so the
// node tries it again with whoever leads next.
var errNotLeader = &protocol.Error{Code: "not_leader", Message: "this node does not lead"}

func isNotLeader(err error) bool {
	e, ok := errors.AsType[*protocol.Error](err)
	return ok && e.Code == errNotLeader.Code
}

// refusal is the error of a request that had no effect.
func refusal(code protocol.Code, format string, args ...any) *protocol.Error {
	return &protocol.Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// uncertain is the error of a request that may have had its effect.
func uncertain(code protocol.Code, format string, args ...any) *protocol.Error {
	return &protocol.Error{Code: code, Message: fmt.Sprintf(format, args...) + "; the outcome is unknown", Unknown: true}
}

func asError(err error) *protocol.Error {
	if e, ok := errors.AsType[*protocol.Error](err); ok {
		return e
	}
	return refusal(protocol.CodeUnavailable, "%v", err)
}
