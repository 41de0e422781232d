package slab

import (
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
)

func saveUnlessFree(saved []int, item *int) []int {
	if *item != 0 {
		saved = append(saved, *item)
	}
	return saved
}

func TestASnapshotHoldsStillWhileTheSlabChanges(t *testing.T) {
	var (
		s       Slab[int, int]
		items   []*int
		pages   = map[*int]*Page[int, int]{}
		checks  []func()
		readers sync.WaitGroup
	)
	r := rand.New(rand.NewPCG(1, 2))
	for step := 1; step <= 5000; step++ {
		switch i := r.IntN(len(items) + 1); {
		case i == len(items) || r.IntN(3) == 0:
			item, page := s.New()
			if *item != 0 {
				t.Fatalf("a new item holds %d", *item)
			}
			*item, pages[item], items = step, page, append(items, item)
		case r.IntN(4) == 0:
			s.Free(items[i], pages[items[i]])
			delete(pages, items[i])
			items = slices.Delete(items, i, i+1)
		default:
			pages[items[i]].Edit()
			*items[i] = step
		}
		// Snapshots come close enough together to share pages.
		if step%200 < 3 {
			var want []int
			for item := range maps.Keys(pages) {
				want = append(want, *item)
			}
			slices.Sort(want)
			snapshot := s.Snapshot(saveUnlessFree)
			check := func() {
				if got := slices.Sorted(slices.Values(snapshot.AppendTo(nil))); !slices.Equal(got, want) {
					t.Errorf("the snapshot of step %d has changed", step)
				}
			}
			readers.Go(check)
			checks = append(checks, check)
		}
	}
	readers.Wait()
	for _, check := range checks {
		check()
	}
}
