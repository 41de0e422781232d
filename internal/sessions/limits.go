package sessions

import "time"

// The limits are part of rules version 1. docs/fix.md states them.
const (
	maxSessions     = 1024
	maxFirmSessions = 64
	// A session that has been away this long gives up its place to a new one
	// that needs it, unless it has live orders.
	forgetAfter = 30 * 24 * time.Hour

	// A session keeps its last keptRead messages for resends, and beyond them
	// those that the firm is not known to have read, up to maxUnread.
	keptRead  = 16_384
	maxUnread = 262_144
	// maxWaiting leaves room in the outbox for the logon that releases them.
	maxWaiting = maxUnread / 2
	// Past a total for all sessions or firms, the one that holds most gives way.
	// Messages that were read go first, down to leastSpare a session.
	maxAllMessages = 524_288
	leastSpare     = 64

	// A firm's used names are remembered until the next day opens.
	maxFirmNames = 65_536
	maxAllNames  = 524_288

	// MaxQuotes is how many quotes one request may hold.
	MaxQuotes = 500

	// Outgoing numbers jump by epochLeap for each epoch that a session has missed,
	// to clear those that the firm was sent in history that a restore lost. An
	// epoch that was skipped may be another restore of the same backup. maxLeaps
	// keeps a jump within the 31 bits of many engines' numbers.
	epochLeap = 10_000_000
	maxLeaps  = 100
)
