package cli

import (
	"cmp"
	"fmt"
	"strings"

	"strikebook/protocol"
)

// EventLine writes an event as one line for people, without the line's end.
func EventLine(e *protocol.Event) string {
	return fmt.Sprintf("%7d  %s  %-16s  %s", e.Seq, Clock(e.At), e.Kind, EventText(e))
}

// Clock writes the time of day in UTC, to the millisecond.
func Clock(t protocol.Time) string { return t.UTC().Format("15:04:05.000") }

// Legs writes a strategy: "+1 XYZ270115C00045000 -2 XYZ270115C00050000".
func Legs(legs []protocol.Leg) string {
	parts := make([]string, len(legs))
	for i, leg := range legs {
		sign := "+"
		if leg.Side == protocol.Sell {
			sign = "-"
		}
		parts[i] = fmt.Sprintf("%s%d %s", sign, leg.Ratio, leg.Symbol)
	}
	return strings.Join(parts, " ")
}

// Limit writes an order's price, which is "market" if it has none.
func Limit(price protocol.Opt[protocol.Price]) string {
	if !price.Set {
		return "market"
	}
	return price.Value.String()
}

// EventText says what happened in traders' words, safely for a terminal. It
// leaves out the seq, the time and the kind.
func EventText(e *protocol.Event) string {
	text := eventText(e)
	if e.Auction != 0 && !strings.HasPrefix(e.Kind.String(), "auction_") {
		text += fmt.Sprintf(" (auction %d)", e.Auction)
	}
	return Safe(text)
}

func eventText(e *protocol.Event) string {
	owner := Phrase(e.Firm, e.ID)
	switch e.Kind {
	case protocol.EventAccepted, protocol.EventRested, protocol.EventReplaced:
		return owner + ": " + termsText(e)
	case protocol.EventRejected:
		return Phrase(When(owner != "", owner+":"), e.Message, "("+string(e.Code)+")")
	case protocol.EventTrade:
		return tradeText(e)
	case protocol.EventComplexFill:
		against := When(e.Against == protocol.AgainstLegs, "the legs")
		return fmt.Sprintf("%s: %d at %s against %s", owner, e.Qty, e.Price.Value, cmp.Or(against, "a complex order"))
	case protocol.EventCancelled:
		return Phrase(owner+":", fmt.Sprint(e.Qty), e.Symbol, "("+e.Reason.String()+")")
	case protocol.EventRouted:
		return fmt.Sprintf("%s: %d to %s (%s)", owner, e.Qty, e.To, e.Reason)
	case protocol.EventLinkageFilled:
		return fmt.Sprintf("%s: %d at %s", owner, e.Qty, e.Price.Value)
	case protocol.EventResponseExpired:
		return fmt.Sprintf("%s: %d", owner, e.Qty)
	case protocol.EventAuctionStarted:
		return auctionText(e)
	case protocol.EventAuctionJoined:
		return fmt.Sprintf("auction %d by %s", e.Auction, owner)
	case protocol.EventAuctionExtended:
		return fmt.Sprintf("auction %d until %s", e.Auction, Clock(e.Ends))
	case protocol.EventAuctionEnded:
		return fmt.Sprintf("auction %d (%s)", e.Auction, e.Reason)
	case protocol.EventBBO:
		return fmt.Sprintf("%s  %s / %s", e.Symbol,
			cmp.Or(sideText(e.Bid, e.BidQty, e.BidPenny), "no bid"), cmp.Or(sideText(e.Ask, e.AskQty, e.AskPenny), "no offer"))
	}
	return changeText(e)
}

func termsText(e *protocol.Event) string {
	price := When(e.Price.Set || e.Auction == 0, "at "+Limit(e.Price)) // a flash's response has no price
	text := Phrase(e.Side.String(), fmt.Sprint(e.Qty), instrumentText(e), price)
	notes := Phrase(When(e.TIF != protocol.Day, e.TIF.String()), When(e.AON, "aon"), When(e.Attributable, "attributable"), e.Origin.String())
	return text + When(notes != "", ", "+notes) + When(e.Leaves != e.Qty, fmt.Sprintf(", %d left", e.Leaves))
}

func tradeText(e *protocol.Event) string {
	text := fmt.Sprintf("%d %s at %s", e.Qty, e.Symbol, e.Price.Value)
	buyer, seller := Phrase(e.BuyFirm, e.BuyID), Phrase(e.SellFirm, e.SellID)
	switch {
	case buyer != "" && seller != "":
		text += ": " + buyer + " buys from " + seller
	case buyer != "":
		text += ": " + buyer + " buys"
	case seller != "":
		text += ": " + seller + " sells"
	}
	return text + When(e.Rule != 0, " ("+e.Rule.String()+")")
}

func auctionText(e *protocol.Event) string {
	return Phrase(fmt.Sprintf("auction %d (%s):", e.Auction, e.AuctionKind), e.Side.String(), fmt.Sprint(e.Qty), instrumentText(e),
		When(e.Price.Set, "at "+e.Price.Value.String()), e.Contingency.String(), When(e.Firm != "", "for "+e.Firm), "until", Clock(e.Ends))
}

func instrumentText(e *protocol.Event) string {
	if len(e.Legs) > 0 {
		return "of [" + Legs(e.Legs) + "]"
	}
	return e.Symbol
}

func sideText(price protocol.Price, qty int64, penny bool) string {
	return When(qty > 0, fmt.Sprintf("%s x %d", price, qty)+When(penny, " (penny)"))
}

func changeText(e *protocol.Event) string {
	const mostSymbols = 4
	switch c := e.Change; {
	case c == nil || e.Kind == protocol.EventOpened:
		return "the market"
	case e.Kind == protocol.EventClosed:
		return "the day of " + c.Date.String()
	case len(c.Symbols) > mostSymbols:
		return fmt.Sprintf("%s and %s more", strings.Join(c.Symbols[:mostSymbols-1], " "), Count(len(c.Symbols)-mostSymbols+1))
	case len(c.Symbols) > 0:
		return strings.Join(c.Symbols, " ")
	case c.Series != nil:
		return "series " + c.Series.Symbol
	case c.Venue != nil:
		return "the venue"
	default:
		return When(c.Class != "", "class "+c.Class)
	}
}
