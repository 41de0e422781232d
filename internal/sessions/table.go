package sessions

import (
	"cmp"
	"slices"
	"strings"

	"strikebook/protocol"
)

// Table holds every session, and the orders of the firms that have one. The
// zero Table is ready.
type Table struct {
	sessions []*session // by name
	firms    map[string]*firm
	messages int // the weight of all outboxes
	names    int // remembered, by all firms
	closed   bool

	step step // the command being applied
}

// Holder names the connection that has a session.
type Holder struct {
	Name, Firm string
	Link       uint64
	Node       string
}

type session struct {
	Holder
	Online bool
	N      uint64 // of the link's last command
	Start  uint64 // the number of the answer to the link's logon
	In     uint64
	Stale  uint64
	Epoch  uint64
	Sent   protocol.Time // when the firm sent the link's logon
	Left   protocol.Time

	DropCopy, Auctions, CancelOnDisconnect bool

	// What became of the quotes of the request in hand.
	Quoted   int64
	Refusals []Refusal

	Box outbox
}

// View is a session as its door needs it. It stays true after the machine goes on.
type View struct {
	Link   uint64
	Online bool
	In     uint64 // the last of the firm's messages that is in the journal
	// The firm sent its messages below Stale before a restore, which may have
	// lost what came of them. Stale is the number of its first logon since.
	Stale    uint64
	Start    uint64    // the number of the answer to Link's logon
	Read     uint64    // the firm is known to have read through this number
	Out      uint64    // the number of the last of Messages
	Messages []Message // oldest first
}

// First returns the number of the oldest message that is kept.
func (v *View) First() uint64 { return v.Out + 1 - uint64(len(v.Messages)) }

// View returns the named session, or the zero View if there is none.
func (t *Table) View(name string) View {
	s := t.find(name)
	if s == nil {
		return View{}
	}
	return View{Link: s.Link, Online: s.Online, In: s.In, Stale: s.Stale, Start: s.Start, Read: s.Box.Read, Out: s.Box.Out, Messages: s.Box.Kept}
}

// Holders lists the sessions that are logged on.
func (t *Table) Holders() (holders []Holder) {
	for _, s := range t.sessions {
		if s.Online {
			holders = append(holders, s.Holder)
		}
	}
	return holders
}

// InUse reports whether there is any session. Without one, only a command that
// has a Via concerns the table.
func (t *Table) InUse() bool { return len(t.sessions) > 0 }

func (t *Table) search(name string) (int, bool) {
	return slices.BinarySearchFunc(t.sessions, name, func(s *session, name string) int { return strings.Compare(s.Name, name) })
}

func (t *Table) find(name string) *session {
	if i, ok := t.search(name); ok {
		return t.sessions[i]
	}
	return nil
}

func (t *Table) add(s *session) {
	at, _ := t.search(s.Name)
	t.sessions = slices.Insert(t.sessions, at, s)
	t.messages += s.Box.weight()
	if t.firms == nil {
		t.firms = map[string]*firm{}
	}
	if t.firms[s.Firm] == nil {
		t.firms[s.Firm] = newFirm(s.Firm)
	}
	f := t.firms[s.Firm]
	f.sessions = append(f.sessions, s)
}

func (t *Table) remove(s *session) {
	same := func(other *session) bool { return other == s }
	t.sessions = slices.DeleteFunc(t.sessions, same)
	t.messages -= s.Box.weight()
	f := t.firms[s.Firm]
	if f.sessions = slices.DeleteFunc(f.sessions, same); len(f.sessions) == 0 {
		t.names -= len(f.past)
		delete(t.firms, s.Firm)
	}
}

// tell gives a session a message: now, or at its next logon.
func (t *Table) tell(s *session, m Message) {
	t.messages -= s.Box.weight()
	if s.Online {
		s.Box.number(m)
	} else {
		s.Box.hold(m)
	}
	t.messages += s.Box.weight()
}

// keepLimits holds the totals. It runs once a command, when all is told, so the
// order in which sessions were told cannot matter.
func (t *Table) keepLimits() {
	for t.messages > maxAllMessages {
		box, shed := t.fullest((*outbox).spare), (*outbox).shedSpare
		if box.spare() <= leastSpare {
			box, shed = t.fullest((*outbox).weight), (*outbox).shed
		}
		t.messages -= box.weight()
		shed(box)
		t.messages += box.weight()
	}
	for t.names > maxAllNames {
		most := slices.MaxFunc(t.sessions, func(a, b *session) int { return cmp.Compare(len(t.firms[a.Firm].past), len(t.firms[b.Firm].past)) })
		f := t.firms[most.Firm]
		t.forgetNames(f, len(f.past)*7/8)
	}
}

func (t *Table) fullest(measure func(*outbox) int) *outbox {
	return &slices.MaxFunc(t.sessions, func(a, b *session) int { return cmp.Compare(measure(&a.Box), measure(&b.Box)) }).Box
}
