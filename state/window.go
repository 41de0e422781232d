package state

import "strikebook/protocol"

// The reply window is shared by all streams, so that it has one bound however
// many there are. A repeat from beyond it gets no events.
const (
	windowReplies = 131_072
	windowBytes   = 16 << 20 // of events, as msgpack
	// A reply with more events than this, such as a large close, is kept without them.
	windowReplyEvents = 65_536
)

// A window keeps the newest replies, to answer repeats with. Once full it uses
// its memory again and again: touching fresh pages costs more than matching does.
type window struct {
	off     bool
	order   ring[*stream] // the owner of each kept reply, oldest first
	log     pagedLog      // their events, end to end
	scratch []byte        // the events of the last reply
}

// A keptReply has no pointers, so a full window gives the collector no work.
type keptReply struct {
	Seq    uint64
	Digest uint64 // of its command
	Events extent
}

// keep adds the reply to the stream's last command.
func (w *window) keep(s *stream, events []protocol.Event) {
	if w.off {
		return
	}
	w.scratch = w.scratch[:0]
	if len(events) <= windowReplyEvents {
		w.scratch = protocol.AppendEvents(w.scratch, events)
	}
	w.add(s, s.seq, s.digest, w.scratch)
	for w.log.size() > windowBytes {
		w.dropOldest()
	}
}

func (w *window) add(s *stream, seq, digest uint64, events []byte) {
	if w.order.len == windowReplies {
		w.dropOldest()
	}
	s.kept.push(keptReply{Seq: seq, Digest: digest, Events: w.log.append(events)})
	w.order.push(s)
}

func (w *window) dropOldest() { w.log.drop(w.order.pop().kept.pop().Events) }

func (w *window) dropThrough(seq uint64) {
	for w.order.len > 0 && w.order.at(0).kept.at(0).Seq <= seq {
		w.dropOldest()
	}
}

func (w *window) events(r keptReply) []protocol.Event {
	// After an error there are none, as beyond the window: the command is still not applied twice.
	events, _ := new(protocol.Decoder).Events(nil, w.log.appendTo(nil, r.Events))
	return events
}
