package state

const pageBytes = 64 << 10

type page = [pageBytes]byte

// A pagedLog is a run of bytes that grows at its end and shrinks at its start,
// without moving any.
type pagedLog struct {
	pages      []*page // pages[0] holds offset start
	start, end uint64
	shared     uint64 // another goroutine may be reading the bytes before this offset
	spare      *page
}

// An extent is some bytes of a log. Only the low bits of its offset are kept,
// which is enough in a log of under 4 GiB.
type extent struct{ offset, size uint32 }

func (l *pagedLog) size() uint64 { return l.end - l.start }

func (l *pagedLog) append(data []byte) extent {
	e := extent{uint32(l.end), uint32(len(data))}
	for len(data) > 0 {
		if l.end%pageBytes == 0 {
			l.addPage()
		}
		n := copy(l.pages[len(l.pages)-1][l.end%pageBytes:], data)
		data, l.end = data[n:], l.end+uint64(n)
	}
	return e
}

func (l *pagedLog) addPage() {
	if l.spare == nil {
		l.spare = new(page)
	}
	l.pages, l.spare = append(l.pages, l.spare), nil
}

// drop takes the first extent off the log.
func (l *pagedLog) drop(first extent) {
	pageStart := l.start - l.start%pageBytes
	for l.start += uint64(first.size); pageStart+pageBytes <= l.start; pageStart += pageBytes {
		if pageStart >= l.shared {
			l.spare = l.pages[0]
		}
		l.pages = l.pages[1:]
	}
}

// share returns the log as it is now, which another goroutine may read while this one goes on.
func (l *pagedLog) share() pagedLog {
	l.shared = l.end
	return *l
}

func (l *pagedLog) appendTo(dst []byte, e extent) []byte {
	at := l.start + uint64(e.offset-uint32(l.start))
	for end := at + uint64(e.size); at < end; {
		rest := l.pages[at/pageBytes-l.start/pageBytes][at%pageBytes:]
		n := min(uint64(len(rest)), end-at)
		dst, at = append(dst, rest[:n]...), at+n
	}
	return dst
}
