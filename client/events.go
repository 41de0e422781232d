package client

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/url"
	"strings"
	"time"

	"strikebook/internal/wire"
	"strikebook/protocol"
)

// Feed picks events. The zero value is all that the caller may see, from now on.
type Feed struct {
	// From is the first place wanted: Cursor{Seq: 1} for all of history, or
	// the Next of the last event handled, to go on after a restart.
	From protocol.Cursor
	// To ends the feed after that seq. Zero means never.
	To     uint64
	Kinds  []protocol.EventKind
	Symbol string
	Firm   string
}

// Event is an event with its place in history.
type Event struct {
	protocol.Event
	Cursor protocol.Cursor
}

// errFeedOver ends a feed that reached its To, or whose reader has had enough.
var errFeedOver = errors.New("the feed is over")

// Events gives the events in order, with no gap or repeat through any failover.
// It ends at feed.To, or with one error: that of ctx, a timeout, or the code
// history_lost if a recovery has lost events that the caller had already got.
func (c *Client) Events(ctx context.Context, feed Feed) iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		r := feedReader{client: c, feed: feed, yield: yield}
		if err := r.run(ctx); !errors.Is(err, errFeedOver) {
			yield(Event{}, err)
		}
	}
}

type feedReader struct {
	client *Client
	feed   Feed // its From moves on with each event
	yield  func(Event, error) bool
	heard  time.Time // when the feed last showed life
}

func (r *feedReader) run(ctx context.Context) error {
	if r.feed.From.Seq == 0 {
		// "Now" must be a fixed place, or a failover before the first event would leave a gap.
		status, err := r.client.Status(ctx)
		if err != nil {
			return err
		}
		r.feed.From = protocol.Cursor{Epoch: status.Epoch, Seq: status.Seq + 1}
	}
	for r.heard = time.Now(); ; {
		var ended error
		err := r.client.persist(ctx, r.request(), func(body io.ReadCloser) error {
			defer body.Close()
			ended = r.read(body)
			return nil
		})
		if err != nil {
			return err
		}
		if errors.Is(ended, errFeedOver) {
			return ended
		}
		r.client.nodes.favour("")
		if err := r.client.pause(ctx, r.heard, ended); err != nil {
			return err
		}
	}
}

func (r *feedReader) request() request {
	kinds := make([]string, len(r.feed.Kinds))
	for i, kind := range r.feed.Kinds {
		kinds[i] = kind.String()
	}
	query := url.Values{"from": {r.feed.From.String()}}
	setIf(query, "kind", strings.Join(kinds, ","))
	setIf(query, "symbol", r.feed.Symbol)
	setIf(query, "firm", r.feed.Firm)
	setIf(query, "to", r.feed.To)
	return request{method: http.MethodGet, path: "/v1/events?" + query.Encode()}
}

// read follows one connection's server-sent events, and returns why they ended.
// An event counts only at the blank line after it, so one cut short is dropped.
func (r *feedReader) read(body io.Reader) error {
	lines := bufio.NewScanner(body)
	lines.Buffer(make([]byte, 64<<10), wire.MaxReplyBytes)
	var id, name string
	var data []byte
	for lines.Scan() {
		field, value, _ := bytes.Cut(lines.Bytes(), []byte(":"))
		value = bytes.TrimPrefix(value, []byte(" "))
		switch {
		case string(field) == "id":
			id = string(value)
		case string(field) == "event":
			name = string(value)
		case string(field) == "data":
			data = append(data, value...)
		case len(lines.Bytes()) == 0:
			if err := r.dispatch(id, name, data); err != nil {
				return err
			}
			name, data, r.heard = "", data[:0], time.Now()
		}
	}
	if lines.Err() != nil {
		return lines.Err()
	}
	return errors.New("the node ended the feed")
}

func (r *feedReader) dispatch(id, name string, data []byte) (err error) {
	switch {
	case name == "end":
		return errFeedOver
	case name == "error":
		if refusal := parseRefusal(data); refusal != nil {
			return refusal
		}
		return fmt.Errorf("the node cut the feed off: %.100s", data)
	case name != "" || len(data) == 0:
		return nil
	}
	var event Event
	if event.Cursor, err = protocol.ParseCursor(id); err == nil {
		err = event.UnmarshalJSON(data)
	}
	if err != nil {
		return &protocol.Error{Code: protocol.CodeUnreadable, Message: fmt.Sprintf("event %q: %s", id, err)}
	}
	r.feed.From = event.Cursor.Next()
	if !r.yield(event, nil) {
		return errFeedOver
	}
	return nil
}

// setIf adds a query parameter unless its value is zero.
func setIf[T comparable](query url.Values, name string, value T) {
	if value != *new(T) {
		query.Set(name, fmt.Sprint(value))
	}
}
