package legprice

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// valid is rule 6.3 as written, sharing no code with Find.
func valid(legs []Leg, net int64, prices []int64) bool {
	var atCustomer, bettered bool
	for i, leg := range legs {
		p := prices[i]
		if p < 1 || p > MaxPrice || p < leg.Bid || leg.Ask != 0 && p > leg.Ask || leg.Stock && leg.Bid*leg.Ask == 0 {
			return false
		}
		net -= leg.Ratio * p
		if !leg.Stock {
			atCustomer = atCustomer || p == leg.Bid && leg.CustomerAtBid || p == leg.Ask && leg.CustomerAtAsk
			bettered = bettered || p != leg.Bid && p != leg.Ask
		}
	}
	return net == 0 && (bettered || !atCustomer)
}

// validNets tries every combination of prices, for legs that all have an offer.
func validNets(legs []Leg) (nets map[int64]bool, low, high int64) {
	nets = map[int64]bool{}
	prices := make([]int64, len(legs))
	low, high = 1<<62, -1<<62
	var try func(i int, net int64)
	try = func(i int, net int64) {
		if i == len(legs) {
			low, high = min(low, net), max(high, net)
			nets[net] = nets[net] || valid(legs, net, prices)
			return
		}
		for prices[i] = min(legs[i].Bid, legs[i].Ask); prices[i] <= legs[i].Ask; prices[i]++ {
			try(i+1, net+legs[i].Ratio*prices[i])
		}
	}
	try(0, 0)
	return nets, low, high
}

func randomLegs(r *rand.Rand, count int, maxRatio, maxWidth int64) []Leg {
	legs := make([]Leg, count)
	for i := range legs {
		bid := r.Int64N(6) * r.Int64N(40)
		legs[i] = Leg{
			Ratio: (1 + r.Int64N(maxRatio)) * (1 - 2*r.Int64N(2)), Bid: bid, Ask: bid + 1 + r.Int64N(maxWidth),
			CustomerAtBid: bid > 0 && r.IntN(2) == 0, CustomerAtAsk: r.IntN(2) == 0,
		}
	}
	if stock := &legs[count-1]; r.IntN(4) == 0 {
		stock.Stock = true
		stock.Bid += r.Int64N(3) // the away market may lock or cross it
	}
	return legs
}

func reversed(legs []Leg) []Leg {
	legs = slices.Clone(legs)
	for i := range legs {
		legs[i].Ratio = -legs[i].Ratio
	}
	return legs
}

func check(t *testing.T, legs []Leg, net int64, want bool) {
	t.Helper()
	prices, mirror := make([]int64, len(legs)), make([]int64, len(legs))
	low, high := Range(legs)
	switch found := Find(legs, net, prices); {
	case want && (net < low || net > high):
		t.Fatalf("Range(%+v) = %d to %d, which leaves out %d", legs, low, high, net)
	case found != want:
		t.Fatalf("Find(%+v, %d) = %v with %v, want %v", legs, net, found, prices, want)
	case found && !valid(legs, net, prices):
		t.Fatalf("Find(%+v, %d) gave the invalid prices %v", legs, net, prices)
	case found && (!Find(reversed(legs), -net, mirror) || !slices.Equal(prices, mirror)):
		t.Fatalf("Find(%+v, %d) gave the buyer %v and the seller %v", legs, net, prices, mirror)
	}
}

func TestFindAgreesWithBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 3))
	for _, shape := range []struct {
		legs               int
		maxRatio, maxWidth int64
		rounds             int
	}{
		{2, 3, 3, 2000}, {3, 3, 3, 2000}, {4, 8, 4, 1000}, {2, 12, 40, 300},
		{2, MaxRatio, 250, 15}, {3, MaxRatio, 30, 20}, {7, 30, 2, 30}, {MaxLegs, MaxRatio, 1, 2},
	} {
		for range shape.rounds {
			legs := randomLegs(r, shape.legs, shape.maxRatio, shape.maxWidth)
			nets, low, high := validNets(legs)
			for net := low - 2; net <= high+2; net += 1 + r.Int64N(1+(high-low)/500) {
				check(t, legs, net, nets[net])
			}
		}
	}
}

func TestFindRecoversPlantedPricesOfAnySize(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 4))
	for range 5000 {
		legs, net := make([]Leg, 2+r.IntN(MaxLegs-1)), int64(0)
		for i := range legs {
			price := []int64{1, MaxPrice, 1 + r.Int64N(MaxPrice)}[r.IntN(3)]
			legs[i] = Leg{
				Ratio: (MaxRatio - r.Int64N(MaxRatio)*r.Int64N(2)) * (1 - 2*r.Int64N(2)),
				Bid:   []int64{0, price, r.Int64N(price)}[r.IntN(3)],
				Ask:   []int64{0, price, MaxPrice}[r.IntN(3)],
			}
			net += legs[i].Ratio * price
		}
		check(t, legs, net, true)
	}
}

func TestFindHoldsTheLargestTotal(t *testing.T) {
	legs := slices.Repeat([]Leg{{Ratio: MaxRatio}}, MaxLegs)
	check(t, legs, MaxLegs*MaxRatio*MaxPrice, true)
	check(t, legs, MaxLegs*MaxRatio*MaxPrice-1, false)
	check(t, legs, MaxLegs*MaxRatio*MaxPrice+MaxRatio, false)
}

func TestFindChoosesPricesNearTheMidpoints(t *testing.T) {
	vertical := []Leg{{Ratio: 1, Bid: 200, Ask: 220}, {Ratio: -1, Bid: 100, Ask: 120}}
	for _, c := range []struct {
		name string
		legs []Leg
		net  int64
		want []int64
	}{
		{"at the net midpoint", vertical, 100, []int64{210, 110}},
		{"both legs give way", vertical, 110, []int64{215, 105}},
		{"at the net offer", vertical, 120, []int64{220, 100}},
		{"the wider leg gives more", []Leg{{Ratio: 1, Bid: 200, Ask: 280}, {Ratio: -1, Bid: 100, Ask: 120}}, 135, []int64{244, 109}},
		{"no markets", []Leg{{Ratio: 1}, {Ratio: -1}}, 110, []int64{111, 1}},
		{"an empty side counts as bettered", []Leg{{Ratio: 1, Bid: 200}, {Ratio: -1, Bid: 100, Ask: 101, CustomerAtBid: true, CustomerAtAsk: true}}, 105, []int64{205, 100}},
	} {
		got := make([]int64, len(c.legs))
		if !Find(c.legs, c.net, got) || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestFindDoesNotAllocateForOrdersThatTheBookTakes(t *testing.T) {
	legs, prices := []Leg{{Ratio: 2, Bid: 200, Ask: 220}, {Ratio: -3, Bid: 100, Ask: 120}}, make([]int64, 2)
	if n := testing.AllocsPerRun(10, func() { Find(legs, 91, prices) }); n != 0 {
		t.Errorf("%v allocations, want none", n)
	}
}

func BenchmarkFind(b *testing.B) {
	hardest := slices.Repeat([]Leg{{Ratio: MaxRatio, Bid: 1, Ask: MaxPrice}}, MaxLegs)
	for _, c := range []struct {
		name string
		legs []Leg
		net  int64
	}{
		{"vertical", []Leg{{Ratio: 1, Bid: 200, Ask: 220}, {Ratio: -1, Bid: 100, Ask: 120}}, 107},
		{"two by three", []Leg{{Ratio: 2, Bid: 200, Ask: 220}, {Ratio: -3, Bid: 100, Ask: 120}}, 91},
		{"sixteen legs and no solution", hardest, MaxPrice + 1},
	} {
		b.Run(c.name, func(b *testing.B) {
			prices := make([]int64, len(c.legs))
			for b.Loop() {
				Find(c.legs, c.net, prices)
			}
		})
	}
}
