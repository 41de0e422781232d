package matching

import (
	"cmp"
	"slices"
	"time"

	"strikebook/protocol"
)

// Bounds on settings.
const (
	maxHALExposure = 1500 * time.Millisecond
	maxHALTotal    = 3 * time.Second
	maxCOAInterval = 3 * time.Second
	maxGroupTimer  = 5 * time.Second
	maxExposure    = 24 * time.Hour
	maxCOATicks    = 1_000_000
	minCrossQty    = 50
	minWidth       = 3 * protocol.MultiplierOne / 2
)

// defaultSettings is saved in every snapshot, so it is frozen with rules version
// 1. A later setting stays unset here, and is read with Or and its default.
var defaultSettings = protocol.Settings{
	Increments:        protocol.Some(protocol.IncrementsStandard),
	Algorithm:         protocol.Some(protocol.AlgorithmUMA),
	UMAParity:         protocol.Some[int64](50),
	CustomerPriority:  protocol.Some(true),
	MarketTurner:      protocol.Some(false),
	MarketMakers:      protocol.Some[[]string](nil),
	DPM:               protocol.Nullable[string]{Null: true},
	PennyPricing:      protocol.Some(false),
	HAL:               protocol.Some(false),
	HALExposure:       protocol.Some(time.Second),
	HALAllocation:     protocol.Some(time.Second),
	Hybrid3:           protocol.Some(false),
	Attribution:       every(protocol.AttributionCOA),
	ComplexIncrement:  protocol.Some[price](1),
	COBOrigins:        every(protocol.MarketMaker),
	COBOriginsFromPAR: every(protocol.MarketMaker),
	COAInterval:       protocol.Some(time.Second),
	COAIncrement:      protocol.Some[price](1),
	COAMinQty:         protocol.Some[int64](1),
	COATicks:          protocol.Nullable[int64]{Null: true},
	COATypes:          every(protocol.StrategyOther),
	GroupTimer:        protocol.Some[time.Duration](0),
	WidthLeg:          protocol.Some[protocol.Multiplier](0),
	WidthNet:          protocol.Some[protocol.Multiplier](0),
	SignCheck:         protocol.Some(false),
	VerticalCheck:     protocol.Some(false),
	RouteTo:           protocol.Some(protocol.DeskPAR),
	SplitPrice:        protocol.Some(protocol.SplitPriceStandard),
	CrossEntitlement:  protocol.Some[int64](40),
	CrossMinQty:       protocol.Some[int64](minCrossQty),
	Exposure:          protocol.Some(3 * time.Second),
}

// every lists an enumeration's values up to its last.
func every[T ~uint8](last T) protocol.Opt[[]T] {
	var all []T
	for v := T(1); v <= last; v++ {
		all = append(all, v)
	}
	return protocol.Some(all)
}

// copySettings gives a command's settings memory of their own, and each list
// one spelling, so that equal settings are saved as equal bytes.
func copySettings(s protocol.Settings) *protocol.Settings {
	asSet(&s.MarketMakers.Value)
	asSet(&s.Attribution.Value)
	asSet(&s.COBOrigins.Value)
	asSet(&s.COBOriginsFromPAR.Value)
	asSet(&s.COATypes.Value)
	return &s
}

func asSet[T cmp.Ordered](list *[]T) { *list = slices.Compact(slices.Sorted(slices.Values(*list))) }

// mergeSettings returns s with the settings that change names.
func mergeSettings(s protocol.Settings, change *protocol.Settings) *protocol.Settings {
	merge(&s.Increments, change.Increments)
	merge(&s.Algorithm, change.Algorithm)
	merge(&s.UMAParity, change.UMAParity)
	merge(&s.CustomerPriority, change.CustomerPriority)
	merge(&s.MarketTurner, change.MarketTurner)
	merge(&s.MarketMakers, change.MarketMakers)
	mergeNullable(&s.DPM, change.DPM)
	merge(&s.PennyPricing, change.PennyPricing)
	merge(&s.HAL, change.HAL)
	merge(&s.HALExposure, change.HALExposure)
	merge(&s.HALAllocation, change.HALAllocation)
	merge(&s.Hybrid3, change.Hybrid3)
	merge(&s.Attribution, change.Attribution)
	merge(&s.ComplexIncrement, change.ComplexIncrement)
	merge(&s.COBOrigins, change.COBOrigins)
	merge(&s.COBOriginsFromPAR, change.COBOriginsFromPAR)
	merge(&s.COAInterval, change.COAInterval)
	merge(&s.COAIncrement, change.COAIncrement)
	merge(&s.COAMinQty, change.COAMinQty)
	mergeNullable(&s.COATicks, change.COATicks)
	merge(&s.COATypes, change.COATypes)
	merge(&s.GroupTimer, change.GroupTimer)
	merge(&s.WidthLeg, change.WidthLeg)
	merge(&s.WidthNet, change.WidthNet)
	merge(&s.SignCheck, change.SignCheck)
	merge(&s.VerticalCheck, change.VerticalCheck)
	merge(&s.RouteTo, change.RouteTo)
	merge(&s.SplitPrice, change.SplitPrice)
	merge(&s.CrossEntitlement, change.CrossEntitlement)
	merge(&s.CrossMinQty, change.CrossMinQty)
	merge(&s.Exposure, change.Exposure)
	return &s
}

func merge[T any](setting *protocol.Opt[T], change protocol.Opt[T]) {
	if change.Set {
		*setting = change
	}
}

func mergeNullable[T any](setting *protocol.Nullable[T], change protocol.Nullable[T]) {
	switch {
	case change.Null:
		*setting = protocol.Nullable[T]{Null: true}
	case change.Set:
		*setting = change
	}
}

func checkSettings(s *protocol.Settings) *refusal {
	return cmp.Or(
		within("uma_parity", s.UMAParity.Value, 0, 100),
		checkDPM(s),
		within("hal_exposure", s.HALExposure.Value, 1, maxHALExposure),
		checkHALAllocation(s),
		oneOf("complex_increment", s.ComplexIncrement.Value, 1, 5, 10),
		within("coa_interval", s.COAInterval.Value, 0, maxCOAInterval),
		within("coa_increment", s.COAIncrement.Value, 1, protocol.MaxPrice),
		within("coa_min_qty", s.COAMinQty.Value, 1, protocol.MaxContracts),
		within("coa_ticks", s.COATicks.Value, 0, maxCOATicks),
		within("group_timer", s.GroupTimer.Value, 0, maxGroupTimer),
		checkMultiplier("width_leg", s.WidthLeg.Value),
		checkMultiplier("width_net", s.WidthNet.Value),
		oneOf("route_to", s.RouteTo.Value, protocol.DeskPAR, protocol.DeskBART),
		oneOf("cross_entitlement", s.CrossEntitlement.Value, 0, 20, 40),
		within("cross_min_qty", s.CrossMinQty.Value, minCrossQty, protocol.MaxContracts),
		within("exposure", s.Exposure.Value, 0, maxExposure),
	)
}

func within[T ~int64](setting string, v, least, most T) *refusal {
	if v < least || v > most {
		return refuse(protocol.CodeBadSetting, "%s is %v; it must be from %v to %v", setting, v, least, most)
	}
	return nil
}

func oneOf[T comparable](setting string, v T, allowed ...T) *refusal {
	if !slices.Contains(allowed, v) {
		return refuse(protocol.CodeBadSetting, "%s is %v; it must be one of %v", setting, v, allowed)
	}
	return nil
}

func checkDPM(s *protocol.Settings) *refusal {
	if s.DPM.Set && !slices.Contains(s.MarketMakers.Value, s.DPM.Value) {
		return refuse(protocol.CodeBadSetting, "dpm is %s, which is not in market_makers; appoint it, or name another dpm, or null for none", s.DPM.Value)
	}
	return nil
}

func checkHALAllocation(s *protocol.Settings) *refusal {
	if allocation := s.HALAllocation.Value; allocation <= 0 || allocation > maxHALTotal-s.HALExposure.Value {
		return refuse(protocol.CodeBadSetting, "hal_allocation is %v and hal_exposure is %v; each must be above 0s, and their sum at most %v",
			allocation, s.HALExposure.Value, maxHALTotal)
	}
	return nil
}

func checkMultiplier(setting string, m protocol.Multiplier) *refusal {
	if m != 0 && (m < minWidth || m > protocol.MaxMultiplier) {
		return refuse(protocol.CodeBadSetting, "%s is %v; it must be 0 for off, or from %v to %v", setting, m, minWidth, protocol.MaxMultiplier)
	}
	return nil
}
