package formats

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/raft"

	"strikebook/internal/frame"
	"strikebook/internal/logentry"
	"strikebook/internal/testaid"
	"strikebook/journal"
	"strikebook/protocol"
)

// newer is a format number that no release has reached.
const newer = 99

func TestNewerDataIsRefusedByNameAndLeftAlone(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		part  string
		forge func(t *testing.T, source string)
		says  []string
		// opened says that a node finds out only after it has opened the store.
		opened bool
	}{
		"directory":      {"data", newerDocument("identity.json", frame.DataDirectory), []string{"identity.json", "data directory format 99", "newer release"}, false},
		"Pebble":         {"data", newerPebble, []string{"journal", "format major version", "99", "newer release"}, false},
		"entry":          {"data", newerEntry, []string{"entry has format 99", "upgrade"}, true},
		"rules":          {"data", newerRules, []string{"seq 75 raises the rules version to 99", "upgrade"}, true},
		"snapshot":       {"data", newerSnapshot, []string{midAuctionSnapshot, "snapshot format 99", "newer release"}, true},
		"state image":    {"data", newerImage(func(image []byte) { image[0] = newer }), []string{midAuctionSnapshot, "saved state: it has format 99", "upgrade"}, true},
		"exchange image": {"data", newerImage(raiseExchangeFormat), []string{midAuctionSnapshot, "exchange's image", "format is 99", "upgrade"}, true},
		"manifest":       {"backup", newerDocument("manifest.json", frame.Manifest), []string{"manifest.json", "backup manifest format 99", "newer release"}, false},
		"segment":        {"backup", newerSegment, []string{".seg", "segment format 99", "newer release"}, false},
		"extract":        {"extract", newerExtract, []string{"extract format 99", "newer release"}, false},
	} {
		t.Run(name, func(t *testing.T) {
			source := thaw(t, c.part)
			c.forge(t, source)
			all := filepath.Dir(source)
			before := sums(t, all)
			wantRefusal(t, c.says, "replay", "verify", source)
			if c.part != "data" {
				wantRefusal(t, c.says, "core", "restore", "--from", source, "--data", filepath.Join(all, "restored"))
			}
			wantSame(t, before, sums(t, all))
			if c.part != "data" {
				return
			}
			wantRefusal(t, c.says, "core", serve("n1", source)...)
			wantRefusal(t, c.says, "core", "recover", "--data", source)
			// Pebble rearranges its files when it opens. The mark, which counts its writes, is still compared.
			mayChange := func(line string) bool {
				return strings.HasSuffix(line, "/lock\n") || c.opened && strings.Contains(line, " data/journal/")
			}
			wantSame(t, slices.DeleteFunc(before, mayChange), slices.DeleteFunc(sums(t, all), mayChange))
		})
	}
}

func wantSame(t *testing.T, before, after []string) {
	t.Helper()
	for _, line := range slices.Concat(before, after) {
		if slices.Contains(before, line) != slices.Contains(after, line) {
			t.Errorf("a file came, went or changed: %s", line)
		}
	}
}

func rewrite(t *testing.T, path string, edit func([]byte) []byte) {
	t.Helper()
	testaid.Check(t, os.WriteFile(path, edit(testaid.Must(os.ReadFile(path))), 0o600))
}

// reseal edits the body of a JSON document, and gives it that format.
func reseal(t *testing.T, path string, kind frame.Kind, format uint32, edits ...string) {
	rewrite(t, path, func(data []byte) []byte {
		var body json.RawMessage
		testaid.Check(t, frame.Unseal(kind, data, &body))
		kind.Format = format
		return testaid.Must(frame.Seal(kind, json.RawMessage(strings.NewReplacer(edits...).Replace(string(body)))))
	})
}

func newerDocument(name string, kind frame.Kind) func(*testing.T, string) {
	return func(t *testing.T, dir string) { reseal(t, filepath.Join(dir, name), kind, newer) }
}

// restream writes a stream again in that format, after an edit of what it holds.
func restream(t *testing.T, path string, kind frame.Kind, format uint32, edit func(content []byte)) {
	rewrite(t, path, func(data []byte) []byte {
		content := testaid.Must(io.ReadAll(testaid.Must(frame.NewReader(bytes.NewReader(data), kind))))
		if kind.Format = format; edit != nil {
			edit(content)
		}
		var out bytes.Buffer
		w := frame.NewWriter(&out, kind)
		testaid.Must(w.Write(content))
		testaid.Check(t, w.Close())
		return out.Bytes()
	})
}

func newerExtract(t *testing.T, path string) { restream(t, path, frame.Extract, newer, nil) }

func newerSnapshot(t *testing.T, dir string) {
	restream(t, filepath.Join(dir, midAuctionSnapshot), frame.Snapshot, newer, nil)
}

func newerSegment(t *testing.T, dir string) {
	path := testaid.Must(filepath.Glob(filepath.Join(dir, "segments", "*.seg")))[1]
	sum := func() string { return fmt.Sprintf("%x", sha256.Sum256(testaid.Must(os.ReadFile(path)))) }
	old := sum()
	restream(t, path, frame.Segment, newer, nil)
	reseal(t, filepath.Join(dir, "manifest.json"), frame.Manifest, 1, old, sum())
}

func newerImage(edit func(image []byte)) func(*testing.T, string) {
	return func(t *testing.T, dir string) {
		restream(t, filepath.Join(dir, midAuctionSnapshot), frame.Snapshot, 1, func(content []byte) {
			edit(content[4+binary.LittleEndian.Uint32(content):])
		})
	}
}

// raiseExchangeFormat edits a state image's second section, and mends its digest.
func raiseExchangeFormat(image []byte) {
	section := func(data []byte) (this, rest []byte) {
		end := 8 + binary.LittleEndian.Uint64(data)
		return data[8:end], data[end:]
	}
	machine, rest := section(image[1+sha256.Size:])
	exchange, _ := section(rest)
	exchange[0] = newer
	digest := sha256.Sum256(slices.Concat(machine, exchange))
	copy(image[1:], digest[:])
}

func newerPebble(t *testing.T, dir string) {
	marker := testaid.Must(filepath.Glob(filepath.Join(dir, "journal", "marker.format-version.*")))[0]
	testaid.Check(t, os.Rename(marker, strings.TrimSuffix(marker, filepath.Ext(marker))+".099"))
}

func newerEntry(t *testing.T, dir string) {
	data := new(logentry.Entry).Append(nil)
	data[0] = newer
	confirm(t, dir, data)
}

func newerRules(t *testing.T, dir string) {
	entry := logentry.Entry{Commands: []protocol.Command{{Body: &protocol.Venue{Rules: protocol.Some[int64](newer)}}}}
	confirm(t, dir, entry.Append(nil))
}

// confirm adds an entry to history, as a node that had applied it would have.
func confirm(t *testing.T, dir string, data []byte) {
	j := testaid.Must(journal.Open(journal.Config{Dir: dir}))
	var last raft.Log
	testaid.Check(t, j.GetLog(testaid.Must(j.LastIndex()), &last))
	testaid.Check(t, j.StoreLog(&raft.Log{Index: last.Index + 1, Term: last.Term, Type: raft.LogCommand, Data: data}))
	testaid.Check(t, j.Record(last.Index+1, journal.Record{Epoch: 2, Seq: frozenSeq + 1, Prints: []uint32{0}}))
	testaid.Check(t, j.Close())
}
