package properties

import (
	"fmt"
	"math/big"
	"slices"
	"testing"

	"strikebook/internal/flow"
	"strikebook/protocol"
)

func TestSimpleOrdersAreAllocatedByRule2(t *testing.T) {
	forRandomFlows(t, flow.Config{}, eachStep(checkAllocation))
}

// checkAllocation works out again what a new option order got at each price.
// No view tells who the turner is, so it takes the trades' word for that.
func checkAllocation(s *step) {
	in, ok := s.command.Body.(*protocol.Order)
	if !ok || isStock(in.Symbol) {
		return
	}
	got, totals, gone, turners := fills{}, map[protocol.Price]int64{}, map[string]bool{}, map[string]bool{}
	for _, e := range s.events {
		if e.Kind == protocol.EventRested || e.Kind == protocol.EventComplexFill {
			break // what follows is the trading of resting complex orders
		}
		maker := e.SellFirm + "/" + e.SellID
		if in.Side == protocol.Sell {
			maker = e.BuyFirm + "/" + e.BuyID
		}
		if e.Reason == protocol.ReasonExposure {
			gone[e.Firm+"/"+e.ID] = true
		}
		if e.Kind == protocol.EventTrade {
			got[maker] += e.Qty
			totals[e.Price.Value] += e.Qty
			turners[maker] = e.Rule == protocol.RuleTurner
		}
	}
	want := fills{}
	for price, qty := range totals {
		there := where(s.before.orders, func(o protocol.OrderView) bool {
			return o.Symbol == in.Symbol && o.Place == protocol.PlaceResting && o.Price.Value == price && !gone[nameOf(o)]
		})
		want.byRule2(there, qty, s.before.classes[protocol.ClassOf(in.Symbol)].Settings, turners)
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		violated("the order was allocated %v, want %v", got, want)
	}
}

type orders = []protocol.OrderView

func where(list orders, test func(protocol.OrderView) bool) orders {
	return slices.DeleteFunc(slices.Clone(list), func(o protocol.OrderView) bool { return !test(o) })
}

func nameOf(o protocol.OrderView) string { return o.Firm + "/" + o.ID }

func sizeOf(list orders) (size int64) {
	for _, o := range list {
		size += o.Qty
	}
	return size
}

// fills is what each order got, by name.
type fills map[string]int64

func (f fills) byTime(list orders, qty int64) (left int64) {
	for _, o := range list {
		if got := min(qty, o.Qty); got > 0 {
			f[nameOf(o)] += got
			qty -= got
		}
	}
	return qty
}

func (f fills) byRule2(list orders, qty int64, s protocol.Settings, turners map[string]bool) {
	customersFirst := s.CustomerPriority.Value || s.Algorithm.Value == protocol.AlgorithmUMA
	for _, first := range []func(protocol.OrderView) bool{
		func(o protocol.OrderView) bool { return customersFirst && o.Origin == protocol.Customer },
		func(o protocol.OrderView) bool { return s.MarketTurner.Value && turners[nameOf(o)] },
	} {
		qty = f.byTime(where(list, first), qty)
		list = slices.DeleteFunc(list, first)
	}

	isDPM := func(o protocol.OrderView) bool { return o.Origin == protocol.MarketMaker && o.Firm == s.DPM.Value }
	others, trial, share := map[string]bool{}, fills{}, int64(0)
	trial.byAlgorithm(list, qty, s.Algorithm.Value, s.UMAParity.Value)
	for _, o := range list {
		if isDPM(o) {
			share += trial[nameOf(o)]
		} else if o.Origin == protocol.MarketMaker {
			others[o.Firm] = true
		}
	}
	entitled := min(qty*[]int64{0, 50, 40, 30}[min(len(others), 3)]/100, sizeOf(where(list, isDPM)))
	if customersFirst && s.Algorithm.Value != protocol.AlgorithmPriceTime && entitled > share {
		f.byTime(where(list, isDPM), entitled)
		list, qty = slices.DeleteFunc(list, isDPM), qty-entitled
	}
	f.byAlgorithm(list, qty, s.Algorithm.Value, s.UMAParity.Value)
}

func (f fills) byAlgorithm(list orders, qty int64, algorithm protocol.Algorithm, parity int64) {
	if algorithm == protocol.AlgorithmPriceTime {
		f.byTime(list, qty)
		return
	}
	var participants []orders // by their oldest order
	for _, o := range list {
		i := slices.IndexFunc(participants, func(p orders) bool {
			return algorithm == protocol.AlgorithmUMA && p[0].Origin == o.Origin && (o.Origin == protocol.BrokerDealer || p[0].Firm == o.Firm)
		})
		if i < 0 {
			i, participants = len(participants), append(participants, nil)
		}
		participants[i] = append(participants[i], o)
	}
	if algorithm == protocol.AlgorithmProRata {
		parity = 0
	}
	shareOut(participants, qty, parity, func(p orders, qty int64) {
		if len(p) > 1 && p[0].Origin == protocol.BrokerDealer {
			f.byAlgorithm(p, qty, protocol.AlgorithmProRata, 0)
		} else {
			f.byTime(p, qty)
		}
	})
}

// shareOut is rule 2.1.
func shareOut(participants []orders, qty, parity int64, give func(orders, int64)) {
	type claim struct {
		orders
		whole    int64
		fraction *big.Rat
	}
	var claims []claim
	var staying []orders
	total, left, odd := sizeOf(slices.Concat(participants...)), qty, qty
	for _, p := range participants {
		exact := new(big.Rat).Add(big.NewRat(qty*parity, 100*int64(len(participants))), big.NewRat(qty*(100-parity)*sizeOf(p), 100*total))
		whole := new(big.Int).Quo(exact.Num(), exact.Denom()).Int64()
		if whole >= sizeOf(p) {
			give(p, sizeOf(p))
			left -= sizeOf(p)
			continue
		}
		staying, claims, odd = append(staying, p), append(claims, claim{p, whole, exact.Sub(exact, big.NewRat(whole, 1))}), odd-whole
	}
	if len(staying) < len(participants) {
		shareOut(staying, left, parity, give)
		return
	}
	slices.SortStableFunc(claims, func(a, b claim) int { return b.fraction.Cmp(a.fraction) })
	for i, c := range claims {
		if int64(i) < odd {
			c.whole++
		}
		give(c.orders, c.whole)
	}
}
