package protocol

// Increments is a class's schedule of price steps.
type Increments uint8

// The values of Increments.
const (
	IncrementsStandard Increments = iota + 1
	IncrementsPilot
	IncrementsPenny
)

var incrementsWords = words{"", "standard", "pilot", "penny"}

func (i Increments) String() string               { return incrementsWords.spell(uint8(i)) }
func (i Increments) MarshalText() ([]byte, error) { return []byte(i.String()), nil }
func (i *Increments) UnmarshalText(text []byte) error {
	return incrementsWords.unmarshal((*uint8)(i), text)
}

// Algorithm shares a trade among the interest at one price.
type Algorithm uint8

// The values of Algorithm.
const (
	AlgorithmPriceTime Algorithm = iota + 1
	AlgorithmProRata
	AlgorithmUMA
)

var algorithmWords = words{"", "price_time", "pro_rata", "uma"}

func (a Algorithm) String() string               { return algorithmWords.spell(uint8(a)) }
func (a Algorithm) MarshalText() ([]byte, error) { return []byte(a.String()), nil }
func (a *Algorithm) UnmarshalText(text []byte) error {
	return algorithmWords.unmarshal((*uint8)(a), text)
}

// Attribution is a place where an attributable order shows its firm.
type Attribution uint8

// The values of Attribution.
const (
	AttributionBook Attribution = iota + 1
	AttributionHAL
	AttributionCOA
)

var attributionWords = words{"", "book", "hal", "coa"}

func (a Attribution) String() string               { return attributionWords.spell(uint8(a)) }
func (a Attribution) MarshalText() ([]byte, error) { return []byte(a.String()), nil }
func (a *Attribution) UnmarshalText(text []byte) error {
	return attributionWords.unmarshal((*uint8)(a), text)
}

// StrategyType is the shape of a complex order's legs.
type StrategyType uint8

// The values of StrategyType.
const (
	StrategyVertical StrategyType = iota + 1
	StrategyCalendar
	StrategyDiagonal
	StrategyRatio
	StrategyStraddle
	StrategyStrangle
	StrategyCombination
	StrategyButterfly
	StrategyBox
	StrategyStockOption
	StrategyOther
)

var strategyWords = words{
	"", "vertical", "calendar", "diagonal", "ratio", "straddle", "strangle", "combination",
	"butterfly", "box", "stock_option", "other",
}

func (s StrategyType) String() string               { return strategyWords.spell(uint8(s)) }
func (s StrategyType) MarshalText() ([]byte, error) { return []byte(s.String()), nil }
func (s *StrategyType) UnmarshalText(text []byte) error {
	return strategyWords.unmarshal((*uint8)(s), text)
}

// SplitPrice says at which prices split-price priority holds on the floor.
type SplitPrice uint8

// The values of SplitPrice.
const (
	SplitPriceOff SplitPrice = iota + 1
	SplitPriceStandard
	SplitPricePenny
)

var splitPriceWords = words{"", "off", "standard", "penny"}

func (s SplitPrice) String() string               { return splitPriceWords.spell(uint8(s)) }
func (s SplitPrice) MarshalText() ([]byte, error) { return []byte(s.String()), nil }
func (s *SplitPrice) UnmarshalText(text []byte) error {
	return splitPriceWords.unmarshal((*uint8)(s), text)
}
