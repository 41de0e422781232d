package ladder

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The spans cover a ladder with no hints, one whose hints collide, and one of many runs.
func TestALadderAgreesWithASortedSlice(t *testing.T) {
	for _, span := range []int64{3, 20, 300, 3000} {
		var (
			l    Ladder[int64, int64]
			keys []int64
		)
		r := rand.New(rand.NewPCG(1, uint64(span)))
		for step := range 20_000 {
			key := r.Int64N(2*span) - span
			filling := step/5000%2 == 0
			switch at, there := slices.BinarySearch(keys, key); {
			case filling && !there:
				l.Insert(key, &key)
				keys = slices.Insert(keys, at, key)
			case len(keys) > 0 && (!filling || r.IntN(2) == 0):
				at = min(at, len(keys)-1)
				l.Delete(keys[at])
				keys = slices.Delete(keys, at, at+1)
			}
			checkAt(t, &l, keys, key)
			checkAt(t, &l, keys, r.Int64N(2*span+2)-span-1)
			if step%500 == 0 {
				checkOrder(t, &l, keys)
			}
		}
	}
}

func checkAt(t *testing.T, l *Ladder[int64, int64], keys []int64, key int64) {
	t.Helper()
	expect := func(what string, got *int64, at int) {
		if (got == nil) != (at < 0) || got != nil && *got != keys[at] {
			t.Fatalf("%s is wrong at key %d among %d keys", what, key, len(keys))
		}
	}
	expect("Top", l.Top(), len(keys)-1)
	if top := l.Top(); top != nil && l.TopKey(0) != *top || top == nil && l.TopKey(key) != key {
		t.Fatalf("TopKey is %d", l.TopKey(key))
	}
	if at, there := slices.BinarySearch(keys, key); there {
		expect("Get", l.Get(key), at)
		expect("AtMost", l.AtMost(key), at)
	} else {
		expect("Get", l.Get(key), -1)
		expect("AtMost", l.AtMost(key), at-1)
	}
}

func checkOrder(t *testing.T, l *Ladder[int64, int64], keys []int64) {
	t.Helper()
	var got []int64
	for v := range l.All() {
		got = append(got, *v)
	}
	if slices.Reverse(got); !slices.Equal(got, keys) {
		t.Fatalf("All gives %v, want the reverse of %v", got, keys)
	}
}
