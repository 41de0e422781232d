package protocol

// Limits on form. Input beyond them cannot be read, and is not journaled.
const (
	maxFirmLen   = 4
	MaxIDLen     = 32
	maxRootLen   = 6
	MaxNameLen   = 64 // of a sender or a stream
	maxNumberLen = 64 // characters in a number, a time or a duration

	// MaxListedLegs is above the 16 legs that may trade, so that an order
	// with a few too many gets the rules' own refusal.
	MaxListedLegs   = 64
	maxCrowd        = 256
	MaxSymbols      = 10_000 // in one list command
	maxMarketMakers = 256

	MaxCommandBytes = 512 << 10 // of one command as JSON
)

// Limits on numbers. The exchange refuses a command beyond them with an event.
const (
	MaxPrice      Price      = 1_000_000_00
	MaxContracts  int64      = 1_000_000 // or units of a complex order
	MaxShares     int64      = 100_000_000
	MaxMultiplier Multiplier = 1000 * MultiplierOne
)
