package incident

import (
	"fmt"
	"slices"
	"strings"

	"strikebook/matching"
	"strikebook/protocol"
	"strikebook/state"
)

// unmet is the names in a filter that a window has not shown so far. A misspelt
// name matches nothing, which must not read as "nothing happened".
type unmet struct {
	firms, instruments []string
	first              uint64
}

func (f *Filter) unmetAt(m *state.Machine) *unmet {
	u := &unmet{firms: slices.Clone(f.Firms), instruments: slices.Concat(f.Classes, f.Symbols), first: m.Seq() + 1}
	u.instruments = slices.DeleteFunc(u.instruments, func(name string) bool { return isListed(m.Exchange(), name) })
	return u
}

// isListed takes a class too, since that is its stock's symbol.
func isListed(x *matching.Exchange, name string) bool {
	_, err := x.Book(name, 1, false)
	return err == nil
}

func (u *unmet) take(a *state.Applied) {
	u.firms = slices.DeleteFunc(u.firms, func(firm string) bool {
		only := Filter{Firms: []string{firm}}
		return only.commandFirm(a.Command) || slices.ContainsFunc(a.Reply.Events, func(e protocol.Event) bool { return only.eventFirm(&e) })
	})
	u.instruments = slices.DeleteFunc(u.instruments, func(name string) bool {
		return slices.ContainsFunc(a.Reply.Events, func(e protocol.Event) bool {
			return e.Change != nil && (e.Change.Class == name || slices.Contains(e.Change.Symbols, name))
		})
	})
}

// tellUnmet fails for a class or symbol that was never listed. There is no list
// of firms, and one may just have been idle, so a firm gets a warning.
func (p *Past) tellUnmet(u *unmet, m *state.Machine) error {
	window := fmt.Sprintf("from seq %d to %d", u.first, m.Seq())
	if m.Seq() < u.first {
		window = "in that window"
	}
	for _, firm := range u.firms {
		if p.Warn != nil {
			p.Warn(fmt.Sprintf("the firm %s sent nothing and is in no event %s", firm, window))
		}
	}
	if len(u.instruments) > 0 {
		return errNotListed(m.Exchange(), u.instruments[0], window)
	}
	return nil
}

// errNotListed says what is listed instead.
func errNotListed(x *matching.Exchange, name, when string) error {
	const most = 20
	if class := protocol.ClassOf(name); isListed(x, class) {
		return notFound("%s is not listed %s, though the class %s is", name, when, class)
	}
	var classes []string
	for _, c := range x.Classes(false).Classes {
		classes = append(classes, c.Class)
	}
	if len(classes) == 0 {
		return notFound("%s is not listed %s, nor is any class", name, when)
	} else if len(classes) > most {
		classes = append(classes[:most], "and more")
	}
	return notFound("%s is not listed %s; the classes are %s", name, when, strings.Join(classes, ", "))
}
