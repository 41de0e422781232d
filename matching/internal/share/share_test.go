package share

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func shared(qty, parity int64, sizes []int64) (*Sharer, []int64) {
	s := new(Sharer)
	for _, size := range sizes {
		s.Claims = append(s.Claims, Claim{Size: size})
	}
	s.Share(qty, parity)
	var got []int64
	for _, c := range s.Claims {
		got = append(got, c.Got)
	}
	return s, got
}

// byTheBook follows rule 2.1 word for word, in rationals.
func byTheBook(qty, parity int64, sizes []int64) []int64 {
	got := make([]int64, len(sizes))
	var in []int
	for i := range sizes {
		in = append(in, i)
	}
	exact := make([]*big.Rat, len(sizes))
	for before := -1; before != len(in) && len(in) > 0; {
		total := int64(0)
		for _, i := range in {
			total += sizes[i]
		}
		for _, i := range in {
			exact[i] = big.NewRat(parity, 100*int64(len(in)))
			exact[i].Add(exact[i], big.NewRat((100-parity)*sizes[i], 100*total)).Mul(exact[i], big.NewRat(qty, 1))
		}
		before = len(in)
		in = slices.DeleteFunc(in, func(i int) bool {
			leaves := exact[i].Cmp(big.NewRat(sizes[i], 1)) >= 0
			if leaves {
				got[i], qty = sizes[i], qty-sizes[i]
			}
			return leaves
		})
	}
	for _, i := range in {
		got[i] = new(big.Int).Quo(exact[i].Num(), exact[i].Denom()).Int64()
		exact[i].Sub(exact[i], big.NewRat(got[i], 1))
		qty -= got[i]
	}
	slices.SortStableFunc(in, func(a, b int) int { return exact[b].Cmp(exact[a]) })
	for _, i := range in[:min(qty, int64(len(in)))] {
		got[i]++
	}
	return got
}

func TestSharesAreThoseOfExactArithmetic(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		// The last scale takes the products past 64 bits.
		scale := []int64{3, 10, 1000, 1 << 36}[r.IntN(4)]
		sizes, total := make([]int64, 1+r.IntN(9)), int64(0)
		for i := range sizes {
			sizes[i] = 1 + r.Int64N(1+r.Int64N(scale))
			total += sizes[i]
		}
		qty, parity := r.Int64N(total+2), []int64{BySize, Equally, 50, r.Int64N(101)}[r.IntN(4)]
		_, got := shared(qty, parity, sizes)
		if want := byTheBook(qty, parity, sizes); !slices.Equal(got, want) {
			t.Fatalf("%d at parity %d among %v gives %v, want %v", qty, parity, sizes, got, want)
		}
	}
}

func TestManyLargeParticipantsDoNotOverflow(t *testing.T) {
	// 100 * N * total, the weights' common denominator, is over 2^64 here.
	sizes := make([]int64, 3000)
	for i := range sizes {
		sizes[i] = 1<<36 + int64(i)<<24
	}
	_, got := shared(100_000_000, 37, sizes)
	if !slices.Equal(got, byTheBook(100_000_000, 37, sizes)) {
		t.Error("the shares differ from exact arithmetic")
	}
}

func TestWorkingsAreThoseOfThePassThatSettledAClaim(t *testing.T) {
	s, got := shared(60, 50, []int64{5, 60, 35})
	if !slices.Equal(got, []int64{5, 31, 24}) {
		t.Fatalf("shares are %v", got)
	}
	for i, want := range []struct {
		pass          int
		weight, exact string
		odd           bool
	}{{1, "23/120", "23/2", false}, {2, "43/76", "2365/76", false}, {2, "33/76", "1815/76", true}} {
		c := s.Claims[i]
		if weight, exact := s.Workings(c); c.Pass != want.pass || c.Odd != want.odd || weight.String() != want.weight || exact.String() != want.exact {
			t.Errorf("claim %d is %+v with weight %v and share %v, want %+v", i, c, weight, exact, want)
		}
	}
}
