package raftfsm

import (
	"slices"
	"sort"
	"testing"

	"strikebook/protocol"
)

func TestTheRingGivesWholeCommandsFromEverySeqThatItHasNotLost(t *testing.T) {
	const limit, newest = 600, 2000
	r, all := eventRing{limit: limit}, []protocol.Event(nil)
	for seq := uint64(1); seq <= newest; seq++ {
		count, start := int64(seq%4), len(all)
		if seq == newest/2 {
			count = limit + 1
		}
		for i := range count {
			all = append(all, protocol.Event{Kind: protocol.EventBBO, Seq: seq, I: i, Symbol: "XYZ"})
		}
		var packed []byte
		if seq%3 == 0 {
			packed = protocol.AppendEvents(nil, all[start:])
		}
		if r.add(all[start:], packed); r.held > limit+2*ringPageEvents || count > limit && r.lost != seq {
			t.Fatalf("after seq %d it holds %d events, and has lost seq %d", seq, r.held, r.lost)
		}
	}
	if r.held < limit {
		t.Errorf("it holds only %d events", r.held)
	}
	startOf := func(seq uint64) int { return sort.Search(len(all), func(i int) bool { return all[i].Seq >= seq }) }
	for from := r.lost + 1; from <= newest; from++ {
		packed, through := r.read(nil, from, newest)
		got, err := unpackEvents(nil, packed)
		want := all[startOf(from):startOf(max(from, through+1))]
		if err != nil || through < from || !slices.EqualFunc(got, want, func(a, b protocol.Event) bool { return a.Seq == b.Seq && a.I == b.I }) {
			t.Fatalf("from seq %d through %d it gives %d events of %d, %v", from, through, len(got), len(want), err)
		}
	}
}
