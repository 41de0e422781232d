package httpapi

import (
	"bytes"
	"errors"
	"net/http"
	"strconv"

	"strikebook/internal/incident"
	"strikebook/internal/incident/document"
	"strikebook/journal"
	"strikebook/protocol"
)

// getAuctionReport answers with the page that `replay auction --html` writes,
// made from this node's history.
func (a *API) getAuctionReport(w http.ResponseWriter, r *request) error {
	number, err := strconv.ParseInt(r.PathValue("number"), 10, 64)
	if err != nil || number < 1 {
		return unreadablef("%.48q is not an auction's number; they count from 1", r.PathValue("number"))
	}
	page, err := a.auctionReport(r, number)
	switch {
	case errors.Is(err, incident.ErrNotFound):
		return &protocol.Error{Code: protocol.CodeNotFound, Message: err.Error()}
	case errors.Is(err, journal.ErrNotHeld):
		return &protocol.Error{Code: protocol.CodeHistoryPruned, Message: err.Error()}
	case err != nil:
		return err
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", document.Policy()+"; frame-ancestors 'none'")
	_, _ = a.timed(w).Write(page) // a caller that has gone needs no answer
	return nil
}

// auctionReport makes one report at a time: each takes a core and a second copy
// of the state, beside a node that is trading.
func (a *API) auctionReport(r *request, number int64) ([]byte, error) {
	select {
	case a.replays <- struct{}{}:
		defer func() { <-a.replays }()
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
	past, err := incident.Over(a.Node.History())
	if err != nil {
		return nil, err
	}
	story, err := past.Auction(r.Context(), number)
	if err != nil {
		return nil, err
	}
	var page bytes.Buffer
	err = story.Document().WriteHTML(&page)
	return page.Bytes(), err
}
