package state

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"strikebook/internal/pack"
	"strikebook/matching"
	"strikebook/protocol"
)

// Load reads what an Image wrote, to the end of r, and returns its machine.
func Load(r io.Reader) (*Machine, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	m, err := load(data)
	if err != nil {
		return nil, fmt.Errorf("saved state: %w", err)
	}
	return m, nil
}

func load(data []byte) (*Machine, error) {
	sections, err := splitImage(data)
	if err != nil {
		return nil, err
	}
	var (
		saved  savedMachine
		extras savedExtras
	)
	m := New()
	if err := cmp.Or(pack.Unmarshal(sections[0], &saved), pack.Unmarshal(sections[2], &extras)); err != nil {
		return nil, err
	}
	if len(extras.Epochs) == 0 || len(extras.Replies) != len(saved.Streams) {
		return nil, errors.New("its epochs or replies are missing")
	}
	m.seq, m.now, m.epochs = saved.Seq, protocol.Time(saved.Time), extras.Epochs
	if err := cmp.Or(m.chain.load(saved.Chain), m.streams.load(saved.Streams, extras.Replies), m.sessions.Load(saved.Sessions, extras.Refusals)); err != nil {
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

func splitImage(data []byte) (sections [3][]byte, err error) {
	errShort := errors.New("it is cut short")
	if len(data) < 1+len(Hash{}) {
		return sections, errShort
	}
	if data[0] != imageFormat {
		return sections, fmt.Errorf("it has format %d, and this version reads format %d; if it is not damaged, upgrade", data[0], imageFormat)
	}
	digest, rest := Hash(data[1:]), data[1+len(Hash{}):]
	for i := range sections {
		if len(rest) < 8 || binary.LittleEndian.Uint64(rest) > uint64(len(rest)-8) {
			return sections, errShort
		}
		end := 8 + binary.LittleEndian.Uint64(rest)
		sections[i], rest = rest[8:end], rest[end:]
	}
	if len(rest) > 0 {
		return sections, fmt.Errorf("%d stray bytes follow it", len(rest))
	}
	if digestOf(sections[0], sections[1]) != digest {
		return sections, errors.New("it does not match its digest")
	}
	return sections, nil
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
