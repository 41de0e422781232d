package sessions

import "slices"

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
	firms := t.Capture().Firms
	return firms[slices.IndexFunc(firms, func(f savedFirm) bool { return f.Name == firm })].Live
}
