package protocol

// EventKind says what an event reports.
type EventKind uint8

// The values of EventKind.
const (
	EventAccepted EventKind = iota + 1
	EventRested
	EventReplaced
	EventRejected
	EventTrade
	EventComplexFill
	EventCancelled
	EventRouted
	EventLinkageFilled
	EventResponseExpired
	EventAuctionStarted
	EventAuctionJoined
	EventAuctionExtended
	EventAuctionEnded
	EventListed
	EventDelisted
	EventConfigured
	EventHalted
	EventResumed
	EventOpened
	EventClosed
	EventBBO
)

var eventWords = words{
	"", "accepted", "rested", "replaced", "rejected", "trade", "complex_fill", "cancelled",
	"routed", "linkage_filled", "response_expired", "auction_started", "auction_joined",
	"auction_extended", "auction_ended", "listed", "delisted", "configured", "halted", "resumed",
	"opened", "closed", "bbo",
}

func (e EventKind) String() string                   { return eventWords.spell(uint8(e)) }
func (e EventKind) MarshalText() ([]byte, error)     { return []byte(e.String()), nil }
func (e *EventKind) UnmarshalText(text []byte) error { return eventWords.unmarshal((*uint8)(e), text) }

// Rule says why the resting side of a trade got it.
type Rule uint8

// The values of Rule.
const (
	RuleCustomer Rule = iota + 1
	RuleTurner
	RuleEntitlement
	RulePriceTime
	RuleProRata
	RuleUMA
	RuleCUMA
	RuleCrowd
	RuleSplitPrice
	RuleCross
	RuleComplex
)

var ruleWords = words{
	"", "customer", "turner", "entitlement", "price_time", "pro_rata", "uma", "cuma", "crowd",
	"split_price", "cross", "complex",
}

func (r Rule) String() string                   { return ruleWords.spell(uint8(r)) }
func (r Rule) MarshalText() ([]byte, error)     { return []byte(r.String()), nil }
func (r *Rule) UnmarshalText(text []byte) error { return ruleWords.unmarshal((*uint8)(r), text) }

// Reason says why an order was cancelled or parked, or why an auction ended.
type Reason uint8

// The values of Reason.
const (
	ReasonRequested Reason = iota + 1
	ReasonUnfilled
	ReasonExpired
	ReasonHalted
	ReasonExposure
	ReasonManualQuote
	ReasonAwayBetter
	ReasonNotEligible
	ReasonNoMarket
	ReasonWidth
	ReasonSignFlip
	ReasonVertical
	ReasonTimer
	ReasonOppositeOrder
	ReasonBetterOrder
	ReasonCancelled
)

var reasonWords = words{
	"", "requested", "unfilled", "expired", "halted", "exposure", "manual_quote", "away_better",
	"not_eligible", "no_market", "width", "sign_flip", "vertical", "timer", "opposite_order",
	"better_order", "cancelled",
}

func (r Reason) String() string                   { return reasonWords.spell(uint8(r)) }
func (r Reason) MarshalText() ([]byte, error)     { return []byte(r.String()), nil }
func (r *Reason) UnmarshalText(text []byte) error { return reasonWords.unmarshal((*uint8)(r), text) }

// Against says what a complex order traded with.
type Against uint8

// The values of Against.
const (
	AgainstLegs Against = iota + 1
	AgainstComplex
)

var againstWords = words{"", "legs", "complex"}

func (a Against) String() string                   { return againstWords.spell(uint8(a)) }
func (a Against) MarshalText() ([]byte, error)     { return []byte(a.String()), nil }
func (a *Against) UnmarshalText(text []byte) error { return againstWords.unmarshal((*uint8)(a), text) }

// AuctionKind is a complex order auction, a flash or a group timer.
type AuctionKind uint8

// The values of AuctionKind.
const (
	AuctionCOA AuctionKind = iota + 1
	AuctionHAL
	AuctionGroup
)

var auctionWords = words{"", "coa", "hal", "group"}

func (a AuctionKind) String() string               { return auctionWords.spell(uint8(a)) }
func (a AuctionKind) MarshalText() ([]byte, error) { return []byte(a.String()), nil }
func (a *AuctionKind) UnmarshalText(text []byte) error {
	return auctionWords.unmarshal((*uint8)(a), text)
}

// Contingency is a condition on an auctioned order that responders are told of.
type Contingency uint8

// The values of Contingency.
const (
	ContingencyAON Contingency = iota + 1
	ContingencyFOK
	ContingencyIOC
)

var contingencyWords = words{"", "aon", "fok", "ioc"}

func (c Contingency) String() string               { return contingencyWords.spell(uint8(c)) }
func (c Contingency) MarshalText() ([]byte, error) { return []byte(c.String()), nil }
func (c *Contingency) UnmarshalText(text []byte) error {
	return contingencyWords.unmarshal((*uint8)(c), text)
}
