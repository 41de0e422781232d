// Package share divides a quantity among participants by weights, in exact
// arithmetic (rule 2.1).
//
// Every weight in the rules has one form: parity/N + (1-parity)*size/total.
// Pro rata is a parity of 0, and equal shares are a parity of 100 percent.
package share

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"
)

// Parities, in percent, that the rules have names for.
const (
	BySize  = 0
	Equally = 100
)

// Claim is one participant. The caller gives Size, which is above zero.
type Claim struct {
	Size int64
	Got  int64
	// Pass is the pass, from 1, that settled the claim, or zero if there was
	// nothing to weigh.
	Pass int
	Odd  bool // Got includes a left-over contract

	fraction uint64
}

// A pass is one working-out of the weights, among those who remain.
type pass struct{ qty, count, total int64 }

// Sharer holds the working memory of Share, so that it need not allocate.
type Sharer struct {
	Claims []Claim // oldest first, since age breaks ties
	// Unlisted is the total size of claims that are left out, which only sharing
	// BySize allows. At least qty listed ones must be larger than each, or as
	// large and older, so that it would get nothing.
	Unlisted int64

	parity int64
	passes []pass
	order  []int32
}

// Share sets what each claim gets of qty. It needs qty below 2^40 and the
// sizes' total below 2^56, and takes time in proportion to n log n.
func (s *Sharer) Share(qty, parity int64) {
	s.parity, s.passes, s.order = parity, s.passes[:0], s.order[:0]
	p := pass{qty: qty, count: int64(len(s.Claims)), total: s.Unlisted}
	for i := range s.Claims {
		s.Claims[i] = Claim{Size: s.Claims[i].Size}
		p.total += s.Claims[i].Size
		s.order = append(s.order, int32(i))
	}
	switch {
	case qty >= p.total:
		for i := range s.Claims {
			s.Claims[i].Got = s.Claims[i].Size
		}
	case qty > 0:
		s.round(s.fillSmallest(p))
	}
}

// fillSmallest fills the claims whose shares reach their sizes, and returns the
// pass in which none does, with the claims that are in it.
//
// A share grows more slowly than its size, so those who leave are always the
// smallest. In order of size, a pass costs only as much as it removes.
func (s *Sharer) fillSmallest(p pass) (pass, []int32) {
	bySize := func(a, b int32) int { return cmp.Compare(s.Claims[a].Size, s.Claims[b].Size) }
	rest := s.order
	if s.reaches(p, s.Claims[slices.MinFunc(rest, bySize)].Size) {
		slices.SortFunc(rest, bySize)
	}
	for {
		s.passes = append(s.passes, p)
		next := p
		// Less than the total is shared, so someone always remains.
		for c := &s.Claims[rest[0]]; s.reaches(p, c.Size); c = &s.Claims[rest[0]] {
			c.Got, c.Pass = c.Size, len(s.passes)
			next = pass{next.qty - c.Size, next.count - 1, next.total - c.Size}
			rest = rest[1:]
		}
		if next == p {
			return p, rest
		}
		p = next
	}
}

func (s *Sharer) reaches(p pass, size int64) bool {
	whole, _ := s.exact(p, size)
	return whole >= size
}

// round gives each claim the whole part of its share, and what is left over to
// the largest fractions.
func (s *Sharer) round(p pass, rest []int32) {
	left := p.qty
	for _, i := range rest {
		c := &s.Claims[i]
		c.Got, c.fraction = s.exact(p, c.Size)
		c.Pass = len(s.passes)
		left -= c.Got
	}
	if left == 0 {
		return
	}
	slices.SortFunc(rest, func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.Claims[b].fraction, s.Claims[a].fraction), cmp.Compare(a, b))
	})
	for _, i := range rest[:left] {
		s.Claims[i].Got++
		s.Claims[i].Odd = true
	}
}

// exact returns a share's whole part, and its fraction in units of
// 1/(100*total).
//
// In those units the share is qty*parity*total/N + qty*(100-parity)*size. The
// second term is a whole number and the first is the same for everyone, so
// rounding the first down changes neither a whole part nor the order of the
// fractions. That keeps the divisor within 64 bits.
func (s *Sharer) exact(p pass, size int64) (whole int64, fraction uint64) {
	high, low := bits.Mul64(uint64(p.qty*s.parity), uint64(p.total))
	count := uint64(p.count)
	low, _ = bits.Div64(high%count, low, count)
	high /= count

	sizeHigh, sizeLow := bits.Mul64(uint64(p.qty*(100-s.parity)), uint64(size))
	low, carry := bits.Add64(low, sizeLow, 0)
	quotient, fraction := bits.Div64(high+sizeHigh+carry, low, uint64(100*p.total))
	return int64(quotient), fraction
}

// Workings returns a claim's weight and exact share in the pass that settled
// it, for explanations. Both are nil if there was nothing to weigh.
func (s *Sharer) Workings(c Claim) (weight, exact *big.Rat) {
	if c.Pass == 0 {
		return nil, nil
	}
	p := s.passes[c.Pass-1]
	weight = big.NewRat(s.parity, 100*p.count)
	weight.Add(weight, big.NewRat((100-s.parity)*c.Size, 100*p.total))
	return weight, new(big.Rat).Mul(weight, big.NewRat(p.qty, 1))
}
