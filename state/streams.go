package state

import (
	"container/list"
	"fmt"
	"time"

	"strikebook/protocol"
)

// Limits on exactly-once streams. They are part of rules version 1.
const (
	// maxStreams is how many streams one sender may have at a time.
	maxStreams = 65_536
	// streamIdleTime is how long a stream outlives its last command, by the
	// journal's clock. It is long enough to resume after a weekend's restore.
	streamIdleTime = 7 * 24 * time.Hour
)

type streamKey struct{ sender, name string }

// A stream is one sender's numbered run of commands.
type stream struct {
	streamKey
	n      uint64 // of its last command
	seq    uint64
	digest uint64
	at     protocol.Time
	kept   ring[keptReply] // the replies to its last few commands, oldest first
	place  *list.Element
}

// streams makes commands apply exactly once. Only a command that takes a seq
// changes it, so an export, which has no others, replays to the same state.
type streams struct {
	byKey     map[streamKey]*stream
	perSender map[string]int
	byUse     list.List // of *stream, longest idle first
	window    window
}

// admit returns the command's stream if the command is the next on it.
// Otherwise it returns nil, and sets the answer.
func (ss *streams) admit(c *protocol.Command, digest uint64, answer *protocol.Reply) *stream {
	s := ss.find(streamKey{c.Sender, c.Stream})
	switch {
	case s != nil && c.N == s.n+1:
		return s
	case s != nil && c.N <= s.n:
		*answer = ss.repeat(s, c.N, digest)
	case s != nil:
		*answer = refusal(protocol.CodeSequenceGap, "stream %q is at n=%d, so n=%d comes next, not n=%d", s.name, s.n, s.n+1, c.N)
	case c.N != 1:
		*answer = refusal(protocol.CodeSequenceGap, "stream %q is new, or ended after %d idle days, so n=1 comes next, not n=%d",
			c.Stream, streamIdleTime/(24*time.Hour), c.N)
	case ss.perSender[c.Sender] >= maxStreams:
		*answer = refusal(protocol.CodeTooManyStreams, "a sender may have %d streams at a time; go on with one that exists", maxStreams)
	default:
		s = &stream{streamKey: streamKey{c.Sender, c.Stream}}
		ss.add(s)
		return s
	}
	return nil
}

func (ss *streams) find(key streamKey) *stream {
	// Commands come in runs from one stream, which is then the last used.
	if last := ss.byUse.Back(); last != nil && last.Value.(*stream).streamKey == key {
		return last.Value.(*stream)
	}
	return ss.byKey[key]
}

func (ss *streams) repeat(s *stream, n, digest uint64) protocol.Reply {
	first := keptReply{Seq: s.seq, Digest: s.digest}
	if back := s.n - n; back < uint64(s.kept.len) {
		first = s.kept.at(s.kept.len - 1 - int(back))
	} else if back > 0 {
		return protocol.Reply{Duplicate: true} // too old to compare
	}
	if first.Digest != digest {
		return refusal(protocol.CodeStreamConflict, "n=%d of stream %q was a different command, at seq %d; a new command takes n=%d", n, s.name, first.Seq, s.n+1)
	}
	return protocol.Reply{Seq: first.Seq, Events: ss.window.events(first), Duplicate: true}
}

func refusal(code protocol.Code, format string, args ...any) protocol.Reply {
	return protocol.Reply{Error: &protocol.Error{Code: code, Message: fmt.Sprintf(format, args...)}}
}

func (ss *streams) add(s *stream) {
	if ss.byKey == nil {
		ss.byKey, ss.perSender = map[streamKey]*stream{}, map[string]int{}
	}
	ss.byKey[s.streamKey] = s
	ss.perSender[s.sender]++
	s.place = ss.byUse.PushBack(s)
}

// advance records that the stream's next command was applied.
func (ss *streams) advance(s *stream, at protocol.Time, digest uint64, reply *protocol.Reply) {
	s.n, s.seq, s.digest, s.at = s.n+1, reply.Seq, digest, at
	ss.byUse.MoveToBack(s.place)
	ss.window.keep(s, reply.Events)
}

// expire ends the streams that have been idle too long.
func (ss *streams) expire(now protocol.Time) {
	for ss.byUse.Len() > 0 {
		s := ss.byUse.Front().Value.(*stream)
		if now.Sub(s.at) < streamIdleTime {
			return
		}
		ss.window.dropThrough(s.seq)
		ss.byUse.Remove(s.place)
		delete(ss.byKey, s.streamKey)
		if ss.perSender[s.sender]--; ss.perSender[s.sender] == 0 {
			delete(ss.perSender, s.sender)
		}
	}
}
