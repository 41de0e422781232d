package matching

// A queue is a list of orders, oldest first.
type queue struct{ head, tail *order }

// insert puts an order in its place by time, searching back from a younger one or the tail.
func (q *queue) insert(o, younger *order) {
	if q.head != nil && o.arrival < q.head.arrival {
		younger = q.head
	}
	before := q.tail
	if younger != nil {
		before = younger.prev
	}
	for before != nil && before.arrival > o.arrival {
		younger, before = before, before.prev
	}
	q.join(before, o)
	q.join(o, younger)
}

// push is insert for the youngest of all orders. It reads no other order, each
// of which would be a cache miss.
func (q *queue) push(o *order) {
	q.join(q.tail, o)
	q.join(o, nil)
}

func (q *queue) remove(o *order) {
	q.join(o.prev, o.next)
	o.prev, o.next = nil, nil
}

// join makes two orders neighbours. Nil stands for an end of the queue.
func (q *queue) join(a, b *order) {
	if a != nil {
		a.next = b
	} else {
		q.head = b
	}
	if b != nil {
		b.prev = a
	} else {
		q.tail = a
	}
}

// A cursor walks two queues together, by time.
type cursor struct{ a, b *order }

func (c cursor) customersOnly() cursor    { return cursor{a: c.a} }
func (c cursor) withoutCustomers() cursor { return cursor{b: c.b} }

func (c *cursor) next() (o *order) {
	switch {
	case c.a != nil && (c.b == nil || c.a.arrival < c.b.arrival):
		o, c.a = c.a, c.a.next
	case c.b != nil:
		o, c.b = c.b, c.b.next
	}
	return o
}

func (c cursor) appendTo(orders []*order) []*order {
	for o := c.next(); o != nil; o = c.next() {
		orders = append(orders, o)
	}
	return orders
}
