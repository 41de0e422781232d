// Package explain holds the notes in which the exchange says why it does what
// it does. Package matching writes them, and internal/incident tells stories
// from them. They follow the shape of the code, so they are not public.
package explain

import (
	"math/big"

	"strikebook/protocol"
)

// An Observer is told why the exchange does what it does, as it does it. A
// note shares nothing that the exchange may alter, so it may be kept. The
// observer must not call the exchange.
type Observer func(Note)

// A Note explains one decision. Notes hold hidden prices and firms' names, so
// they are for operators only.
type Note struct {
	Seq uint64        `json:"seq"`
	At  protocol.Time `json:"at"`
	// I places the note among the command's events: just before event I.
	I int64 `json:"i"`

	Kind NoteKind `json:"kind"`
	Rule string   `json:"rule"` // such as "7.3"
	Text string   `json:"text"` // a whole sentence, for people

	// Auction is the auction that the note bears on, or zero.
	Auction int64 `json:"auction,omitempty"`
	// Order is the order that is arriving, or whose turn it is. For
	// NoteUnfilled it is the one that got nothing.
	Order Party `json:"order,omitzero"`
	// Others are the resting orders and responses that the decision touches.
	Others []Party `json:"others,omitempty"`

	// Symbol is the book in which Price lies. With none, Price is a net price
	// in the terms of Order.
	Symbol string                       `json:"symbol,omitempty"`
	Price  protocol.Opt[protocol.Price] `json:"price,omitzero"`

	Scene *Scene `json:"scene,omitempty"` // NoteStart, NoteEnd
	Tier  *Tier  `json:"tier,omitempty"`  // NoteTier
}

// NoteKind says what a note is about.
type NoteKind string

// The values of NoteKind.
const (
	NoteStart      NoteKind = "start"       // an auction has started
	NoteEnd        NoteKind = "end"         // an auction ends; nothing is allocated yet
	NoteTurn       NoteKind = "turn"        // an auctioned or resting order begins to trade
	NoteStep       NoteKind = "step"        // a complex order takes a net price; tiers follow
	NoteTier       NoteKind = "tier"        // one tier of the allocation at one price
	NotePassedOver NoteKind = "passed_over" // a price or an order within reach was not traded
	NoteUnfilled   NoteKind = "unfilled"    // a response got nothing
	NoteUnrelated  NoteKind = "unrelated"   // an order came during an auction and stayed out of it
	NoteDecision   NoteKind = "decision"    // why an order was parked, cancelled, auctioned or not
)

// Party names an order, a quote entry, a response or a crowd member.
type Party struct {
	Firm string `json:"firm"`
	ID   string `json:"id"`
}

// String gives FIRM/id.
func (p Party) String() string { return p.Firm + "/" + p.ID }

// Scene is an auction and the markets around it, in detail.
type Scene struct {
	Auction protocol.AuctionView   `json:"auction"`
	Books   []protocol.BookView    `json:"books"`             // each leg, or the flashed series: the best few prices
	Complex *protocol.StrategyView `json:"complex,omitempty"` // none for a flash
}

// Tier is one rank of priority at one price. A tier that nothing reached is
// noted too, with a Qty of zero.
type Tier struct {
	Name   string        `json:"name"` // such as "customers"
	Rule   protocol.Rule `json:"rule"`
	Qty    int64         `json:"qty"` // what earlier tiers left
	Filled int64         `json:"filled"`
	// Inner marks a tier that only splits one participant's part of the tier before.
	Inner bool `json:"inner,omitempty"`

	// Parity is the percent of each weight that is equal for all. Cap is the
	// most that a size counts as, or zero.
	Parity int64 `json:"parity,omitempty"`
	Cap    int64 `json:"cap,omitempty"`

	Participants []Participant `json:"participants"`
	Entitlement  *Entitlement  `json:"entitlement,omitempty"`
}

// Participant is one party to a tier, oldest first.
type Participant struct {
	Name    string `json:"name"` // a firm, "FIRM/id" or "broker-dealers"
	Size    int64  `json:"size"`
	Counted int64  `json:"counted"`
	Got     int64  `json:"got"`

	// Where the tier shares by weights (rule 2.1), Round is the pass, from 1,
	// that settled this participant, and Exact is Weight times the quantity
	// shared in that pass. All are zero in a tier that goes by time, or that
	// fills everyone.
	Round  int      `json:"round,omitempty"`
	Weight *big.Rat `json:"weight,omitempty"`
	Exact  *big.Rat `json:"exact,omitempty"`
	Odd    bool     `json:"odd,omitempty"` // its fraction won a left-over contract

	Why     string  `json:"why,omitempty"` // why it got nothing
	Entries []Entry `json:"entries"`
}

// Entry is one order, quote entry or response of a participant.
type Entry struct {
	Party
	Origin protocol.Origin `json:"origin,omitzero"`
	Size   int64           `json:"size"`
	Got    int64           `json:"got"`
}

// Entitlement is the arithmetic of rule 2.4.
type Entitlement struct {
	DPM         string `json:"dpm"`
	OtherMakers int    `json:"other_makers"`
	Percent     int64  `json:"percent"`
	Size        int64  `json:"size"`
	Entitled    int64  `json:"entitled"`     // Percent of the tier's Qty, rounded down, at most Size
	ByAlgorithm int64  `json:"by_algorithm"` // what rule 2.5 would give the DPM
	Applied     bool   `json:"applied"`
}
