// Package slab keeps items in pages, and takes snapshots of all of them at a
// cost that depends only on the number of pages.
//
// Items never move, so they can point at one another. A snapshot copies
// nothing at first. The slab's owner calls Edit before it changes an item, and
// the first Edit of a page saves that page for the snapshot; pages that no one
// edits are read where they lie. Either way a reader sees the items as they
// were when the snapshot was taken, whichever goroutine gets there first.
package slab

import "sync"

// pageSize leaves room for the allocator's header within a round size.
const pageSize = 63

// A Saver appends what snapshots keep of an item, if anything. It may read only
// fields that are never changed without Edit, and is also shown free items.
type Saver[T, S any] func(saved []S, item *T) []S

// Slab holds items of type T, which snapshots save as S. It keeps the memory
// of its largest size. The zero Slab is empty.
type Slab[T, S any] struct {
	pages []*Page[T, S]
	free  []freeItem[T, S]
}

type freeItem[T, S any] struct {
	item *T
	page *Page[T, S]
}

// Page is some items that are saved together.
type Page[T, S any] struct {
	items *[pageSize]T
	view  *view[T, S] // set while a snapshot may be relying on items
}

// A view is one page, as one or more snapshots have it.
type view[T, S any] struct {
	mu    sync.Mutex
	save  Saver[T, S]
	items *[pageSize]T // nil once the page has been edited
	saved []S
}

// New returns a zero item, ready to be changed, and its page.
func (s *Slab[T, S]) New() (*T, *Page[T, S]) {
	if len(s.free) == 0 {
		s.grow()
	}
	f := s.free[len(s.free)-1]
	s.free = s.free[:len(s.free)-1]
	f.page.Edit()
	return f.item, f.page
}

func (s *Slab[T, S]) grow() {
	p := &Page[T, S]{items: new([pageSize]T)}
	s.pages = append(s.pages, p)
	for i := pageSize - 1; i >= 0; i-- {
		s.free = append(s.free, freeItem[T, S]{&p.items[i], p})
	}
}

// Free takes an item back.
func (s *Slab[T, S]) Free(item *T, p *Page[T, S]) {
	p.Edit()
	*item = *new(T)
	s.free = append(s.free, freeItem[T, S]{item, p})
}

// Edit must come between a snapshot and any change to an item of the page. A
// nil page stands for an item that is in no slab.
func (p *Page[T, S]) Edit() {
	if p != nil && p.view != nil {
		p.detach()
	}
}

func (p *Page[T, S]) detach() {
	v := p.view
	v.mu.Lock()
	defer v.mu.Unlock()
	v.saved = v.appendTo(make([]S, 0, pageSize))
	v.items, p.view = nil, nil
}

func (v *view[T, S]) appendTo(saved []S) []S {
	if v.items == nil {
		return append(saved, v.saved...)
	}
	for i := range v.items {
		saved = v.save(saved, &v.items[i])
	}
	return saved
}

// Snapshot is a slab's items as they once were.
type Snapshot[T, S any] []*view[T, S]

// Snapshot returns the items as they are now. Every call must give the same Saver.
func (s *Slab[T, S]) Snapshot(save Saver[T, S]) Snapshot[T, S] {
	views := make(Snapshot[T, S], len(s.pages))
	for i, p := range s.pages {
		if p.view == nil {
			p.view = &view[T, S]{save: save, items: p.items}
		}
		views[i] = p.view
	}
	return views
}

// AppendTo appends the saved items. It may run on any goroutine while the slab is in use.
func (s Snapshot[T, S]) AppendTo(saved []S) []S {
	for _, v := range s {
		v.mu.Lock()
		saved = v.appendTo(saved)
		v.mu.Unlock()
	}
	return saved
}
