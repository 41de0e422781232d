// Package matching applies the market's rules to commands.
package matching

import (
	"io"

	"strikebook/protocol"
)

// Exchange is the whole market. Only its signatures exist so far.
type Exchange struct{ observer Observer }

// Image is a captured Exchange.
type Image struct{}

func New() *Exchange                      { return &Exchange{} }
func Load(data []byte) (*Exchange, error) { return New(), nil }
func (x *Exchange) Apply(seq uint64, at protocol.Time, body protocol.Body) []protocol.Event {
	return nil
}
func (x *Exchange) NextTimer() (protocol.Time, bool) { return 0, false }
func (x *Exchange) Rules() int64                     { return 1 }
func (x *Exchange) Capture() *Image                  { return &Image{} }
func (im *Image) WriteTo(w io.Writer) (int64, error) { return 0, nil }

// Views only read, so several may run at once between calls of Apply. Their
// errors are *protocol.Error: unknown_symbol, unknown_class, or unreadable for a cursor.

func (x *Exchange) Book(symbol string, depth int, detail bool) (v protocol.BookView, err error) {
	return
}
func (x *Exchange) ComplexBook(q protocol.ComplexQuery) (v protocol.ComplexView, err error) { return }
func (x *Exchange) Auctions(detail bool) (v protocol.AuctionsView)                          { return }
func (x *Exchange) Orders(q protocol.OrdersQuery) (v protocol.OrdersView, err error)        { return }
func (x *Exchange) Parked(q protocol.OrdersQuery) (v protocol.OrdersView, err error)        { return }
func (x *Exchange) Order(firm, id string) (v protocol.OrderView, ok bool)                   { return }
func (x *Exchange) Classes(detail bool) (v protocol.ClassesView)                            { return }
func (x *Exchange) Settings(class string, detail bool) (v protocol.SettingsView, err error) { return }
func (x *Exchange) Chain(class string, detail bool) (v protocol.ChainView, err error)       { return }
