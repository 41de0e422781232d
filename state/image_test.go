package state_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strconv"
	"testing"
	"time"

	"strikebook/internal/testaid"
	"strikebook/state"
)

func midAuction(t testing.TB) *state.Machine {
	m := opened(t, auctioned)
	m.Apply(start, on("a", 1, bid("a", 100)))
	m.Apply(start, on("b", 1, bid("b", 220)))
	m.Apply(start, on("a", 2, bid("c", 101)))
	return m
}

func TestARestoredMachineGoesOnToTheSameHashAndBytes(t *testing.T) {
	m := midAuction(t)
	again := restored(t, m)
	later := start.Add(time.Minute)
	got, want := again.Apply(later, on("b", 2, tick())), m.Apply(later, on("b", 2, tick()))
	if len(want.Events) == 0 || !bytes.Equal(got.AppendJSON(nil), want.AppendJSON(nil)) {
		t.Errorf("got  %s\nwant %s", got.AppendJSON(nil), want.AppendJSON(nil))
	}
	if again.Hash() != m.Hash() || !bytes.Equal(saved(t, again.Capture()), saved(t, m.Capture())) {
		t.Error("the two machines differ")
	}
}

func TestAnImageHoldsStillWhileTheMachineGoesOn(t *testing.T) {
	m := midAuction(t)
	image, written := m.Capture(), make(chan []byte)
	go func() {
		var out bytes.Buffer
		_, _ = image.WriteTo(&out) // an error would show as other bytes
		written <- out.Bytes()
	}()
	for n := uint64(3); n < 2000; n++ {
		m.Apply(start.Add(state.StreamIdleTime), on("a", n, bid(strconv.Itoa(int(n)), 100)))
	}
	if !bytes.Equal(<-written, saved(t, midAuction(t).Capture())) {
		t.Error("the image changed")
	}
}

func TestForgettingRepliesLeavesTheDigest(t *testing.T) {
	m, forgetful := midAuction(t), midAuction(t)
	forgetful.ForgetReplies()
	for _, m := range []*state.Machine{m, forgetful} {
		m.Apply(start, on("a", 3, tick()))
		m.Apply(start, on("a", 1, bid("a", 100)))
	}
	if m.Capture().Digest() != forgetful.Capture().Digest() || m.Capture().Digest() == midAuction(t).Capture().Digest() {
		t.Error("the digest should follow the commands, and only them")
	}
}

func TestAnImageThatIsCutShortIsRefused(t *testing.T) {
	data := saved(t, midAuction(t).Capture())
	for i := range data {
		if _, err := state.Load(bytes.NewReader(data[:i])); err == nil {
			t.Fatalf("%d bytes of %d loaded", i, len(data))
		}
	}
}

func TestAReplayLoadsTheSameStateWithoutReadingTheReplies(t *testing.T) {
	m := midAuction(t)
	image := bytes.NewReader(saved(t, m.Capture()))
	loaded, err := state.LoadForReplay(image)
	if err != nil {
		t.Fatal(err)
	}
	if loaded.Capture().Digest() != m.Capture().Digest() || image.Len() == 0 {
		t.Errorf("the digest is %s, not %s, or all was read: %d bytes are left", loaded.Capture().Digest(), m.Capture().Digest(), image.Len())
	}
}

// FuzzImage builds the digest itself, or nothing would get past it.
func FuzzImage(f *testing.F) {
	var sections [4][]byte
	rest := saved(f, midAuction(f).Capture())[1+sha256.Size:]
	for i := range sections {
		end := 8 + binary.LittleEndian.Uint64(rest)
		sections[i], rest = rest[8:end], rest[end:]
	}
	f.Add(sections[0], sections[1], sections[2], sections[3])
	f.Fuzz(func(t *testing.T, machine, exchange, extras, replies []byte) {
		digest := sha256.Sum256(slices.Concat(machine, exchange))
		data := append([]byte{1}, digest[:]...)
		for _, section := range [][]byte{machine, exchange, extras, replies} {
			data = append(binary.LittleEndian.AppendUint64(data, uint64(len(section))), section...)
		}
		var m *state.Machine
		testaid.AllocatesLittle(t, len(data), func() { m, _ = state.Load(bytes.NewReader(data)) })
		if m != nil {
			m.Apply(start.Add(time.Minute), on("a", 1, bid("a", 100)))
			m.Apply(start.Add(state.StreamIdleTime), tick())
			saved(t, m.Capture())
		}
	})
}
