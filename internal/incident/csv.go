package incident

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"unicode"

	"strikebook/protocol"
)

var tradeColumns = []string{
	"trade", "seq", "at", "symbol", "price", "qty", "buy_firm", "buy_id", "sell_firm", "sell_id", "rule", "auction",
}

// TradeCSV writes trades as CSV that is safe to open in a spreadsheet. It
// buffers, so the caller must call Flush.
type TradeCSV struct{ w *csv.Writer }

// NewTradeCSV starts a file with its heading line.
func NewTradeCSV(w io.Writer) *TradeCSV {
	t := &TradeCSV{w: csv.NewWriter(w)}
	_ = t.w.Write(tradeColumns) // it only fills the buffer; Flush reports a failure
	return t
}

// Write adds a row for each trade among the events.
func (t *TradeCSV) Write(events ...protocol.Event) error {
	for i := range events {
		e := &events[i]
		if e.Kind != protocol.EventTrade {
			continue
		}
		auction := ""
		if e.Auction != 0 {
			auction = strconv.FormatInt(e.Auction, 10)
		}
		err := t.w.Write([]string{
			strconv.FormatInt(e.Trade, 10), strconv.FormatUint(e.Seq, 10), e.At.String(), inert(e.Symbol),
			e.Price.Value.String(), strconv.FormatInt(e.Qty, 10),
			inert(e.BuyFirm), inert(e.BuyID), inert(e.SellFirm), inert(e.SellID), e.Rule.String(), auction,
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Flush writes out what is buffered.
func (t *TradeCSV) Flush() error {
	t.w.Flush()
	return t.w.Error()
}

// inert puts an apostrophe wherever a spreadsheet could find the start of a
// formula: at the start of the text, and after a semicolon, where one set up
// for most of Europe begins a new cell. An apostrophe that was there already is
// doubled, so the text can be told back.
func inert(text string) string {
	cells := strings.Split(text, ";")
	for i, cell := range cells {
		rest := strings.TrimLeftFunc(cell, func(r rune) bool { return r == '"' || unicode.IsSpace(r) })
		if strings.IndexAny(rest, "=+-@") == 0 || strings.HasPrefix(cell, "'") {
			cells[i] = "'" + cell
		}
	}
	return strings.Join(cells, ";")
}
