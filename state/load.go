package state

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"strikebook/internal/pack"
	"strikebook/matching"
	"strikebook/protocol"
)

// Load reads what an Image wrote, to the end of r, and returns its machine.
func Load(r io.Reader) (*Machine, error) { return load(r, true) }

// LoadForReplay is Load followed by ForgetReplies, but it stops reading where
// the kept replies begin, which is much faster.
func LoadForReplay(r io.Reader) (*Machine, error) { return load(r, false) }

func load(r io.Reader, withReplies bool) (*Machine, error) {
	sections, err := readImage(r, withReplies)
	if err != nil {
		return nil, err
	}
	m, err := restore(sections, withReplies)
	if err != nil {
		return nil, fmt.Errorf("saved state: %w", err)
	}
	return m, nil
}

func restore(sections [4][]byte, withReplies bool) (m *Machine, err error) {
	var (
		saved  savedMachine
		extras savedExtras
	)
	m = New()
	if err := cmp.Or(pack.Unmarshal(sections[0], &saved), pack.Unmarshal(sections[2], &extras)); err != nil {
		return nil, err
	}
	var replies [][]savedReply
	if !withReplies {
		replies = make([][]savedReply, len(saved.Streams))
		m.ForgetReplies()
	} else if err := pack.Unmarshal(sections[3], &replies); err != nil {
		return nil, err
	}
	if len(extras.Epochs) == 0 || len(replies) != len(saved.Streams) {
		return nil, errors.New("its epochs or replies are missing")
	}
	m.seq, m.now, m.epochs = saved.Seq, protocol.Time(saved.Time), extras.Epochs
	if err := cmp.Or(m.chain.load(saved.Chain), m.streams.load(saved.Streams, replies), m.sessions.Load(saved.Sessions, extras.Refusals)); err != nil {
		return nil, err
	}
	if m.exchange, err = matching.Load(sections[1]); err != nil {
		return nil, err
	}
	if m.Rules() > SupportedRules {
		return nil, fmt.Errorf("it is at rules version %d, and this version applies up to %d; upgrade", m.Rules(), SupportedRules)
	}
	return m, nil
}

// readImage reads the sections and checks their digest.
func readImage(r io.Reader, withReplies bool) (sections [4][]byte, err error) {
	head, err := readExactly(r, uint64(1+len(Hash{})))
	if err != nil {
		return sections, err
	}
	if head[0] != imageFormat {
		return sections, fmt.Errorf("saved state: it has format %d, and this version reads format %d; if it is not damaged, upgrade", head[0], imageFormat)
	}
	wanted := sections[:3]
	if withReplies {
		wanted = sections[:]
	}
	for i := range wanted {
		length, err := readExactly(r, 8)
		if err == nil {
			wanted[i], err = readExactly(r, binary.LittleEndian.Uint64(length))
		}
		if err != nil {
			return sections, err
		}
	}
	if withReplies {
		if stray, err := io.Copy(io.Discard, r); err != nil {
			return sections, err
		} else if stray > 0 {
			return sections, fmt.Errorf("saved state: %d stray bytes follow it", stray)
		}
	}
	if digestOf(sections[0], sections[1]) != Hash(head[1:]) {
		return sections, errors.New("saved state: it does not match its digest")
	}
	return sections, nil
}

// readExactly holds memory for the bytes that come, not for a length that is only claimed.
// It grows in a few large steps, since each touches fresh pages.
func readExactly(r io.Reader, n uint64) (data []byte, err error) {
	const firstBytes, growth = 64 << 10, 16
	for have := 0; uint64(have) < n; have = len(data) {
		size := int(min(n, max(firstBytes, growth*uint64(have)), math.MaxInt))
		data = append(make([]byte, 0, size), data...)[:size]
		if _, err = io.ReadFull(r, data[have:]); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, errors.New("saved state: it is cut short")
		} else if err != nil {
			return nil, err
		}
	}
	return data, nil
}

func (ss *streams) load(saved []savedStream, replies [][]savedReply) error {
	type owned struct {
		owner *stream
		reply *savedReply
	}
	var all []owned
	for i, v := range saved {
		s := &stream{streamKey: streamKey{v.Sender, v.Name}, n: v.N, seq: v.Seq, digest: v.Digest, at: protocol.Time(v.At)}
		if ss.byKey[s.streamKey] != nil {
			return fmt.Errorf("stream %q comes twice", s.name)
		}
		ss.add(s)
		for j := range replies[i] {
			all = append(all, owned{s, &replies[i][j]})
		}
	}
	slices.SortStableFunc(all, func(a, b owned) int { return cmp.Compare(a.reply.Seq, b.reply.Seq) })
	for _, o := range all {
		ss.window.add(o.owner, o.reply.Seq, o.reply.Digest, o.reply.Events)
	}
	return nil
}
