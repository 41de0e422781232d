package sessions

// A firm has its orders followed, whichever door they come through, for as long
// as it has a session.
type firm struct {
	name     string
	sessions []*session

	live    map[orderKey]*Order
	liveOf  map[string]int    // by session
	renamed map[string]string // the ID of each live order whose Ref differs

	// The names that the firm has used today, and that no live order goes by.
	past   []*usedName // oldest first
	byName map[string]*usedName
}

// An orderKey has a symbol only for a quote, whose ids repeat in each series.
type orderKey struct{ id, symbol string }

type usedName struct {
	_msgpack struct{} `msgpack:",as_array"` //nolint:unused // read by the encoder
	Name     string
	Order    *Order // as it was when it gave the name up
}

func newFirm(name string) *firm {
	return &firm{
		name: name,
		live: map[orderKey]*Order{}, liveOf: map[string]int{}, renamed: map[string]string{}, byName: map[string]*usedName{},
	}
}

func (o *Order) key() orderKey {
	if o.Quote {
		return orderKey{o.ID, o.Symbol}
	}
	return orderKey{id: o.ID}
}

func (o *Order) sameAs(other *Order) bool {
	return other != nil && o.Seq == other.Seq && o.I == other.I
}

// about returns the live order or quote that an event names, or nil.
func (f *firm) about(id, symbol string) *Order {
	if o := f.live[orderKey{id: id}]; o != nil {
		return o
	}
	return f.live[orderKey{id, symbol}]
}

// named returns the latest state of the order that has or had a name, or nil.
func (f *firm) named(name string) *Order {
	if id, ok := f.renamed[name]; ok {
		name = id
	}
	if o := f.live[orderKey{id: name}]; o != nil {
		return o
	}
	used := f.byName[name]
	if used == nil {
		return nil
	}
	if o := f.live[used.Order.key()]; used.Order.sameAs(o) {
		return o
	}
	if last := f.byName[used.Order.ID]; last != nil && used.Order.sameAs(last.Order) {
		return last.Order
	}
	return used.Order
}

// put makes o the live order under its id.
func (f *firm) put(o *Order) {
	f.drop(o.key())
	f.live[o.key()] = o
	f.liveOf[o.Session]++
	if !o.Quote && o.Ref != o.ID {
		f.renamed[o.Ref] = o.ID
	}
}

func (f *firm) drop(key orderKey) {
	o := f.live[key]
	if o == nil {
		return
	}
	delete(f.live, key)
	if f.liveOf[o.Session]--; f.liveOf[o.Session] == 0 {
		delete(f.liveOf, o.Session)
	}
	if !o.Quote && o.Ref != o.ID {
		delete(f.renamed, o.Ref)
	}
}

// update records an order's new state, and the names that it gives up.
func (t *Table) update(f *firm, o *Order) {
	old := f.live[o.key()]
	if old == nil && o.Fate != Live || old != nil && !o.sameAs(old) {
		return // a leg of an order that has ended, or a crowd member's trade
	}
	// Other doors may use an id again at once, and every quote has the same four.
	remembers := o.Session != "" && !o.Quote
	if remembers && old != nil && old.Ref != o.Ref && old.Ref != o.ID {
		t.rememberName(f, &usedName{Name: old.Ref, Order: o})
	}
	if o.Fate == Live {
		f.put(o)
		return
	}
	f.drop(o.key())
	if remembers {
		t.rememberName(f, &usedName{Name: o.ID, Order: o})
		if o.Ref != o.ID {
			t.rememberName(f, &usedName{Name: o.Ref, Order: o})
		}
	}
}

func (t *Table) rememberName(f *firm, used *usedName) {
	f.past = append(f.past, used)
	f.byName[used.Name] = used
	t.names++
	t.forgetNames(f, maxFirmNames)
}

func (t *Table) forgetNames(f *firm, keep int) {
	for ; len(f.past) > keep; f.past = f.past[1:] {
		if oldest := f.past[0]; f.byName[oldest.Name] == oldest {
			delete(f.byName, oldest.Name)
		}
		t.names--
	}
	if len(f.past) == 0 {
		f.past = nil
	}
}
