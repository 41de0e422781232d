package httpapi

import (
	"fmt"
	"io"
	"net/http"
	"strings"

	"strikebook/internal/gateway"
	"strikebook/internal/gateway/wiredoor"
	"strikebook/internal/visible"
	"strikebook/internal/wire"
	"strikebook/protocol"
)

func (a *API) postCommands(w http.ResponseWriter, r *request) error {
	held := 0
	defer func() { a.Memory.Give(r.caller, held) }()
	take := func(bytes int) error {
		err := a.Memory.Take(r.caller, bytes)
		if err == nil {
			held += bytes
		}
		return err
	}
	commands, array, err := a.readCommands(r, take)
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
func (a *API) readCommands(r *request, take func(bytes int) error) (commands []protocol.Command, array bool, err error) {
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

// upgrade hands the connection to the binary door.
func (a *API) upgrade(w http.ResponseWriter, r *request) error {
	if !strings.EqualFold(r.Header.Get("Upgrade"), wire.Protocol) || r.Method != http.MethodGet {
		return unreadablef(`this route needs the headers "Connection: Upgrade" and "Upgrade: %s"`, wire.Protocol)
	}
	if err := a.checkSeen(r); err != nil {
		return err
	}
	conn, buffered, err := http.NewResponseController(w).Hijack()
	if err != nil {
		return err
	}
	defer conn.Close()
	_, err = fmt.Fprintf(a.Timed(conn, conn.SetWriteDeadline),
		"HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: %s\r\n%s: %s\r\n\r\n", wire.Protocol, wire.HeaderNode, a.ID)
	if err == nil {
		// Past what it has buffered, the server's reader would end the request's
		// context at the first deadline or half-close.
		ahead := io.LimitReader(buffered, int64(buffered.Reader.Buffered()))
		wiredoor.Serve(r.Context(), a.Gateway, r.caller, conn, io.MultiReader(ahead, conn))
	}
	return nil
}
