package state

import "strikebook/protocol"

// The reply window is shared by all streams, so that it has one bound however
// many there are. A repeat from beyond it gets no events.
const (
	WindowReplies = 131_072
	WindowBytes   = 16 << 20 // of events, as msgpack
	// A reply with more events than this, such as a large close, is kept without them.
	windowReplyEvents = 65_536
)

// A window keeps the newest replies, to answer repeats with.
type window struct {
	off     bool
	order   []*stream // the owner of each kept reply, oldest first
	log     pagedLog  // their events, end to end
	scratch []byte    // the events of the last reply
}

// A keptReply has no pointers, so a full window gives the collector no work.
type keptReply struct {
	Seq    uint64
	Digest uint64 // of its command
	Offset uint64 // of its events in the log
	Size   uint32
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
	for len(w.order) > WindowReplies || w.log.size() > WindowBytes {
		w.dropOldest()
	}
}

func (w *window) add(s *stream, seq, digest uint64, events []byte) {
	s.kept = append(roomy(s.kept), keptReply{Seq: seq, Digest: digest, Offset: w.log.end, Size: uint32(len(events))})
	w.order = append(roomy(w.order), s)
	w.log.append(events)
}

// roomy doubles a full queue. Append would add a quarter, and so copy a queue
// of steady length four times as often.
func roomy[T any](queue []T) []T {
	if len(queue) < cap(queue) {
		return queue
	}
	return append(make([]T, 0, 2*len(queue)), queue...)
}

// dropOldest only reslices, and keep only appends, so an Image can share the
// slices while the machine goes on.
func (w *window) dropOldest() {
	s := w.order[0]
	w.log.drop(uint64(s.kept[0].Size))
	if w.order, s.kept = w.order[1:], s.kept[1:]; len(s.kept) == 0 {
		s.kept = nil
	}
}

func (w *window) dropThrough(seq uint64) {
	for len(w.order) > 0 && w.order[0].kept[0].Seq <= seq {
		w.dropOldest()
	}
}

func (w *window) events(r keptReply) []protocol.Event {
	// After an error there are none, as beyond the window: the command is still not applied twice.
	events, _ := new(protocol.Decoder).Events(nil, w.log.appendTo(nil, r))
	return events
}

// A pagedLog is a run of bytes that grows at its end and shrinks at its start,
// without moving or overwriting any.
type pagedLog struct {
	pages      [][]byte // pages[0] holds offset start
	start, end uint64
}

const pageBytes = 64 << 10

func (l *pagedLog) size() uint64 { return l.end - l.start }

func (l *pagedLog) append(data []byte) {
	for len(data) > 0 {
		if l.end%pageBytes == 0 {
			l.pages = append(l.pages, make([]byte, pageBytes))
		}
		n := copy(l.pages[len(l.pages)-1][l.end%pageBytes:], data)
		data, l.end = data[n:], l.end+uint64(n)
	}
}

func (l *pagedLog) drop(n uint64) {
	l.pages = l.pages[(l.start+n)/pageBytes-l.start/pageBytes:]
	l.start += n
}

func (l *pagedLog) appendTo(dst []byte, r keptReply) []byte {
	for at, end := r.Offset, r.Offset+uint64(r.Size); at < end; {
		page := l.pages[at/pageBytes-l.start/pageBytes][at%pageBytes:]
		n := min(uint64(len(page)), end-at)
		dst, at = append(dst, page[:n]...), at+n
	}
	return dst
}
