package wire

import "github.com/tinylib/msgp/msgp"

// Hint is what a Leader frame says. Leader and URL are empty where the node
// does not know them.
type Hint struct{ Node, Leader, URL string }

// AddHint appends a whole Leader frame.
func (b *Builder) AddHint(h Hint) {
	b.Begin(Leader)
	b.AddPacked(msgp.AppendString(msgp.AppendString(msgp.AppendString(nil, h.Node), h.Leader), h.URL), 3)
	b.End()
}

// Hint reads a Leader frame. Items from a later version are left out.
func (f Frame) Hint() (h Hint, err error) {
	data := f.Items
	for _, field := range []*string{&h.Node, &h.Leader, &h.URL} {
		if *field, data, err = msgp.ReadStringBytes(data); err != nil {
			return Hint{}, ErrMalformed
		}
	}
	return h, nil
}
