package drill

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"strikebook/internal/load"
	"strikebook/internal/local"
	"strikebook/protocol"
)

// The drills in this file harm processes and the network. Every disk survives.

func (s *stage) rollingRestart(ctx context.Context) error {
	s.strike()
	for _, node := range s.cluster.Running() {
		if err := node.Stop(); err != nil {
			return err
		}
		if err := s.restart(ctx, node); err != nil {
			return err
		}
	}
	return nil
}

// restart lets the others trade for a while without a node, and starts it again.
func (s *stage) restart(ctx context.Context, node *local.Node) error {
	if err := s.awaitTrading(ctx); err != nil {
		return err
	}
	if err := node.Start(); err != nil {
		return err
	}
	return s.cluster.AwaitReady(ctx)
}

func (s *stage) leaderKilled(ctx context.Context) error {
	for range auctionTries {
		if err := s.killInAuction(ctx); !errors.Is(err, load.ErrLate) {
			return err
		}
		s.result.note("an auction was over before the kill, so another was started")
	}
	return fmt.Errorf("this machine is too busy: %d auctions ended before the leader could be killed", auctionTries)
}

func (s *stage) killInAuction(ctx context.Context) error {
	leader, err := s.cluster.Leader(ctx)
	if err != nil {
		return err
	}
	started, err := s.startAuction(ctx)
	if err != nil {
		return err
	}
	s.strike()
	leader.Kill()
	dead := time.Now()
	if err := s.restart(ctx, leader); err != nil {
		return err
	}
	s.mended()
	events, err := load.AuctionOutcome(ctx, s.client, started, dead)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(events, func(e protocol.Event) bool {
		return e.Kind == protocol.EventComplexFill && e.Firm == auctionBroker && e.Qty == auctionQty && e.Price.Value == auctionOffer
	}) {
		return fmt.Errorf("auction %d ended without the fill that its response had earned", started.Auction)
	}
	s.result.note("auction %d ended on its timer under the new leader, and filled", started.Auction)
	return nil
}

// The auction that a failover must not disturb. It has a class of its own,
// where auctions are as long as the rules allow.
const (
	auctionClass                 = "ZAUCT"
	auctionBroker                = "ZAB"
	auctionMaker                 = "ZAM"
	auctionQty                   = 10
	auctionOffer  protocol.Price = 110
	auctionTries                 = 10
)

func (s *stage) startAuction(ctx context.Context) (started protocol.Event, err error) {
	call := protocol.Instrument{Class: auctionClass, Expiry: protocol.TimeOf(time.Now().AddDate(2, 0, 0)).Date(), Right: protocol.Call, Strike: 45_000}
	low := call.String()
	call.Strike = 50_000
	high := call.String()
	reply, err := load.Apply(ctx, s.client,
		&protocol.Class{Class: auctionClass, Settings: protocol.Settings{
			MarketMakers: protocol.Some([]string{auctionMaker}), COAInterval: protocol.Some(3 * time.Second),
		}},
		&protocol.List{Symbols: []string{low, high}},
		&protocol.MassCancel{Firm: auctionBroker, Class: auctionClass}, // what a missed auction left
		&protocol.Complex{
			Firm: auctionBroker, ID: "drill", Origin: protocol.Customer, Qty: auctionQty, Price: protocol.Some(auctionOffer + 10), COA: true,
			Legs: []protocol.Leg{{Symbol: low, Side: protocol.Buy, Ratio: 1}, {Symbol: high, Side: protocol.Sell, Ratio: 1}},
		})
	if err == nil {
		started, err = load.AuctionStart(reply)
	}
	if err == nil {
		err = load.Respond(ctx, s.client, &protocol.Respond{
			Firm: auctionMaker, ID: "drill", Auction: started.Auction, Side: protocol.Sell, Qty: auctionQty, Price: protocol.Some(auctionOffer),
		})
	}
	return started, err
}

func (s *stage) leaderFrozen(ctx context.Context) error {
	leader, err := s.cluster.Leader(ctx)
	if err != nil {
		return err
	}
	s.strike()
	leader.Freeze()
	defer leader.Thaw()
	return s.awaitTrading(ctx)
}

func partition(direction local.Direction) func(*stage, context.Context) error {
	return func(s *stage, ctx context.Context) error {
		leader, err := s.cluster.Leader(ctx)
		if err != nil {
			return err
		}
		s.strike()
		s.cluster.Cut(leader, direction)
		defer s.cluster.Heal()
		// The load alone would not show a leader that answers without a majority.
		if err := s.awaitSuccessor(ctx, leader); err != nil {
			return err
		}
		return s.awaitTrading(ctx)
	}
}

func (s *stage) awaitSuccessor(ctx context.Context, leader *local.Node) error {
	return s.cluster.Await(ctx, func() error {
		for _, node := range s.cluster.Running() {
			if status, _ := node.Status(ctx); node != leader && status.Role == protocol.RoleLeader {
				return nil
			}
		}
		return fmt.Errorf("no node has taken over from %s", leader.ID)
	})
}

func (s *stage) allKilled(ctx context.Context) error {
	nodes := s.cluster.Running()
	s.strike()
	s.cluster.Kill()
	return s.cluster.Found(ctx, nodes...)
}
