package protocol

import (
	"strconv"
	"strings"
)

// A path follows a form into lists and objects, to name a field as a user
// would look for it: legs[1].ratio.
type path []step

type step struct {
	name  string
	list  bool
	items int // visited so far
}

// visit counts one field or item at the current depth.
func (p path) visit() {
	if len(p) > 0 {
		p[len(p)-1].items++
	}
}

func (p *path) push(name string, list bool) { *p = append(*p, step{name: name, list: list}) }

func (p *path) pop() step {
	last := (*p)[len(*p)-1]
	*p = (*p)[:len(*p)-1]
	return last
}

// to names the field that was visited last.
func (p path) to(field string) string {
	var b strings.Builder
	for _, s := range p {
		if s.name != "" {
			b.WriteString("." + s.name)
		}
		if s.list {
			b.WriteString("[" + strconv.Itoa(s.items-1) + "]")
		}
	}
	if field != "" {
		b.WriteString("." + field)
	}
	return strings.TrimPrefix(b.String(), ".")
}
