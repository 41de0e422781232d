// Package matching is the market's rulebook as a deterministic machine: commands
// go in and events come out. It reads no clock, does no I/O and starts no
// goroutine, so the same commands always give the same events.
//
// A simulation can call [New] and then [Exchange.Apply] for each command, and
// read the market through views such as [Exchange.Book] and [Exchange.Orders].
// [Exchange.Capture] and [Load] save and fork it. Package state wraps an
// Exchange in all that a cluster adds, and gives exactly a cluster's results:
// it also refuses numbers too large to read, and unsupported rules versions.
//
// # For maintainers
//
// The files follow the rules' sections:
//
//	1   ground rules      exchange.go, listing.go, settings.go, away.go, limits.go
//	2   allocation        allocation.go, algorithm.go, level_index.go
//	3   simple orders     simple.go, quote.go, cancel.go, parked.go
//	4   penny prices      penny.go
//	5   flashes           hal.go
//	6   complex orders    strategy.go, complex.go, complex_trade.go, legs.go, watch.go, group.go
//	7   the COA           coa.go, coa_allocation.go
//	8   price checks      price_checks.go
//	9   open outcry       floor.go, floor_priority.go, floor_complex.go
//	10  exposure          exposure.go
//	11  the trading day   day.go
//
// They stand on price.go, order.go, firm.go, queue.go, level.go, book.go,
// auction.go, response.go, events.go and memory.go. Views are in view*.go and
// lookahead.go, snapshots in capture.go and load*.go, and the reasons that
// replay prints in explain*.go. Four ideas run through all of them.
//
// A price inside is what its owner would pay, so a seller's is negative (see
// price.go). Each rule is then written once, for a buyer, and holds mirrored
// for a seller.
//
// Everything that can trade is an order: a quote entry, a response and a crowd
// member too. Quantity leaves an order in one place, Exchange.take, which is
// what lets an all-or-none order be tried and undone (see rehearsal.go).
//
// A command checks everything before it changes anything, and its after-effects
// (the watch on resting complex orders, and bbo events) are worked out at its
// end from lists of what changed.
//
// A journal must replay to the same events for ever. So a change to any result
// applies only when x.rules has reached the version that brings it; see
// docs/contributing.md.
package matching
