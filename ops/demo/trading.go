package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"strikebook/internal/cli"
	"strikebook/internal/load"
	"strikebook/internal/sample"
	"strikebook/protocol"
)

const (
	auctionedID                   = "auctioned"
	auctionedQty                  = 100
	auctionedLimit protocol.Price = 120
)

var ruleNames = map[protocol.Rule]string{
	protocol.RuleEntitlement: "its entitlement as primary market-maker",
	protocol.RuleUMA:         "its share by size and parity",
}

func (s *show) trade(ctx context.Context) error {
	const qty, price = 30, protocol.Price(220)
	s.step("A customer buys %d January 45 calls at %s.", qty, price)
	reply, err := load.Apply(ctx, s.client, &protocol.Order{
		Firm: sample.Broker, ID: "calls", Origin: protocol.Customer, Side: protocol.Buy, Qty: qty, Symbol: s.series.Call45, Price: protocol.Some(price),
	})
	if err != nil {
		return err
	}
	var filled int64
	for _, e := range reply.Events {
		if e.Kind == protocol.EventTrade {
			filled += e.Qty
			s.say("%s sells %d, %s.", e.SellFirm, e.Qty, cmp.Or(ruleNames[e.Rule], "by the rule "+e.Rule.String()))
		}
	}
	if filled != qty {
		return fmt.Errorf("%d of the %d calls traded", filled, qty)
	}
	return nil
}

func spread(id, buy, sell string, qty int64, price protocol.Price) *protocol.Complex {
	return &protocol.Complex{
		Firm: sample.Broker, ID: id, Origin: protocol.Customer, Qty: qty, Price: protocol.Some(price),
		Legs: []protocol.Leg{{Symbol: buy, Side: protocol.Buy, Ratio: 1}, {Symbol: sell, Side: protocol.Sell, Ratio: 1}},
	}
}

// gtcSpreads have ids that read as their names.
func (s *show) gtcSpreads() []*protocol.Complex {
	return []*protocol.Complex{
		spread("January 50/55 call", s.series.Call50, s.series.Call55, 20, 60),
		spread("January/February 50 call", s.series.FarCall50, s.series.Call50, 10, 45),
	}
}

func (s *show) restSpreads(ctx context.Context) error {
	s.step("Two orders rest in the complex book, good till cancelled.")
	for _, order := range s.gtcSpreads() {
		order.TIF = protocol.GTC
		if _, err := load.Apply(ctx, s.client, order); err != nil {
			return err
		}
		s.say("Buy %d %s spreads at %s.", order.Qty, order.ID, order.Price.Value)
	}
	return nil
}

func (s *show) checkSpreads(ctx context.Context) error {
	var live []protocol.OrderView
	for page, err := range s.client.Node(s.victim.URL).Orders(ctx, protocol.OrdersQuery{Firm: sample.Broker}) {
		if err != nil {
			return err
		}
		live = append(live, page.Orders...)
	}
	if !slices.EqualFunc(live, s.gtcSpreads(), func(got protocol.OrderView, want *protocol.Complex) bool {
		return got.ID == want.ID && got.Qty == want.Qty && got.Place == protocol.PlaceResting
	}) {
		return fmt.Errorf("the two GTC spreads should be resting, but %s has:\n%s", s.victim.ID, cli.OrdersText(live))
	}
	s.say("The hashes agree, and both GTC spreads still rest.")
	return nil
}

// failOverInAuction goes on until the leader dies while an auction runs.
func (s *show) failOverInAuction(ctx context.Context) error {
	for {
		err := s.startAuction(ctx)
		if err == nil {
			err = s.killLeader(ctx)
		}
		if err == nil {
			err = s.finishAuction(ctx)
		}
		if !errors.Is(err, load.ErrLate) {
			return err
		}
		s.step("This machine is busy, and the auction was over before the kill. Once more.")
		if err := s.startOver(ctx); err != nil {
			return err
		}
	}
}

// startOver undoes a missed auction: it brings back the node, and any quotes that traded.
func (s *show) startOver(ctx context.Context) error {
	if !s.victim.Running() {
		if err := s.victim.Start(); err != nil {
			return err
		}
	}
	// The cancel is refused if nothing is left of the order.
	if _, err := s.client.Send(ctx, &protocol.Cancel{Firm: sample.Broker, ID: auctionedID}); err != nil {
		return err
	}
	quotes := slices.DeleteFunc(marketBodies(s.listed), func(body protocol.Body) bool {
		quote, ok := body.(*protocol.Quote)
		return !ok || quote.Symbol != s.series.Call45 && quote.Symbol != s.series.Call50
	})
	_, err := load.Apply(ctx, s.client, quotes...)
	return err
}

func (s *show) startAuction(ctx context.Context) (err error) {
	s.step("A customer bids %s for %d January 45/50 call spreads, and asks for an auction.", auctionedLimit, auctionedQty)
	if s.victim, err = s.cluster.Leader(ctx); err != nil {
		return err
	}
	order := spread(auctionedID, s.series.Call45, s.series.Call50, auctionedQty, auctionedLimit)
	order.COA = true
	reply, err := load.Apply(ctx, s.client, order)
	if err != nil {
		return err
	}
	if s.started, err = load.AuctionStart(reply); err != nil {
		return err
	}
	s.Auction = s.started.Auction
	s.say("Auction %d will run for %s.", s.Auction, s.started.Ends.Sub(s.started.At))
	for _, offer := range []*protocol.Respond{s.offer(sample.SecondMaker, 40, 112), s.offer(sample.ThirdMaker, 60, 115)} {
		if err := load.Respond(ctx, s.client, offer); err != nil {
			return err
		}
		s.say("%s offers %d at %s.", offer.Firm, offer.Qty, offer.Price.Value)
	}
	return nil
}

func (s *show) offer(firm string, qty int64, price protocol.Price) *protocol.Respond {
	return &protocol.Respond{Firm: firm, ID: "offer", Auction: s.Auction, Side: protocol.Sell, Qty: qty, Price: protocol.Some(price)}
}

func (s *show) killLeader(ctx context.Context) error {
	s.step("The leader, %s, is killed with SIGKILL while the auction runs.", s.victim.ID)
	killed := time.Now()
	s.victim.Kill()
	s.Killed, s.deadAt = s.victim.ID, time.Now()
	offer := s.offer(sample.DPM, 60, 115)
	reply, err := s.client.Send(ctx, offer)
	if err != nil {
		return err
	}
	s.Failover = load.Millis(time.Since(killed))
	leader, err := s.cluster.Leader(ctx)
	if err != nil {
		return err
	}
	s.say("%s takes over, and acknowledges the next command %s after the kill:", leader.ID, s.Failover)
	if refusal := reply.Rejection(); refusal != nil {
		s.say("%s's offer, which comes too late (%s).", offer.Firm, refusal.Message)
	} else {
		s.say("%s offers %d at %s.", offer.Firm, offer.Qty, offer.Price.Value)
	}
	return nil
}

func (s *show) finishAuction(ctx context.Context) error {
	events, err := load.AuctionOutcome(ctx, s.client, s.started, s.deadAt)
	if err != nil {
		return err
	}
	s.step("The auction ends on its timer, under the new leader, with no response lost.")
	var filled int64
	var saved protocol.Price
	for _, e := range events {
		switch {
		case e.Kind != protocol.EventComplexFill:
		case e.ID == auctionedID:
			filled += e.Qty
			saved += (auctionedLimit - e.Price.Value) * protocol.Price(e.Qty*100) // a contract is for 100 shares
		default:
			s.say("%s sells %d at %s.", e.Firm, e.Qty, -e.Price.Value)
		}
	}
	if filled != auctionedQty || saved == 0 {
		return fmt.Errorf("the auction filled %d of %d spreads, and saved %s", filled, auctionedQty, saved)
	}
	s.say("The customer has all %d, for $%s less than the screen's %s.", filled, saved, auctionedLimit)
	return nil
}
