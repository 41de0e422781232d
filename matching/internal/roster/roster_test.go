package roster

import (
	"math/rand/v2"
	"testing"
)

func TestARosterFindsExactlyItsMembers(t *testing.T) {
	const ids = 500
	hashes := map[string]func(int) Hash{
		"spread":   func(id int) Hash { return HashOf(string(rune(id))) },
		"crowded":  func(id int) Hash { return 1<<31 | Hash(id%7) },
		"wrapping": func(id int) Hash { return ^Hash(id % 40) },
	}
	for name, hash := range hashes {
		var roster Roster[int]
		tickets, r := map[int]Ticket{}, rand.New(rand.NewPCG(1, 2))
		roster.Add(Unlisted, new(-1))
		for range 20_000 {
			id := r.IntN(ids)
			ticket, there := tickets[id]
			if found := roster.Find(hash(id), func(m *int) bool { return *m == id }); (found != nil) != there {
				t.Fatalf("%s hashes: member %d is there: %v, but Find gives %v", name, id, there, found)
			}
			if there {
				roster.Remove(ticket)
				delete(tickets, id)
			} else {
				tickets[id] = roster.Add(hash(id), &id)
			}
		}
		if roster.Len() != len(tickets)+1 || len(roster.Slots()) > ids+1 {
			t.Errorf("%s hashes: Len is %d in %d slots, with %d members", name, roster.Len(), len(roster.Slots()), len(tickets)+1)
		}
	}
}
