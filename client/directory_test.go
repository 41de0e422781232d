package client

import (
	"slices"
	"testing"

	"strikebook/protocol"
)

func TestALearnedAddressIsTrustedNoFurtherThanTheGivenOne(t *testing.T) {
	d := directory{given: []string{"https://a"}}
	d.note("https://a", &protocol.Status{Cluster: "ours", Leader: "b", Term: 5, Members: []protocol.Member{{URL: "https://b"}, {URL: "http://c"}}})
	if got, want := d.urls(), []string{"https://a", "https://b"}; !slices.Equal(got, want) {
		t.Errorf("it would call %q, want %q: a token must not go out in the clear", got, want)
	}
	if d.note("https://b", &protocol.Status{Cluster: "theirs", Leader: "b"}) {
		t.Error("a learned address led to another cluster, and was accepted")
	}
	if d.leads(&protocol.Status{Role: protocol.RoleLeader, Term: 4}) {
		t.Error("a deposed leader was believed")
	}
	if restored := (&protocol.Status{Cluster: "restored", Role: protocol.RoleLeader, Leader: "a", Term: 1}); !d.note("https://a", restored) || !d.leads(restored) {
		t.Error("a restored cluster at the given address was not followed")
	}
}
