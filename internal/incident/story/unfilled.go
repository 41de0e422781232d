package story

import (
	"cmp"
	"fmt"
	"slices"

	"strikebook/internal/explain"
	"strikebook/protocol"
)

// Unfilled is a response or a resting order that had a claim in an auction, and got nothing.
type Unfilled struct {
	explain.Party
	Terms string `json:"terms,omitempty"`
	Why   string `json:"why"`
}

// Finish completes the story.
func (a *Auction) Finish(check Check) {
	a.Check, a.Unfilled = check, []Unfilled{}
	settled := map[explain.Party]bool{} // those who got something, or are listed
	for _, f := range a.Fills {
		settled[f.Order], settled[f.With] = true, true
	}
	list := func(party explain.Party, why string) {
		if !settled[party] {
			settled[party] = true
			a.Unfilled = append(a.Unfilled, Unfilled{Party: party, Terms: a.termsAtEnd(party), Why: why})
		}
	}
	// The most particular reason comes first: its own tier, its price, and then its lot.
	for _, kind := range []explain.NoteKind{explain.NoteTier, explain.NotePassedOver, explain.NoteUnfilled} {
		for i := range a.Allocation {
			// A leg's own book is not party to the auction.
			if n := &a.Allocation[i]; n.Kind == kind && n.Symbol == a.view.Symbol {
				listLosers(a.Allocation[i:], list)
			}
		}
	}
	if a.End != nil {
		for _, r := range slices.Concat(a.End.Scene.Auction.Responses, a.End.Scene.Auction.Held) {
			list(partyOf(r), ruled(a.End))
		}
	}
	for _, d := range a.dropouts {
		list(d.Party, d.Why)
	}
}

// listLosers lists those that the first of some notes gives nothing.
func listLosers(notes []explain.Note, list func(explain.Party, string)) {
	switch n := &notes[0]; n.Kind {
	case explain.NoteUnfilled:
		list(n.Order, ruled(n))
	case explain.NotePassedOver:
		for _, party := range n.Others {
			list(party, ruled(n))
		}
	default:
		for i := range n.Tier.Participants {
			for _, e := range n.Tier.Participants[i].Entries {
				if e.Got == 0 {
					list(e.Party, whyNothing(notes, e.Party))
				}
			}
		}
	}
}

// whyNothing says why an order got nothing in the tier that some notes begin
// with. The next may say more, if it splits the share that the order had a part in.
func whyNothing(notes []explain.Note, order explain.Party) string {
	n := &notes[0]
	if len(notes) > 1 && notes[1].Tier != nil && notes[1].Tier.Inner && slices.Contains(notes[1].Others, order) {
		n = &notes[1]
	}
	_, p := entryOf(n.Tier, order)
	why := cmp.Or(p.Why, "the share of "+p.Name+" went to its other entries")
	return fmt.Sprintf("It gets nothing at %s, in the tier of %s: %s (rule %s).", n.Price.Value, n.Tier.Name, why, n.Rule)
}

// termsAtEnd gives what a response or a resting order offered as the auction ended.
func (a *Auction) termsAtEnd(party explain.Party) string {
	if a.End == nil {
		return ""
	}
	scene := a.End.Scene
	orders := slices.Concat(scene.Auction.Responses, scene.Auction.Held, scene.Auction.Orders)
	for _, level := range sceneLevels(scene) {
		orders = append(orders, level.Orders...)
	}
	if i := slices.IndexFunc(orders, func(o protocol.OrderView) bool { return partyOf(o) == party }); i >= 0 {
		o := onStrategy(orders[i])
		o.Origin = 0
		return terms(o)
	}
	return ""
}

// sceneLevels returns both sides of the book that the auction belongs to.
func sceneLevels(scene *explain.Scene) []protocol.LevelView {
	if scene.Complex != nil {
		return slices.Concat(scene.Complex.Bids, scene.Complex.Asks)
	}
	return slices.Concat(scene.Books[0].Bids, scene.Books[0].Asks)
}
