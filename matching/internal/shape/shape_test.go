package shape

import (
	"fmt"
	"strings"
	"testing"

	"strikebook/protocol"
)

// legsOf reads legs such as "1C45 -2P50' 1S": a ratio, C, P or S for the stock,
// a strike, and a prime for the later expiry.
func legsOf(text string) (legs []Leg) {
	for _, word := range strings.Fields(text) {
		var (
			l    Leg
			kind rune
		)
		_, _ = fmt.Sscanf(word, "%d%c%d", &l.Ratio, &kind, &l.Strike) // the stock has no strike
		l.Right = map[rune]protocol.Right{'C': protocol.Call, 'P': protocol.Put}[kind]
		l.Expiry = protocol.Date(strings.Count(word, "'"))
		legs = append(legs, l)
	}
	return legs
}

func TestLegsHaveATypeANaturalSignAndAPlaceInTheBookOrNone(t *testing.T) {
	for _, c := range []struct {
		legs, kind string
		natural    int
		ineligible string
	}{
		{"1C45 -1C50", "vertical", 1, ""},
		{"1P45 -1P50", "vertical", -1, ""},
		{"1C45 -1C45'", "calendar", 0, ""},
		{"1C45 -1C50'", "diagonal", 0, ""},
		{"1C45 -2C50", "ratio", 0, ""},
		{"3C45 -1C50", "ratio", 1, ""},
		{"1P45 -3P50", "ratio", -1, ""},
		{"2P45 -1P50", "ratio", 0, ""},
		{"1C45 -4C50'", "ratio", 0, "ratios run from 1 to 4"},
		{"1C45 1P45", "straddle", 0, ""},
		{"1C50 1P45", "strangle", 0, ""},
		{"1C50 -1P45", "combination", 0, ""},
		{"1C45 -1P45'", "other", 0, ""},
		{"1C45 2P45", "other", 0, ""},
		{"1C45 1C50", "other", 1, ""},
		{"1C45 -2C50 1C55", "butterfly", 1, ""},
		{"1P45 -2P50 1P55", "butterfly", 1, ""},
		{"1C45 -2C50 1C60", "other", 0, ""},
		{"1C40 -2C50 1C55", "other", 1, ""},
		{"1C45 -2C50 1P55", "other", 0, ""},
		{"1C45 -1C50 -1P45 1P50", "box", 0, ""},
		{"1C45 -1C50 1P45 -1P50", "other", 0, ""},
		{"1C45 -1C50 -1P45 1P55", "other", 0, ""},
		{"1C40 -1C45 -1C50 1C55", "other", 1, ""},
		{"1C40 -1C45 1C50 -1C55 1C60", "other", 1, "5 legs"},
		{"1C50 -1S", "stock_option", 0, ""},
		{"1C50 -1P45 -1S", "stock_option", 0, ""},
		{"4C50 -4P45 -1S", "stock_option", 0, ""},
		{"5C50 -4P45 -1S", "stock_option", 0, "9 contracts to 100 shares"},
		{"1C50 -7S", "stock_option", 0, ""},
		{"1C50 1S", "stock_option", 0, "same way as the stock"},
		{"1P50 -1S", "stock_option", 0, "same way as the stock"},
	} {
		legs := legsOf(c.legs)
		kind, natural, why := Type(legs).String(), Natural(legs), Ineligible(legs)
		if kind != c.kind || natural != c.natural || (why == "") != (c.ineligible == "") || !strings.Contains(why, c.ineligible) {
			t.Errorf("%s is %s, natural %d, ineligible %q; want %+v", c.legs, kind, natural, why, c)
		}
	}
}
