package httpapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"strikebook/internal/gateway"
	"strikebook/internal/visible"
	"strikebook/protocol"
	"strikebook/raftfsm"
)

// keepAlive is the longest that a feed is silent, so that each end can tell a
// quiet market from a dead connection.
const keepAlive = 5 * time.Second

// feedQuery is what a reader asked of the feed.
type feedQuery struct {
	from         protocol.Cursor
	to           uint64 // 0 for no end
	kinds        []protocol.EventKind
	symbol, firm string
}

func (r *request) feedQuery() feedQuery {
	q := feedQuery{
		to:     r.number("to", 1, math.MaxInt64),
		symbol: r.name(r.query.Get("symbol"), parseSymbol),
		firm:   r.name(r.query.Get("firm"), protocol.ParseFirm),
	}
	if q.firm != "" {
		r.fail(r.caller.NeedFirm(q.firm))
	}
	for word := range strings.FieldsFuncSeq(r.query.Get("kind"), func(c rune) bool { return c == ',' || c == ' ' }) {
		var kind protocol.EventKind
		if err := kind.UnmarshalText([]byte(word)); err != nil {
			r.fail(fmt.Errorf("parameter kind: %w", err))
		}
		q.kinds = append(q.kinds, kind)
	}
	var err error
	switch last, from := r.Header.Get("Last-Event-ID"), r.query.Get("from"); {
	case last != "": // a browser sends the first URL again, so this must win
		q.from, err = protocol.ParseCursor(last)
		q.from = q.from.Next()
	case strings.Contains(from, "."):
		q.from, err = protocol.ParseCursor(from)
	case from != "":
		q.from.Seq = max(1, r.number("from", 0, math.MaxInt64))
	}
	r.fail(err)
	return q
}

// wants must see an event only after the viewer's filter, or a query for a
// firm would tell which anonymous trades are its.
func (q *feedQuery) wants(e *protocol.Event) bool {
	return (q.to == 0 || e.Seq <= q.to) &&
		(len(q.kinds) == 0 || slices.Contains(q.kinds, e.Kind)) &&
		(q.firm == "" || e.Firm == q.firm || e.BuyFirm == q.firm || e.SellFirm == q.firm) &&
		(q.symbol == "" || e.Symbol == q.symbol || slices.ContainsFunc(e.Legs, func(l protocol.Leg) bool { return l.Symbol == q.symbol }))
}

func (a *API) getEvents(w http.ResponseWriter, r *request) error {
	q := r.feedQuery()
	if r.bad != nil {
		return r.bad
	}
	sub, err := a.Node.Subscribe(r.Context(), q.from)
	if err != nil {
		return err
	}
	defer sub.Close()
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // for a proxy in between
	if r.Method == http.MethodHead {
		return nil
	}
	f := feed{feedQuery: q, viewer: r.caller.Viewer(), sub: sub, out: a.timed(w), flusher: http.NewResponseController(w)}
	if err := f.run(r.Context()); err != nil {
		cause := gateway.Explain(r.Context(), err, false)
		body, _ := json.Marshal(errorBody{cause}) // strings and a flag cannot fail
		f.buf = fmt.Appendf(f.buf, "event: error\ndata: %s\n\n", body)
	} else {
		f.buf = append(f.buf, "event: end\ndata: {}\n\n"...)
	}
	_ = f.flush() // the reader may be why it ended
	return nil
}

// feed writes one subscription as server-sent events.
type feed struct {
	feedQuery
	viewer  visible.Viewer
	sub     *raftfsm.Subscription
	out     io.Writer
	flusher *http.ResponseController
	buf     []byte
	due     time.Time // of the next keep-alive
}

// run returns nil once it has passed the query's last seq.
func (f *feed) run(ctx context.Context) error {
	for f.to == 0 || f.sub.Position().Seq <= f.to {
		if len(f.buf) == 0 && !time.Now().Before(f.due) {
			f.buf = append(f.buf, ":\n\n"...)
		}
		if err := errors.Join(f.flush(), ctx.Err()); err != nil {
			return err
		}
		wait, cancel := context.WithDeadline(ctx, f.due)
		events, err := f.sub.Next(wait)
		cancel()
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		if err := f.add(events); err != nil {
			return err
		}
	}
	return nil
}

func (f *feed) add(events []protocol.Event) error {
	const flushBytes = 64 << 10
	epoch := f.sub.Position().Epoch
	for i := range events {
		e, shown := f.viewer.Filter(events[i])
		if !shown || !f.wants(&e) {
			continue
		}
		b := strconv.AppendUint(append(f.buf, "id: "...), epoch, 10)
		b = strconv.AppendUint(append(b, '.'), e.Seq, 10)
		b = strconv.AppendInt(append(b, '.'), e.I, 10)
		if f.buf = append(e.AppendJSON(append(b, "\ndata: "...)), "\n\n"...); len(f.buf) >= flushBytes {
			if err := f.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *feed) flush() error {
	if len(f.buf) == 0 {
		return nil
	}
	_, err := f.out.Write(f.buf)
	f.buf, f.due = f.buf[:0], time.Now().Add(keepAlive)
	if err != nil {
		return err
	}
	return f.flusher.Flush()
}
