package httpapi

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"strikebook/internal/gateway"
	"strikebook/internal/gateway/access"
	"strikebook/internal/wire"
	"strikebook/protocol"
)

var statusOf = map[protocol.Code]int{
	protocol.CodeUnreadable:     http.StatusBadRequest,
	protocol.CodeUnauthorized:   http.StatusUnauthorized,
	protocol.CodeForbidden:      http.StatusForbidden,
	protocol.CodeNotFound:       http.StatusNotFound,
	protocol.CodeUnknownSymbol:  http.StatusNotFound,
	protocol.CodeUnknownClass:   http.StatusNotFound,
	protocol.CodeUnknownOrder:   http.StatusNotFound,
	protocol.CodeUnknownAuction: http.StatusNotFound,
	protocol.CodeWrongMethod:    http.StatusMethodNotAllowed,
	protocol.CodeTimeout:        http.StatusRequestTimeout,
	protocol.CodeStreamConflict: http.StatusConflict,
	protocol.CodeSequenceGap:    http.StatusConflict,
	protocol.CodeTooManyStreams: http.StatusConflict,
	protocol.CodeUnsupported:    http.StatusConflict,
	protocol.CodeConflict:       http.StatusConflict,
	protocol.CodeHistoryLost:    http.StatusGone,
	protocol.CodeHistoryPruned:  http.StatusGone,
	protocol.CodeTooLarge:       http.StatusRequestEntityTooLarge,
	protocol.CodeRateLimited:    http.StatusTooManyRequests,
	protocol.CodeOverloaded:     http.StatusServiceUnavailable,
	protocol.CodeNoLeader:       http.StatusServiceUnavailable,
	protocol.CodeUnavailable:    http.StatusServiceUnavailable,
}

type errorBody struct {
	Error *protocol.Error `json:"error"`
}

// writeError answers with err. The caller is nil if it is not known.
func (a *API) writeError(w http.ResponseWriter, r *http.Request, caller *access.Caller, err error) {
	explained := gateway.Explain(r.Context(), err, false)
	a.NoteError(explained, r.RemoteAddr)
	status, known := statusOf[explained.Code]
	if !known {
		status = http.StatusInternalServerError
		a.Log.Error("a request failed", "route", r.Pattern, "error", err)
	}
	switch status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Bearer realm="strikebook"`)
	case http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	case http.StatusTooManyRequests:
		w.Header().Set("Retry-After", strconv.Itoa(1+int(caller.Debt()/time.Second)))
	}
	body, _ := json.Marshal(errorBody{explained}) // strings and a flag cannot fail
	if r.ContentLength == 0 {
		a.write(w, status, body)
		return
	}
	// A caller that is still sending would take a closed connection for an
	// unknown outcome. So it is answered at once, and then heard out.
	control := http.NewResponseController(w)
	_ = control.EnableFullDuplex() // HTTP/1.1 always can
	a.write(w, status, body)
	_ = control.Flush() // reading will fail too
	if _, err := io.CopyN(io.Discard, r.Body, 4*wire.MaxRequestBytes); !errors.Is(err, io.EOF) {
		panic(http.ErrAbortHandler) // or the rest of the body would be read as a request
	}
}

func (a *API) writeJSON(w http.ResponseWriter, v any) error {
	body, err := json.Marshal(v)
	if err == nil {
		a.write(w, http.StatusOK, body)
	}
	return err
}

func (a *API) write(w http.ResponseWriter, status int, body []byte) {
	body = append(body, '\n')
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = a.timed(w).Write(body) // there is no one left to tell
}

// timed is how every body is written: it cuts off a reader that stalls.
func (a *API) timed(w http.ResponseWriter) io.Writer {
	return a.Timed(w, http.NewResponseController(w).SetWriteDeadline)
}
