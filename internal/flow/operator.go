package flow

import (
	"slices"
	"time"

	"strikebook/protocol"
)

func (f *Flow) createClass() protocol.Body {
	f.class.netStep, f.class.coaStep = 1, 1
	c := &protocol.Class{Class: f.class.name, Settings: f.drawSettings(75)}
	c.Settings.MarketMakers = protocol.Some(slices.Clone(makers))
	return c
}

func (f *Flow) changeClass() protocol.Body {
	return &protocol.Class{Class: f.class.name, Settings: f.drawSettings(15)}
}

// drawSettings names each setting with the given chance.
func (f *Flow) drawSettings(percent int) protocol.Settings {
	const ms = time.Millisecond
	everyone := []protocol.Origin{protocol.Customer, protocol.BrokerDealer, protocol.MarketMaker}
	places := []protocol.Attribution{protocol.AttributionBook, protocol.AttributionHAL, protocol.AttributionCOA}
	var types []protocol.StrategyType
	for t := protocol.StrategyVertical; t <= protocol.StrategyOther; t++ {
		types = append(types, t)
	}
	s := protocol.Settings{
		Increments:        maybe(f, percent, protocol.IncrementsStandard, protocol.IncrementsStandard, protocol.IncrementsPilot, protocol.IncrementsPenny),
		Algorithm:         maybe(f, percent, protocol.AlgorithmUMA, protocol.AlgorithmProRata, protocol.AlgorithmPriceTime),
		UMAParity:         maybe[int64](f, percent, 0, 33, 50, 100),
		CustomerPriority:  maybe(f, percent, true, true, false),
		MarketMakers:      maybe(f, percent, mostOf(f, makers)),
		DPM:               nullable(f, percent, makers[0]),
		PennyPricing:      maybe(f, percent, true, true, false),
		HAL:               maybe(f, percent, true, true, false),
		HALExposure:       maybe(f, percent, 250*ms, 1500*ms),
		HALAllocation:     maybe(f, percent, 250*ms, 1500*ms),
		Hybrid3:           maybe(f, percent, true, false, false),
		Attribution:       maybe(f, percent, places, places[:1], places[1:]),
		ComplexIncrement:  maybe[protocol.Price](f, percent, 1, 1, 5, 10),
		COBOrigins:        maybe(f, percent, mostOf(f, everyone)),
		COBOriginsFromPAR: maybe(f, percent, everyone, everyone[:1]),
		COAInterval:       maybe(f, percent, 0, 500*ms, 500*ms, time.Second, time.Second, 3*time.Second),
		COAIncrement:      maybe[protocol.Price](f, percent, 1, 1, 5),
		COAMinQty:         maybe[int64](f, percent, 1, 1, 4),
		COATicks:          nullable[int64](f, percent, 3, 15),
		COATypes:          maybe(f, percent, mostOf(f, types)),
		GroupTimer:        maybe(f, percent, 0, 500*ms, 2*time.Second),
		RouteTo:           maybe(f, percent, protocol.DeskPAR, protocol.DeskBART),
		SplitPrice:        maybe(f, percent, protocol.SplitPriceOff, protocol.SplitPriceStandard, protocol.SplitPricePenny),
		CrossEntitlement:  maybe[int64](f, percent, 0, 20, 40),
		CrossMinQty:       maybe[int64](f, percent, 50, 100),
		Exposure:          maybe(f, percent, 0, time.Second, 3*time.Second, time.Minute),
	}
	if !f.config.Symmetric {
		s.MarketTurner = maybe(f, percent, true, false, false)
		s.WidthLeg = maybe(f, percent, 0, 0, 0, leastWidth, 2*protocol.MultiplierOne)
		s.WidthNet = maybe(f, percent, 0, 0, 0, leastWidth)
		s.SignCheck = maybe(f, percent, true, true, false)
		s.VerticalCheck = maybe(f, percent, true, true, false)
	}
	c := f.class
	c.pennies, c.hybrid3 = s.PennyPricing.Or(c.pennies), s.Hybrid3.Or(c.hybrid3)
	c.netStep, c.coaStep = s.ComplexIncrement.Or(c.netStep), s.COAIncrement.Or(c.coaStep)
	return s
}

const leastWidth = protocol.MultiplierOne * 3 / 2

func maybe[T any](f *Flow, percent int, choices ...T) protocol.Opt[T] {
	if f.chance(percent) {
		return protocol.Some(pick(f, choices...))
	}
	return protocol.Opt[T]{}
}

// nullable is like maybe, but also clears the setting.
func nullable[T any](f *Flow, percent int, choices ...T) protocol.Nullable[T] {
	drawn := maybe(f, percent, choices...)
	if drawn.Set && f.chance(30) {
		return protocol.Nullable[T]{Null: true}
	}
	return protocol.Nullable[T]{Value: drawn.Value, Set: drawn.Set}
}

// mostOf returns all, or now and then all but one. It keeps the first.
func mostOf[T any](f *Flow, all []T) []T {
	all = slices.Clone(all)
	if i := 1 + f.rand.IntN(len(all)-1); f.chance(25) {
		return slices.Delete(all, i, i+1)
	}
	return all
}

func (f *Flow) list() protocol.Body {
	l := &protocol.List{}
	for _, s := range options {
		l.Symbols = append(l.Symbols, f.symbol(s))
	}
	return l
}

func (f *Flow) overrideSeries() protocol.Body {
	s := &protocol.Series{Symbol: f.symbol(f.drawOption()), PennyPricing: nullable(f, 70, true, true, false)}
	if !f.config.Symmetric {
		s.WidthLeg = nullable(f, 50, 0, leastWidth)
	}
	return s
}

func (f *Flow) venue() protocol.Body {
	if f.config.KeepOpen {
		return nil
	}
	return &protocol.Venue{PennyIndicator: protocol.Some(f.chance(60))}
}

func (f *Flow) away() protocol.Body {
	s := f.drawSeries()
	a := &protocol.Away{Symbol: f.symbol(s)}
	below := f.between(-1, 4)
	if f.chance(65) {
		a.Bid = protocol.Some(f.price(s, protocol.Buy, below))
	}
	if f.chance(65) {
		a.Ask = protocol.Some(f.price(s, protocol.Sell, max(f.between(-1, 4), -below)))
	}
	return a
}

func (*Flow) tick() protocol.Body { return &protocol.Tick{} }

// halt also queues the resume, so that a class is never stopped for long.
func (f *Flow) halt() protocol.Body {
	f.queueWhileStopped()
	f.queue = append(f.queue, &protocol.Resume{Class: f.class.name})
	return &protocol.Halt{Class: f.class.name}
}

// closeDay also queues the open, and new series for those that expire.
func (f *Flow) closeDay() protocol.Body {
	if f.config.KeepOpen {
		return nil
	}
	if f.chance(10) {
		return &protocol.Close{Date: f.now.Date() + 400}
	}
	date := f.now.Date() + protocol.Date(f.between(0, 1))
	f.queueWhileStopped()
	f.queue, f.nextDay = append(f.queue, &protocol.Open{}), true
	dwelling := f.class
	for _, f.class = range f.classes {
		if f.class.near <= date {
			f.class.near = max(f.class.far, date+1)
			f.class.far = f.class.near + 2
			f.queue = append(f.queue, f.list())
		}
	}
	f.class = dwelling
	return &protocol.Close{Date: date}
}

func (f *Flow) queueWhileStopped() {
	for range f.between(0, 3) {
		if body := pick(f, f.order, f.complexOrder, f.cancel, f.replace, f.away, f.linkageReport, f.release, f.changeClass)(); body != nil {
			f.queue = append(f.queue, body)
		}
	}
}
