package state

import (
	"fmt"
	"strings"

	"strikebook/protocol"
)

// SupportedRules is the highest rules version that this build can apply.
const SupportedRules = 1

// RulesAskedFor returns the rules version that a command would put in force,
// or 0. A leader must not journal one that any member does not support.
func RulesAskedFor(c *protocol.Command) int64 {
	if venue, ok := c.Body.(*protocol.Venue); ok && !c.Voided {
		return venue.Rules.Or(0)
	}
	return 0
}

// execute hands the command to the exchange, unless it is one of the few that
// the machine refuses itself.
func (m *Machine) execute(c *protocol.Command) []protocol.Event {
	switch venue, _ := c.Body.(*protocol.Venue); {
	case c.Voided:
		return m.refuse(c, protocol.CodeVoided, "an operator voided this command in a recovery; it had no effect")
	case len(c.Unfit) > 0:
		code, advice := unfitRefusal(c)
		return m.refuse(c, code, fmt.Sprintf("%s %s is not possible: %s", c.Unfit[0].Field, c.Unfit[0].Text, advice))
	case venue != nil && venue.Rules.Set && (venue.Rules.Value < m.Rules() || venue.Rules.Value > SupportedRules):
		return m.refuse(c, protocol.CodeBadSetting, fmt.Sprintf("rules %d is not possible: version %d is in force, it can only be raised, and the highest is %d",
			venue.Rules.Value, m.Rules(), SupportedRules))
	case c.Via != nil:
		events, refusal := m.sessions.Execute(m.exchange, m.seq, m.now, c)
		if refusal != nil {
			return m.refuse(c, refusal.Code, refusal.Text)
		}
		return events
	}
	return m.exchange.Apply(m.seq, m.now, c.Body)
}

// refuse fires the timers that are due, as any refusal does (rule 1.4). Those
// of a voided command are struck out with it, since the crash may be theirs.
func (m *Machine) refuse(c *protocol.Command, code protocol.Code, message string) []protocol.Event {
	if c.Voided {
		m.events = append(m.events[:0], m.exchange.Void(m.seq, m.now)...)
	} else {
		m.events = append(m.events[:0], m.exchange.Apply(m.seq, m.now, &protocol.Tick{})...)
	}
	firm, id := c.Owner()
	m.events = append(m.events, protocol.Event{
		Kind: protocol.EventRejected, Seq: m.seq, I: int64(len(m.events)), At: m.now,
		Code: code, Message: message, Firm: firm, ID: id,
	})
	return m.events
}

// unfitRefusal gives the code that the rules would, had the number fitted and
// been merely out of range.
func unfitRefusal(c *protocol.Command) (code protocol.Code, advice string) {
	field := c.Unfit[0].Field
	switch c.Body.(type) {
	case *protocol.Class, *protocol.Series, *protocol.Venue:
		return protocol.CodeBadSetting, "it is far out of range, or has more decimal places than the setting takes (two for a price, four for a multiplier)"
	}
	switch {
	case strings.HasSuffix(field, "price"), strings.HasSuffix(field, "bid"), strings.HasSuffix(field, "ask"):
		return protocol.CodeBadPrice, "a price is whole cents, up to " + protocol.MaxPrice.String()
	case strings.HasSuffix(field, "ratio"):
		return protocol.CodeBadLegs, "a ratio is 1 to 100 contracts, or lots of 100 shares"
	case strings.HasSuffix(field, "rank"):
		return protocol.CodeBadOrder, "ranks count from 1, in the order that members spoke"
	case field == "auction":
		return protocol.CodeUnknownAuction, "give the number from auction_started"
	}
	code = protocol.CodeBadOrder
	if _, ok := c.Body.(*protocol.Quote); ok {
		code = protocol.CodeBadQuote
	}
	return code, fmt.Sprintf("a quantity is 1 to %d contracts, or %d shares", protocol.MaxContracts, protocol.MaxShares)
}
