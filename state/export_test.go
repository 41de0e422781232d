package state

// The limits that the tests run up against.
const (
	MaxStreams     = maxStreams
	StreamIdleTime = streamIdleTime
	WindowReplies  = windowReplies
	WindowBytes    = windowBytes
)
