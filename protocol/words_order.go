package protocol

// Side is buy or sell.
type Side uint8

// The values of Side.
const (
	Buy Side = iota + 1
	Sell
)

var sideWords = words{"", "buy", "sell"}

func (s Side) String() string                   { return sideWords.spell(uint8(s)) }
func (s Side) MarshalText() ([]byte, error)     { return []byte(s.String()), nil }
func (s *Side) UnmarshalText(text []byte) error { return sideWords.unmarshal((*uint8)(s), text) }

// Opposite returns the other side.
func (s Side) Opposite() Side { return Buy + Sell - s }

// Origin says whose account an order is for.
type Origin uint8

// The values of Origin.
const (
	Customer Origin = iota + 1
	BrokerDealer
	MarketMaker
)

var originWords = words{"", "customer", "broker_dealer", "market_maker"}

func (o Origin) String() string                   { return originWords.spell(uint8(o)) }
func (o Origin) MarshalText() ([]byte, error)     { return []byte(o.String()), nil }
func (o *Origin) UnmarshalText(text []byte) error { return originWords.unmarshal((*uint8)(o), text) }

// TIF is an order's time in force. The zero value is Day.
type TIF uint8

// The values of TIF.
const (
	Day TIF = iota
	GTC
	IOC
	FOK
)

var tifWords = words{"day", "gtc", "ioc", "fok"}

func (t TIF) String() string                   { return tifWords.spell(uint8(t)) }
func (t TIF) MarshalText() ([]byte, error)     { return []byte(t.String()), nil }
func (t *TIF) UnmarshalText(text []byte) error { return tifWords.unmarshal((*uint8)(t), text) }

// Right is call or put.
type Right uint8

// The values of Right.
const (
	Call Right = iota + 1
	Put
)

var rightWords = words{"", "call", "put"}

func (r Right) String() string                   { return rightWords.spell(uint8(r)) }
func (r Right) MarshalText() ([]byte, error)     { return []byte(r.String()), nil }
func (r *Right) UnmarshalText(text []byte) error { return rightWords.unmarshal((*uint8)(r), text) }

// Desk is a place where an order is parked.
type Desk uint8

// The values of Desk.
const (
	DeskLinkage Desk = iota + 1
	DeskPAR
	DeskBART
	DeskBooth
)

var deskWords = words{"", "linkage", "par", "bart", "booth"}

func (d Desk) String() string                   { return deskWords.spell(uint8(d)) }
func (d Desk) MarshalText() ([]byte, error)     { return []byte(d.String()), nil }
func (d *Desk) UnmarshalText(text []byte) error { return deskWords.unmarshal((*uint8)(d), text) }
