package client_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"
	"testing"

	"strikebook/client"
	"strikebook/protocol"
)

func sse(epoch, seq uint64, i int64) string {
	e := protocol.Event{Kind: protocol.EventOpened, Seq: seq, I: i, At: protocol.DefaultStart}
	return fmt.Sprintf("id: %d.%d.%d\ndata: %s\n\n", epoch, seq, i, e.AppendJSON(nil))
}

func TestTheFeedResumesAfterItsLastWholeEvent(t *testing.T) {
	f := newFakeCluster(t)
	f.routes = func(w http.ResponseWriter, r *http.Request) {
		switch from := r.URL.Query().Get("from"); from {
		case "1.1.0": // "now", pinned before the first try
			fmt.Fprint(w, ": alive\n\n", sse(1, 1, 0), sse(1, 1, 1)[:30])
		case "1.1.1":
			fmt.Fprint(w, sse(1, 1, 1), "event: error\ndata: {\"error\":{\"code\":\"overloaded\",\"message\":\"slow\"}}\n\n")
		case "1.1.2":
			fmt.Fprint(w, sse(2, 2, 0))
			w.(http.Flusher).Flush()
			<-f.done
		case "2.2.1":
			fmt.Fprint(w, sse(2, 3, 0), "event: end\ndata: {}\n\n")
		default:
			t.Errorf("asked for %s", from)
		}
	}
	var got []string
	for event, err := range f.client(t, client.Config{}).Events(patiently(t), client.Feed{To: 3}) {
		if err != nil {
			t.Fatal(err)
		}
		if got = append(got, event.Cursor.String()); event.Seq == 2 {
			f.locked(func() { f.frozen[f.leader] = true; f.elect(f.leader + 1) })
		}
	}
	if want := []string{"1.1.0", "1.1.1", "2.2.0", "2.3.0"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAFeedFromLostHistoryEndsWithThatError(t *testing.T) {
	f := newFakeCluster(t)
	f.refusal = &protocol.Error{Code: protocol.CodeHistoryLost, Message: "lost"}
	var last error
	for _, last = range f.client(t, client.Config{}).Events(patiently(t), client.Feed{From: protocol.Cursor{Epoch: 1, Seq: 9}}) {
	}
	wantError(t, last, protocol.CodeHistoryLost, false)
}

func TestOnlyAGetIsRepeatedWhenItsOutcomeIsUnknown(t *testing.T) {
	f := newFakeCluster(t)
	var calls atomic.Int64
	f.routes = func(w http.ResponseWriter, _ *http.Request) {
		if calls.Add(1) <= 4 {
			panic(http.ErrAbortHandler)
		}
		fmt.Fprint(w, `{"n":7}`)
	}
	c := f.client(t, client.Config{})
	wantError(t, c.Do(patiently(t), http.MethodPost, "/v1/commands", cancel("a"), nil), protocol.CodeUnavailable, true)
	if calls.Load() != 1 {
		t.Errorf("the POST was made %d times", calls.Load())
	}
	if n, err := c.StreamPosition(patiently(t), "a/b"); n != 7 || err != nil {
		t.Errorf("got %d, %v", n, err)
	}
}

func TestOrdersFollowsThePages(t *testing.T) {
	f := newFakeCluster(t)
	f.routes = func(w http.ResponseWriter, r *http.Request) {
		next := r.URL.Query().Get("next")
		_ = json.NewEncoder(w).Encode(protocol.OrdersView{Orders: []protocol.OrderView{{ID: "after " + next}}, Next: map[string]string{"": "a", "a": "b"}[next]})
	}
	var got []string
	for page, err := range f.client(t, client.Config{}).Orders(patiently(t), protocol.OrdersQuery{}) {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, page.Orders[0].ID)
	}
	if want := []string{"after ", "after a", "after b"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNewRefusesWhatIsNoURLOrToken(t *testing.T) {
	for _, config := range []client.Config{
		{}, {URLs: []string{""}}, {URLs: []string{"ftp://127.0.0.1"}}, {URLs: []string{"http://a:b@127.0.0.1"}},
		{URLs: []string{"127.0.0.1:x"}}, {URLs: []string{"127.0.0.1:1"}, Token: "a\nb"},
	} {
		if _, err := client.New(config); err == nil {
			t.Errorf("%+v was accepted", config)
		}
	}
}
