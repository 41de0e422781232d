package state_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"strikebook/internal/logentry"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/state"
)

func sampleEntry(t testing.TB) logentry.Entry {
	return logentry.Entry{At: start, Epoch: 1, Witness: logentry.Witness{Seq: 7, Hash: state.Hash{1, 2}}, Commands: parse(t, market...)}
}

func TestAnEntryComesBackAsItWasStored(t *testing.T) {
	entry := sampleEntry(t)
	back, err := logentry.Decode(entry.Append(nil))
	if diff := cmp.Diff(entry, back); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestBatchingChangesNeitherHashNorPrints(t *testing.T) {
	var first []uint32
	for size := 1; size <= len(market); size++ {
		m := state.New()
		var prints []uint32
		for batch := range slices.Chunk(parse(t, market...), size) {
			entry := logentry.Entry{At: start, Commands: batch}
			if err := logentry.Apply(m, entry.Append(nil), func(a *state.Applied) bool { prints = append(prints, a.Print); return true }); err != nil {
				t.Fatal(err)
			}
			m.Hash()
		}
		if size == 1 {
			first = prints
		}
		if m.Hash() != opened(t).Hash() || len(prints) != len(market) || !slices.Equal(prints, first) {
			t.Errorf("batches of %d give %s and %x", size, m.Hash(), prints)
		}
	}
}

func TestADamagedEntryAppliesNothing(t *testing.T) {
	entry := sampleEntry(t)
	data := entry.Append(nil)
	for i := range data {
		flipped := bytes.Clone(data)
		flipped[i] ^= 0x10
		for _, damaged := range [][]byte{flipped, data[:i]} {
			if m := state.New(); logentry.Apply(m, damaged, nil) == nil || m.Seq() != 0 {
				t.Fatalf("damage at byte %d went unseen", i)
			}
		}
	}
}

func TestWhatANewerVersionWroteIsRefusedByName(t *testing.T) {
	entry := logentry.Entry{At: start, Commands: parse(t, `{"type":"venue","rules":1000}`)}
	data := entry.Append(nil)
	if err := logentry.Apply(state.New(), data, nil); err == nil || !strings.Contains(err.Error(), "seq 1 raises the rules version to 1000") {
		t.Errorf("newer rules: %v", err)
	}
	data[0] = 2
	if _, err := logentry.DecodeHeader(data); err == nil || !strings.Contains(err.Error(), "format 2") {
		t.Errorf("a newer entry: %v", err)
	}
	image := saved(t, opened(t).Capture())
	image[0] = 2
	if _, err := state.Load(bytes.NewReader(image)); err == nil || !strings.Contains(err.Error(), "format 2") {
		t.Errorf("a newer image: %v", err)
	}
}

func TestANewEpochKeepsSeqHashAndDigest(t *testing.T) {
	m, before := opened(t), opened(t).Capture()
	entry := logentry.Entry{At: start + 1, Epoch: 2}
	for range 2 {
		if err := logentry.Apply(m, entry.Append(nil), nil); err != nil {
			t.Fatal(err)
		}
	}
	m = restored(t, m)
	if want := []state.EpochStart{{Epoch: 1}, {Epoch: 2, After: 4}}; !slices.Equal(m.Epochs(), want) {
		t.Errorf("epochs are %v", m.Epochs())
	}
	if after := m.Capture(); after.Seq != before.Seq || after.Hash != before.Hash || after.Digest() != before.Digest() || after.Epoch != 2 {
		t.Errorf("seq %d, hash %s, epoch %d", after.Seq, after.Hash, after.Epoch)
	}
}

// FuzzEntry mends the checksum, or nothing would get past it.
func FuzzEntry(f *testing.F) {
	entry := sampleEntry(f)
	entry.Commands = append(entry.Commands, parse(f, auctioned)[0], *on("s", 1, bid("a", 220)))
	data := entry.Append(nil)
	f.Add(data[:len(data)-crc32.Size])
	f.Fuzz(func(t *testing.T, data []byte) {
		data = binary.LittleEndian.AppendUint32(slices.Clip(data), crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)))
		var decodeErr error
		const commandGrowth = 4 // three bytes can be a whole Command
		testaid.AllocatesLittle(t, commandGrowth*len(data), func() { _, decodeErr = logentry.Decode(data) })
		if err := logentry.Apply(state.New(), data, nil); err == nil && decodeErr != nil {
			t.Fatalf("it applies, but does not decode: %v", decodeErr)
		}
	})
}

// A market of many books is read ahead of its commands. What was found then
// must not be used once a close has delisted it.
func TestReadingAheadChangesNoResult(t *testing.T) {
	symbols := make([]string, 100)
	for i := range symbols {
		symbols[i] = fmt.Sprintf("XYZ270115C%08d", 1000*(i+1))
	}
	listing := protocol.Command{Body: &protocol.List{Symbols: symbols}}
	commands := append(parse(t, market...), listing)
	for i := range 100 {
		commands = append(commands, parse(t, market[2+i%2])[0], *bid(strconv.Itoa(i), 2_20))
		switch i % 25 {
		case 20:
			commands = append(commands, parse(t, `{"type":"close","date":"2027-01-15"}`, `{"type":"open"}`)...)
		case 23:
			commands = append(commands, listing)
		}
	}
	expiry := start.Add(11 * 24 * time.Hour)
	together, singly := state.New(), state.New()
	if err := logentry.Apply(together, (&logentry.Entry{At: expiry, Commands: commands}).Append(nil), nil); err != nil {
		t.Fatal(err)
	}
	for i := range commands {
		singly.Apply(expiry, &commands[i])
	}
	if together.Hash() != singly.Hash() || together.Capture().Digest() != singly.Capture().Digest() {
		t.Errorf("one entry gives %s, and single commands %s", together.Hash(), singly.Hash())
	}
}
