package protocol

// Decoder reads msgpack. Each method reads one value from the front of data
// and returns the rest; nothing that it gives points into data. Keep a Decoder
// for many values: it shares the strings that recur. The zero value is ready,
// for one goroutine at a time.
type Decoder struct {
	r packReader

	recycling bool
	bodies    [kindCancel + 1]bodyPool // the kinds that come often
	events    []Event
}

// A bodyPool holds bodies of one kind, of which the first few are in use.
type bodyPool struct {
	all  []Body
	used int
}

// Recycle says that the caller is done with all the commands and replies read
// so far, so that later ones may overwrite their bodies and events. A decoder
// that is recycled often makes little garbage.
func (d *Decoder) Recycle() {
	d.recycling, d.events = true, d.events[:0]
	for kind := range d.bodies {
		d.bodies[kind].used = 0
	}
}

// Command reads a command, and checks its form as Validate does.
func (d *Decoder) Command(data []byte, c *Command) (rest []byte, err error) {
	if n := d.plainCommand(data, c); n > 0 {
		return data[n:], nil
	}
	return d.anyCommand(data, c)
}

func (d *Decoder) anyCommand(data []byte, c *Command) (rest []byte, err error) {
	r := d.start(data, false)
	r.word("type", &r.kind, bodyWords, required)
	if r.ok() {
		c.Body = d.body(bodyKind(r.kind))
		r.openObject()
		c.Body.fields(r)
		r.close()
		c.packedEnvelope(r)
	}
	if rest, err = r.finish(); err != nil {
		return nil, err
	}
	if err := c.checkShape(); err != nil {
		return nil, err
	}
	return rest, c.checkUnfit()
}

func (d *Decoder) body(kind bodyKind) Body {
	const maxPooled = 1024
	if !d.recycling || int(kind) >= len(d.bodies) || d.bodies[kind].used == maxPooled {
		return newBody[kind]()
	}
	pool := &d.bodies[kind]
	if pool.used++; pool.used > len(pool.all) {
		pool.all = append(pool.all, newBody[kind]())
	}
	return pool.all[pool.used-1]
}

// Event reads an event. Fields from a later version are left out.
func (d *Decoder) Event(data []byte, e *Event) (rest []byte, err error) {
	*e = Event{}
	if n := d.plainEvent(data, e); n > 0 {
		return data[n:], nil
	}
	*e = Event{}
	return d.readArray(data, e.fields)
}

// Events appends to dst all the events that AppendEvents wrote.
func (d *Decoder) Events(dst []Event, data []byte) (_ []Event, err error) {
	for len(data) > 0 {
		dst = append(dst, Event{})
		if data, err = d.Event(data, &dst[len(dst)-1]); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

// Reply reads a reply.
func (d *Decoder) Reply(data []byte, r *Reply) (rest []byte, err error) {
	if n := d.plainReply(data, r); n > 0 {
		return data[n:], nil
	}
	return d.readArray(data, r.fields)
}

func (d *Decoder) readArray(data []byte, fields func(form)) ([]byte, error) {
	r := d.start(data, true)
	fields(r)
	return r.finish()
}

func (d *Decoder) start(data []byte, lenient bool) *packReader {
	r := &d.r
	r.data, r.err, r.lenient, r.left = data, nil, lenient, 1
	r.openObject()
	return r
}
