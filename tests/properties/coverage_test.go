package properties

import (
	"fmt"
	"strconv"
	"testing"

	"strikebook/internal/flow"
	"strikebook/protocol"
	"strikebook/state"
)

// A property is only as good as the flows that it is tried on.
func TestFlowsReachEveryCommandEventRuleAndReason(t *testing.T) {
	t.Parallel()
	seen := map[string]int{}
	for seed := range uint64(40) {
		m := state.New()
		for _, line := range generate(flow.Config{Seed: seed}, 1000) {
			reply := m.Apply(line.At.Value, &line.Command)
			if reply.Rejection() == nil {
				seen["command "+line.Command.Type()]++
			}
			for _, e := range reply.Events {
				seen[e.Kind.String()]++
				for _, detail := range []any{e.Rule, e.Reason, e.To, e.Against, e.AuctionKind, e.Contingency, e.Code} {
					seen[fmt.Sprint(e.Kind, " ", detail)]++
				}
			}
		}
	}
	wants := map[string][]string{
		"":                 spellings[protocol.EventKind](),
		"trade ":           spellings[protocol.Rule](),
		"complex_fill ":    spellings[protocol.Against](),
		"routed ":          append(spellings[protocol.Desk](), "away_better", "not_eligible", "no_market", "width", "sign_flip", "vertical"),
		"auction_started ": append(spellings[protocol.AuctionKind](), spellings[protocol.Contingency]()...),
		"auction_ended ":   {"timer", "opposite_order", "better_order", "cancelled", "halted"},
		"cancelled ":       {"requested", "unfilled", "expired", "halted", "exposure", "manual_quote", "away_better", "not_eligible", "width"},
		"rejected ": {
			"unknown_symbol", "unknown_class", "unknown_order", "unknown_auction", "not_appointed", "not_qualified", "not_eligible",
			"bad_price", "bad_quote", "bad_order", "bad_increment", "bad_legs", "bad_setting", "bad_date", "duplicate_id",
			"committed", "vertical", "trade_through", "book_priority", "halted", "closed",
		},
		"command ": {
			"order", "complex", "quote", "respond", "cancel", "replace", "mass_cancel", "release", "floor_trade", "class",
			"list", "series", "venue", "away", "linkage_report", "halt", "resume", "open", "close", "tick",
		},
	}
	for prefix, words := range wants {
		for _, word := range words {
			t.Logf("%6d %s%s", seen[prefix+word], prefix, word)
			if seen[prefix+word] < 3 {
				t.Errorf("the flows hardly reach %s%s", prefix, word)
			}
		}
	}
}

// spellings lists an enumeration, whose values past the last are spelt as numbers.
func spellings[T interface {
	~uint8
	String() string
}]() (words []string) {
	for value := T(1); value.String() != strconv.Itoa(int(value)); value++ {
		words = append(words, value.String())
	}
	return words
}
