package protocol

import "time"

// Settings are a class's settings (rule 1). A command changes only those that
// are set.
type Settings struct {
	Increments        Opt[Increments]
	Algorithm         Opt[Algorithm]
	UMAParity         Opt[int64] // percent
	CustomerPriority  Opt[bool]
	MarketTurner      Opt[bool]
	MarketMakers      Opt[[]string]
	DPM               Nullable[string] // null for none
	PennyPricing      Opt[bool]
	HAL               Opt[bool]
	HALExposure       Opt[time.Duration]
	HALAllocation     Opt[time.Duration]
	Hybrid3           Opt[bool]
	Attribution       Opt[[]Attribution]
	ComplexIncrement  Opt[Price]
	COBOrigins        Opt[[]Origin]
	COBOriginsFromPAR Opt[[]Origin]
	COAInterval       Opt[time.Duration]
	COAIncrement      Opt[Price]
	COAMinQty         Opt[int64]
	COATicks          Nullable[int64] // null for no limit
	COATypes          Opt[[]StrategyType]
	GroupTimer        Opt[time.Duration]
	WidthLeg          Opt[Multiplier]
	WidthNet          Opt[Multiplier]
	SignCheck         Opt[bool]
	VerticalCheck     Opt[bool]
	RouteTo           Opt[Desk]
	SplitPrice        Opt[SplitPrice]
	CrossEntitlement  Opt[int64] // percent
	CrossMinQty       Opt[int64]
	Exposure          Opt[time.Duration]
}

func (s *Settings) fields(f form) {
	optWord(f, "increments", (*uint8)(&s.Increments.Value), &s.Increments.Set, incrementsWords)
	optWord(f, "algorithm", (*uint8)(&s.Algorithm.Value), &s.Algorithm.Set, algorithmWords)
	optWhole(f, "uma_parity", &s.UMAParity)
	optFlag(f, "customer_priority", &s.CustomerPriority)
	optFlag(f, "market_turner", &s.MarketTurner)
	list(f, "market_makers", &s.MarketMakers.Value, maxMarketMakers, when(&s.MarketMakers.Set), firmItem)
	f.text("dpm", &s.DPM.Value, firmText, nullable(&s.DPM))
	optFlag(f, "penny_pricing", &s.PennyPricing)
	optFlag(f, "hal", &s.HAL)
	optDuration(f, "hal_exposure", &s.HALExposure)
	optDuration(f, "hal_allocation", &s.HALAllocation)
	optFlag(f, "hybrid3", &s.Hybrid3)
	optWords(f, "attribution", &s.Attribution, attributionWords)
	optPrice(f, "complex_increment", &s.ComplexIncrement)
	optWords(f, "cob_origins", &s.COBOrigins, originWords)
	optWords(f, "cob_origins_from_par", &s.COBOriginsFromPAR, originWords)
	optDuration(f, "coa_interval", &s.COAInterval)
	optPrice(f, "coa_increment", &s.COAIncrement)
	optWhole(f, "coa_min_qty", &s.COAMinQty)
	f.number("coa_ticks", &s.COATicks.Value, wholeNumber, nullable(&s.COATicks))
	optWords(f, "coa_types", &s.COATypes, strategyWords)
	optDuration(f, "group_timer", &s.GroupTimer)
	f.number("width_leg", (*int64)(&s.WidthLeg.Value), multiplierNumber, when(&s.WidthLeg.Set))
	f.number("width_net", (*int64)(&s.WidthNet.Value), multiplierNumber, when(&s.WidthNet.Set))
	optFlag(f, "sign_check", &s.SignCheck)
	optFlag(f, "vertical_check", &s.VerticalCheck)
	optWord(f, "route_to", (*uint8)(&s.RouteTo.Value), &s.RouteTo.Set, deskWords)
	optWord(f, "split_price", (*uint8)(&s.SplitPrice.Value), &s.SplitPrice.Set, splitPriceWords)
	optWhole(f, "cross_entitlement", &s.CrossEntitlement)
	optWhole(f, "cross_min_qty", &s.CrossMinQty)
	optDuration(f, "exposure", &s.Exposure)
}

// Public returns the settings without those that name firms (rule 5.4).
func (s Settings) Public() Settings {
	s.MarketMakers, s.DPM = Opt[[]string]{}, Nullable[string]{}
	return s
}
