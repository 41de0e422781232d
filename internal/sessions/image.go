package sessions

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"strikebook/internal/pack"
)

// The stored form is part of the state's digest, so a later version must give
// the same bytes for the same state. A struct is stored as a map by its fields'
// names: none may be renamed, and a new one must be omitempty. The numerous ones
// are stored as arrays, whose length is fixed. They end in an added, which is an
// empty map today; to extend one, give that field a struct of omitempty fields.
type added struct{}

// Image is a Table as it was at one seq. It shares the table's orders and
// messages, so capturing it copies only pointers.
type Image struct {
	Sessions []session
	Firms    []savedFirm // in the order of their first sessions
	Closed   bool
}

type savedFirm struct {
	Name string
	Live []*Order
	Past []*usedName
}

// Capture returns the table as it is now.
func (t *Table) Capture() *Image {
	im, seen := &Image{Closed: t.closed}, map[string]bool{}
	for _, s := range t.sessions {
		im.Sessions = append(im.Sessions, *s)
		if f := t.firms[s.Firm]; !seen[s.Firm] {
			seen[s.Firm] = true
			// order-free: Encode sorts them.
			im.Firms = append(im.Firms, savedFirm{Name: s.Firm, Live: slices.Collect(maps.Values(f.live)), Past: f.past})
		}
	}
	return im
}

// Encode returns the image's stored form, of which equal tables give equal
// bytes, and apart from that the wording of its refusals. A table that was
// never used has neither.
func (im *Image) Encode() (data []byte, texts []string, err error) {
	if len(im.Sessions) == 0 {
		return nil, nil, nil
	}
	for i := range im.Firms {
		f := &im.Firms[i]
		slices.SortFunc(f.Live, func(a, b *Order) int { return cmp.Or(cmp.Compare(a.Seq, b.Seq), cmp.Compare(a.I, b.I)) })
		f.Live, f.Past = orNil(f.Live), orNil(f.Past)
	}
	for i := range im.Sessions {
		box := &im.Sessions[i].Box
		box.Kept, box.Waiting = orNil(box.Kept), orNil(box.Waiting)
	}
	im.eachRefusal(func(r *Refusal) { texts = append(texts, r.Text) })
	data, err = pack.Marshal(im)
	return data, texts, err
}

// orNil hides whether a slice was emptied or never filled, which msgpack would show.
func orNil[T any](items []T) []T {
	if len(items) == 0 {
		return nil
	}
	return items
}

func (im *Image) eachRefusal(visit func(*Refusal)) {
	visitAll := func(refusals []Refusal) {
		for i := range refusals {
			visit(&refusals[i])
		}
	}
	for i := range im.Sessions {
		s := &im.Sessions[i]
		visitAll(s.Refusals)
		for _, messages := range [...][]Message{s.Box.Kept, s.Box.Waiting} {
			for _, m := range messages {
				if m.Report != nil {
					visitAll(m.Report.Refusals)
				}
			}
		}
	}
}

// Load fills an empty table from what Encode gave.
func (t *Table) Load(data []byte, texts []string) error {
	if len(data) == 0 {
		return nil
	}
	var im Image
	if err := pack.Unmarshal(data, &im); err != nil {
		return fmt.Errorf("sessions: %w", err)
	}
	im.eachRefusal(func(r *Refusal) {
		if len(texts) > 0 {
			r.Text, texts = texts[0], texts[1:]
		}
	})
	t.closed = im.Closed
	for _, s := range im.Sessions {
		if t.find(s.Name) != nil || uint64(len(s.Box.Kept)) > s.Box.Out {
			return fmt.Errorf("session %q comes twice, or has more messages than numbers", s.Name)
		}
		s.Box.keptWeight, s.Box.waitingWeight = weightOf(s.Box.Kept), weightOf(s.Box.Waiting)
		t.add(&s)
	}
	for _, saved := range im.Firms {
		if err := t.loadFirm(saved); err != nil {
			return fmt.Errorf("the sessions of firm %q: %w", saved.Name, err)
		}
	}
	return nil
}

func weightOf(messages []Message) (weight int) {
	for i := range messages {
		weight += messages[i].weight()
	}
	return weight
}

func (t *Table) loadFirm(saved savedFirm) error {
	f := t.firms[saved.Name]
	if f == nil {
		return errors.New("there are none")
	}
	for _, o := range saved.Live {
		if o == nil || len(o.LegFills) != len(o.Legs) {
			return errors.New("an order is incomplete")
		}
		f.put(o)
	}
	for _, used := range saved.Past {
		if used == nil || used.Order == nil {
			return errors.New("a name has no order")
		}
		t.rememberName(f, used)
	}
	return nil
}
