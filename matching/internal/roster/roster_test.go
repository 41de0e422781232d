package roster

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestARosterFindsExactlyItsMembers(t *testing.T) {
	const ids = 500
	hashes := map[string]func(int) Hash{
		"spread":   func(id int) Hash { return HashOf(string(rune(id))) },
		"crowded":  func(id int) Hash { return Hash(id % 7) },
		"wrapping": func(id int) Hash { return ^Hash(id % 40) },
	}
	for name, hash := range hashes {
		var roster Roster[int]
		members, r := map[int]*int{}, rand.New(rand.NewPCG(1, 2))
		roster.Add(HashOf(""), new(-1), true)
		for range 20_000 {
			id := r.IntN(ids)
			member, there := members[id]
			if found := roster.Find(hash(id), func(m *int) bool { return *m == id }); found != member {
				t.Fatalf("%s hashes: member %d is there: %v, but Find gives %v", name, id, there, found)
			}
			if there {
				roster.Remove(hash(id), member)
				delete(members, id)
			} else {
				roster.Add(hash(id), &id, false)
				members[id] = &id
			}
		}
		if all := slices.Collect(roster.All()); roster.Len() != len(members)+1 || len(all) != roster.Len() {
			t.Errorf("%s hashes: Len is %d and All gives %d, with %d members", name, roster.Len(), len(all), len(members)+1)
		}
	}
}

func TestABagHoldsExactlyItsMembersAndFillsItsGaps(t *testing.T) {
	var bag Bag[int]
	a, b, c := new(1), new(2), new(3)
	ticket := bag.Add(a)
	bag.Add(b)
	bag.Remove(ticket)
	if all := slices.Collect(bag.All()); bag.Len() != 1 || !slices.Equal(all, []*int{b}) {
		t.Errorf("Len is %d, and All gives %v", bag.Len(), all)
	}
	if again := bag.Add(c); again != ticket || bag.Len() != 2 {
		t.Errorf("the new ticket is %d, and Len %d", again, bag.Len())
	}
}
