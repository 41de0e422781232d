package raftfsm

import (
	"slices"
	"strings"
	"sync"
	"time"
)

// A contact is what this node last learnt of another member.
type contact struct {
	member  member
	polling bool // by the regular round

	asked   time.Time // when the latest poll to finish began
	failure error     // of that poll
	report  report    // the last that came
	clock   clockSample
	verdict verdict
}

func (c *contact) reachable() bool { return !c.asked.IsZero() && c.failure == nil }

type contacts struct {
	mu     sync.Mutex
	byID   map[string]*contact
	quorum int
}

// follow makes the contacts those of the given members.
func (cs *contacts) follow(members roster, self string) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	old := cs.byID
	cs.byID, cs.quorum = map[string]*contact{}, members.quorum()
	for _, m := range members.without(self) {
		c := old[m.ID]
		if c == nil || c.member.Disk != m.Disk {
			c = new(contact)
		}
		c.member, cs.byID[m.ID] = m, c
	}
}

// update changes a member's contact, if it still has one.
func (cs *contacts) update(m member, change func(*contact)) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if c := cs.byID[m.ID]; c != nil && c.member.Disk == m.Disk {
		change(c)
	}
}

func (cs *contacts) get(id string) contact {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if c := cs.byID[id]; c != nil {
		return *c
	}
	return contact{}
}

func (cs *contacts) all() (all []contact) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for _, c := range cs.byID {
		all = append(all, *c)
	}
	slices.SortFunc(all, func(a, b contact) int { return strings.Compare(a.member.ID, b.member.ID) })
	return all
}
