package httpapi

import (
	"fmt"
	"io"
	"net/http"
	"strings"

	"strikebook/internal/gateway/wiredoor"
	"strikebook/internal/wire"
)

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
