package httpapi

import (
	"fmt"
	"net/http"

	"strikebook/internal/gateway"
	"strikebook/internal/visible"
	"strikebook/internal/wire"
	"strikebook/protocol"
)

// postCommands is a command's way through this door: read and checked, proposed
// to the node, and answered through the caller's filter.
func (a *API) postCommands(w http.ResponseWriter, r *request) error {
	memory := a.Memory.Tab(r.caller)
	defer memory.Close()
	commands, array, err := readCommands(r, memory.Take)
	if err != nil {
		return err
	}
	if err := a.checkSeen(r); err != nil {
		return err
	}
	if len(commands) == 0 {
		a.write(w, http.StatusOK, []byte("[]"))
		return nil
	}
	if err := r.Context().Err(); err != nil {
		return gateway.Explain(r.Context(), err, false)
	}
	a.Metrics.Commands.WithLabelValues("http").Add(float64(len(commands)))
	proposal := a.Node.NewPipeline().Propose(commands)
	replies, err := proposal.Wait(r.Context())
	if err != nil {
		return err
	}
	if !array && replies[0].Error != nil {
		return replies[0].Error
	}
	body := appendReplies(r.caller.Viewer(), replies, array)
	proposal.Release()
	a.write(w, http.StatusOK, body)
	return nil
}

// readCommands gives all of the body's commands, checked and paid for, or none.
func readCommands(r *request, take func(bytes int) error) (commands []protocol.Command, array bool, err error) {
	const leastBytes = 100                    // of a typical command
	if err := r.caller.Spend(0); err != nil { // a debtor's body is not worth reading
		return nil, false, err
	}
	body, err := r.readBody(wire.MaxRequestBytes, take)
	if err != nil {
		return nil, false, err
	}
	if err := r.caller.Lapsed(); err != nil { // a body may be held back past a revocation
		return nil, false, err
	}
	// Parsing is most of the work, so a node that is full refuses before it.
	guess := min(len(body)/leastBytes, wire.MaxCommands)
	if err := take(guess * gateway.CommandCost); err != nil {
		return nil, false, err
	}
	if commands, array, err = protocol.ParseCommands(body, wire.MaxCommands); err != nil {
		r.caller.Charge(max(1, guess))
		return nil, false, gateway.Unreadable(err)
	}
	if err := r.caller.Spend(max(1, len(commands))); err != nil {
		return nil, false, err
	}
	for i := range commands {
		if err := r.caller.Admit(&commands[i]); err != nil && array {
			return nil, false, gateway.Unreadable(fmt.Errorf("command %d of the array: %w; none was applied", i+1, err))
		} else if err != nil {
			return nil, false, err
		}
	}
	return commands, array, take(max(0, len(commands)-guess) * gateway.CommandCost)
}

func appendReplies(viewer visible.Viewer, replies []protocol.Reply, array bool) []byte {
	const eventBytes = 200
	events := len(replies)
	for i := range replies {
		viewer.FilterReply(&replies[i])
		events += len(replies[i].Events)
	}
	body := make([]byte, 0, events*eventBytes)
	if !array {
		return replies[0].AppendJSON(body)
	}
	separator := byte('[')
	for i := range replies {
		body, separator = replies[i].AppendJSON(append(body, separator)), ','
	}
	return append(body, ']')
}
