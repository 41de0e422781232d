package httpapi

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"

	"strikebook/internal/gateway"
	"strikebook/internal/gateway/access"
	"strikebook/internal/wire"
	"strikebook/protocol"
)

// request is an HTTP request with its caller. Its methods that read a
// parameter keep the first error in bad, for the route to check once.
type request struct {
	*http.Request
	caller *access.Caller
	query  url.Values
	bad    error
}

func unreadablef(format string, args ...any) error {
	return gateway.Unreadable(fmt.Errorf(format, args...))
}

// parseQuery is strict, so that a misspelt filter cannot pass for none.
func (r *request) parseQuery(params string) (err error) {
	if r.URL.RawQuery == "" {
		return nil
	}
	if r.query, err = url.ParseQuery(r.URL.RawQuery); err != nil {
		return unreadablef("the query cannot be read: %w", err)
	}
	for name, values := range r.query {
		if !slices.Contains(strings.Fields(params), name) {
			return unreadablef("unknown parameter %.48q; this route takes %s", name, cmp.Or(strings.ReplaceAll(params, " ", ", "), "none"))
		}
		if len(values) > 1 {
			return unreadablef("parameter %q is given %d times", name, len(values))
		}
	}
	return nil
}

func (r *request) fail(err error) {
	if err != nil && r.bad == nil {
		r.bad = gateway.Unreadable(err)
	}
}

func (r *request) flag(name string) bool {
	if !r.query.Has(name) {
		return false
	}
	on, err := strconv.ParseBool(strings.ToLower(r.query.Get(name)))
	if err != nil {
		r.fail(fmt.Errorf("parameter %s is %.48q; it must be true or false", name, r.query.Get(name)))
	}
	return on
}

// number returns 0 for a parameter that is left out.
func (r *request) number(name string, least, most uint64) uint64 {
	if !r.query.Has(name) {
		return 0
	}
	n, err := strconv.ParseUint(r.query.Get(name), 10, 64)
	if err != nil || n < least || n > most {
		r.fail(fmt.Errorf("parameter %s is %.48q; it must be a whole number from %d to %d", name, r.query.Get(name), least, most))
	}
	return n
}

// name reads a firm, class or symbol, and returns "" for one that is left out.
func (r *request) name(text string, parse func(string) (string, error)) string {
	if text == "" {
		return ""
	}
	name, err := parse(text)
	r.fail(err)
	return name
}

func (r *request) requiredClass() string {
	if r.query.Get("class") == "" {
		r.fail(errors.New("parameter class is missing; /v1/classes lists them"))
	}
	return r.name(r.query.Get("class"), protocol.ParseClass)
}

func parseSymbol(s string) (string, error) {
	instrument, err := protocol.ParseSymbol(s)
	return instrument.String(), err
}

// hidden reports whether the caller asked for an operator's detail.
func (r *request) hidden() bool {
	hidden := r.flag("hidden")
	if hidden {
		r.fail(r.caller.Need(access.Operator))
	}
	return hidden
}

// readBody calls take before each piece that it reads, so that memory is held
// for bytes as they come and not for a length that is only claimed.
func (r *request) readBody(limit int, take func(bytes int) error) ([]byte, error) {
	const firstPiece = 8 << 10
	errTooLarge := func() error {
		return &protocol.Error{Code: protocol.CodeTooLarge, Message: fmt.Sprintf("the body is over the limit of %d bytes", limit)}
	}
	end := limit + 1 // the byte that shows where the body ends, or that it does not
	if r.ContentLength > int64(limit) {
		return nil, errTooLarge()
	} else if r.ContentLength >= 0 {
		end = int(r.ContentLength) + 1
	}
	for body := []byte(nil); len(body) < end; {
		if len(body) == cap(body) {
			more := min(end-len(body), max(firstPiece, 3*len(body)))
			if err := take(more); err != nil {
				return nil, err
			}
			body = append(make([]byte, 0, len(body)+more), body...)
		}
		n, err := r.Body.Read(body[len(body):cap(body)])
		switch body = body[:len(body)+n]; {
		case err == io.EOF && len(body) <= limit:
			return body, nil
		case errors.Is(err, os.ErrDeadlineExceeded):
			return nil, &protocol.Error{Code: protocol.CodeTimeout, Message: fmt.Sprintf("only %d bytes of the body came in time", len(body))}
		case err != nil && err != io.EOF:
			return nil, unreadablef("the body broke off after %d bytes: %w", len(body), err)
		}
	}
	return nil, errTooLarge()
}

// readJSON reads the small body of an operator's request. An empty one leaves v alone.
func (r *request) readJSON(v any) error {
	body, err := r.readBody(4<<10, func(int) error { return nil })
	if err != nil || len(bytes.TrimSpace(body)) == 0 {
		return err
	}
	dec := json.NewDecoder(bytes.NewReader(body))
	dec.DisallowUnknownFields()
	if err := dec.Decode(v); err != nil {
		return unreadablef("the body cannot be read: %w", err)
	}
	if _, err := dec.Token(); err != io.EOF {
		return unreadablef("the body must be one JSON object")
	}
	return nil
}

// checkSeen refuses a caller whose last reply a recovery has since lost.
func (a *API) checkSeen(r *request) error {
	seen := r.Header.Get(wire.HeaderSeen)
	if seen == "" {
		return nil
	}
	at, err := protocol.ParseCursor(seen + ".0")
	if err != nil {
		return unreadablef("header %s is %.48q; it must be epoch.seq, such as 1.204", wire.HeaderSeen, seen)
	}
	if err := a.Node.CheckSeen(r.Context(), at.Epoch, at.Seq); err != nil {
		return gateway.Explain(r.Context(), err, false)
	}
	return nil
}
