package client

import (
	"context"
	"iter"
	"net/http"
	"net/url"
	"time"

	"strikebook/protocol"
)

// A ReadOption changes how a view is read. Without one, a view is public and
// shows every command that was acknowledged before the call.
type ReadOption func(url.Values)

// Stale reads what the node has, without asking the leader. It works without a quorum.
func Stale() ReadOption { return func(q url.Values) { q.Set("stale", "true") } }

// Hidden adds what only operators may see: true prices, and whose orders they are.
func Hidden() ReadOption { return func(q url.Values) { q.Set("hidden", "true") } }

// Status returns the leader's status, or that of another node if the client
// knows of no leader. For one node's own, use [Client.Node].
func (c *Client) Status(ctx context.Context) (protocol.Status, error) {
	for start := time.Now(); ; {
		best, err := c.survey(ctx)
		if err == nil {
			return best.status, nil
		}
		if err := c.pause(ctx, start, err); err != nil {
			return protocol.Status{}, err
		}
	}
}

// Book returns the book of a series or a stock.
func (c *Client) Book(ctx context.Context, symbol string, options ...ReadOption) (protocol.BookView, error) {
	return read[protocol.BookView](ctx, c, "/v1/books/"+url.PathEscape(symbol), url.Values{}, options)
}

// Chain returns the best bid and offer of every series of a class.
func (c *Client) Chain(ctx context.Context, class string, options ...ReadOption) (protocol.ChainView, error) {
	return read[protocol.ChainView](ctx, c, "/v1/chain", url.Values{"class": {class}}, options)
}

// Classes returns the venue's classes and their settings.
func (c *Client) Classes(ctx context.Context, options ...ReadOption) (protocol.ClassesView, error) {
	return read[protocol.ClassesView](ctx, c, "/v1/classes", url.Values{}, options)
}

// Auctions returns the running auctions.
func (c *Client) Auctions(ctx context.Context, options ...ReadOption) (protocol.AuctionsView, error) {
	return read[protocol.AuctionsView](ctx, c, "/v1/auctions", url.Values{}, options)
}

// ComplexBook returns a class's strategies that have resting orders. A large
// book takes several pages, each of its own moment; Seq is that of the last.
func (c *Client) ComplexBook(ctx context.Context, class string, options ...ReadOption) (protocol.ComplexView, error) {
	var whole protocol.ComplexView
	for query := (url.Values{"class": {class}}); ; query.Set("next", whole.Next) {
		page, err := read[protocol.ComplexView](ctx, c, "/v1/complex", query, options)
		if whole.Strategies != nil {
			page.Strategies = append(whole.Strategies, page.Strategies...)
		}
		if whole = page; err != nil || whole.Next == "" {
			return whole, err
		}
	}
}

// Orders gives the live orders that match, oldest first, a page at a time.
func (c *Client) Orders(ctx context.Context, match protocol.OrdersQuery, options ...ReadOption) iter.Seq2[protocol.OrdersView, error] {
	return func(yield func(protocol.OrdersView, error) bool) {
		query := url.Values{}
		setIf(query, "firm", match.Firm)
		setIf(query, "class", match.Class)
		setIf(query, "quotes", match.Quotes)
		setIf(query, "limit", match.Limit)
		for next := match.After; ; {
			setIf(query, "next", next)
			page, err := read[protocol.OrdersView](ctx, c, "/v1/orders", query, options)
			if next = page.Next; !yield(page, err) || err != nil || next == "" {
				return
			}
		}
	}
}

// StreamPosition returns the n of the last command applied on one of the
// caller's streams, or zero if there is no such stream.
func (c *Client) StreamPosition(ctx context.Context, name string) (uint64, error) {
	position, err := read[struct{ N uint64 }](ctx, c, "/v1/streams/"+url.PathEscape(name), url.Values{}, nil)
	return position.N, err
}

func read[View any](ctx context.Context, c *Client, path string, query url.Values, options []ReadOption) (view View, err error) {
	for _, option := range options {
		option(query)
	}
	if len(query) > 0 {
		path += "?" + query.Encode()
	}
	err = c.Do(ctx, http.MethodGet, path, nil, &view)
	return view, err
}
