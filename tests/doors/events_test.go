package doors

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"strikebook/internal/testaid"
	"strikebook/protocol"
)

func TestTheFeedResumesFromAnyEventOnAnyNode(t *testing.T) {
	t.Parallel()
	s := startSecure(t, 3, patient())
	c := s.operator(s.nodes[0])
	var want []message
	for _, reply := range decode[[]protocol.Reply](c.post("/v1/commands", array(order("BRK", "a", "buy", "1.00"), tick, order("BD1", "b", "sell", "1.00"), tick))) {
		for _, e := range reply.Events {
			want = append(want, message{id: fmt.Sprintf("1.%d.%d", e.Seq, e.I), data: string(testaid.Must(json.Marshal(e)))})
		}
	}
	if got, last := c.follow("from=3&to=6").rest(); !slices.Equal(got, want) || len(got) < 4 || last.name != "end" {
		t.Fatalf("the feed gave %v and then %v; the replies had %v", got, last, want)
	}
	for i, seen := range want {
		other := s.operator(s.nodes[i%len(s.nodes)])
		if got, _ := other.with("Last-Event-ID", seen.id).follow("from=1&to=6").rest(); !slices.Equal(got, want[i+1:]) {
			t.Errorf("after %s came %v", seen.id, got)
		}
		if got, _ := other.follow("to=6&from=" + seen.id).rest(); !slices.Equal(got, want[i:]) {
			t.Errorf("from %s came %v", seen.id, got)
		}
	}
}

func TestAFeedGivesOnlyWhatWasAskedForAndSaysWhyItEnds(t *testing.T) {
	t.Parallel()
	node, c := alone(t)
	c.post("/v1/commands", order("BRK", "old", "buy", "1.00")).want(http.StatusOK)
	feeds := map[feed]string{
		c.follow(""):                        `"id":"other"`,
		c.follow("kind=Trade,cancelled"):    `"event":"trade"`,
		c.follow("symbol=" + call45):        `"id":"new"`,
		c.follow("firm=brk&from=4"):         `"buy_id":"old"`,
		c.follow("from=0&kind=listed&to=9"): `"event":"listed"`,
	}
	c.post("/v1/commands", array(strings.Replace(order("BD1", "other", "buy", "1.00"), call45, call50, 1), order("BD1", "new", "sell", "1.00"))).want(http.StatusOK)
	for f, want := range feeds {
		if first := f.next(); !strings.Contains(first.data, want) {
			t.Errorf("the first event is %s, want one with %s", first.data, want)
		}
	}
	testaid.Must(0, node.Close())
	for f := range feeds {
		if _, last := f.rest(); last.name != "error" || !strings.Contains(last.data, `"code":"unavailable"`) {
			t.Errorf("the feed of a node that stopped ended with %v", last)
		}
	}
}
