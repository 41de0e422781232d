package sessions

import (
	"maps"
	"slices"
)

// The limits, and the orders that a table follows, for tests that drive it through a machine.
const (
	KeptRead        = keptRead
	MaxAllMessages  = maxAllMessages
	MaxWaiting      = maxWaiting
	MaxFirmSessions = maxFirmSessions
	MaxFirmNames    = maxFirmNames
	ForgetAfter     = forgetAfter
)

func (t *Table) LiveOrders(firm string) []*Order {
	return slices.Collect(maps.Values(t.firms[firm].live))
}
