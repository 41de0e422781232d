package history_test

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/durable"
	"strikebook/internal/frame"
	"strikebook/internal/history"
	"strikebook/internal/history/historytest"
	"strikebook/internal/testaid"
	"strikebook/journal"
)

func extract(t testing.TB, src history.Source, from, to history.Mark) []byte {
	var out bytes.Buffer
	_, err := history.WriteExtract(context.Background(), &out, src, from, to)
	testaid.Check(t, err)
	return out.Bytes()
}

func verifyFile(t *testing.T, data []byte) (history.Report, error) {
	disk := vfs.NewMem()
	testaid.Check(t, durable.WriteFile(disk, "incident", data))
	src, err := history.Open(disk, "incident")
	if err != nil {
		return history.Report{}, err
	}
	defer src.Close()
	return verify(t, src)
}

func TestAnExtractHoldsItsWindowInWholeEntries(t *testing.T) {
	n, _ := traded(t)
	for _, c := range []struct {
		from, to    history.Mark
		first, last uint64
	}{
		{history.AtSeq(135), history.AtSeq(212), 131, 220},
		{history.AtSeq(101), history.AtSeq(101), 101, 110},
		{history.AtSeq(1), history.AtSeq(999), 1, 300},
		{nil, nil, 1, 300},
	} {
		report, err := verifyFile(t, extract(t, across(t, n), c.from, c.to))
		last, _, _ := history.Locate(n, history.AtSeq(c.last))
		if err != nil || report.FirstSeq != c.first || report.End != last.Position() {
			t.Errorf("want %d to %d, got %+v: %v", c.first, c.last, report, err)
		}
	}
	_, err := history.WriteExtract(t.Context(), io.Discard, n, history.AtSeq(301), nil)
	refused(t, err, "ends at seq 300")
	_, err = history.WriteExtract(t.Context(), io.Discard, n, history.AtSeq(200), history.AtSeq(100))
	refused(t, err, "ends before it begins")
}

func TestADamagedExtractIsRefusedByName(t *testing.T) {
	n, _ := traded(t)
	data := extract(t, n, history.AtSeq(135), history.AtSeq(160))
	for at := len(data) - 1; at >= 0; at -= 37 {
		flipped := bytes.Clone(data)
		flipped[at] ^= 0x20
		for _, damaged := range [][]byte{flipped, data[:at]} {
			_, err := verifyFile(t, damaged)
			refused(t, err, "incident")
		}
	}
}

// The fuzz targets work on what is inside a frame, and give it true checksums.

const magicBytes = 8

func unframed(f *testing.F, data []byte) []byte {
	r, err := frame.NewReader(bytes.NewReader(data), frame.Kind{Magic: string(data[:magicBytes]), Format: 1})
	testaid.Check(f, err)
	plain, err := io.ReadAll(r)
	testaid.Check(f, err)
	return plain
}

func framed(magic string, plain []byte) []byte {
	var out bytes.Buffer
	w := frame.NewWriter(&out, frame.Kind{Magic: magic, Format: 1})
	_, _ = w.Write(plain)
	_ = w.Close()
	return out.Bytes()
}

func small(f *testing.F) *historytest.Node {
	n := historytest.New(f, vfs.NewMem(), "data")
	n.Trade(3, 2)
	n.TakeSnapshot()
	f.Cleanup(n.Stop)
	testaid.Check(f, n.Journal.Sync()) // so that nothing allocates in the background
	return n
}

func readAll(src history.Source, s journal.Span) {
	for _, err := range src.Entries(s) {
		if err != nil {
			return
		}
	}
}

func FuzzSnapshotFile(f *testing.F) {
	file, err := small(f).Snapshot(4)
	testaid.Check(f, err)
	data, _ := io.ReadAll(file)
	f.Add(unframed(f, data))
	f.Fuzz(func(t *testing.T, plain []byte) {
		data := framed("SBSNAP\r\n", plain)
		testaid.AllocatesLittle(t, len(plain), func() { _, _, _ = history.ReadSnapshot(bytes.NewReader(data)) })
	})
}

func FuzzExtract(f *testing.F) {
	n := small(f)
	f.Add(unframed(f, extract(f, n, nil, nil)))
	f.Add(unframed(f, extract(f, n, history.AtSeq(3), nil)))
	f.Fuzz(func(t *testing.T, plain []byte) {
		data := framed("SBEXTR\r\n", plain)
		// The snapshot inside has a frame of its own, and is read three times.
		testaid.AllocatesLittle(t, 8*len(plain), func() { _, _ = verifyFile(t, data) })
	})
}

func FuzzSegment(f *testing.F) {
	span := journal.Span{First: 1, Last: 4}
	var seed bytes.Buffer
	testaid.Check(f, history.WriteSegment(&seed, small(f).Entries(span)))
	f.Add(unframed(f, seed.Bytes()))
	f.Fuzz(func(t *testing.T, plain []byte) {
		b := &history.Backup{FS: vfs.NewMem(), Manifest: history.Manifest{Segments: []history.File{{First: span.First, Last: span.Last}}}}
		testaid.Check(t, durable.MkdirAll(b.FS, history.SegmentsDir))
		testaid.Check(t, durable.WriteFile(b.FS, history.SegmentPath(b.FS, "", span), framed("SBSEGM\r\n", plain)))
		testaid.AllocatesLittle(t, len(plain), func() { readAll(b, span) })
	})
}

func FuzzManifest(f *testing.F) {
	f.Add([]byte(`{"cluster":"c","base":{"index":1},"segments":[{"first":2,"last":4,"end":{"index":3,"seq":9}}],"snapshots":[{"end":{"index":1}}]}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		data, err := frame.Seal(frame.Kind{Name: "backup manifest", Format: 1}, json.RawMessage(body))
		if err != nil {
			data = body
		}
		disk := vfs.NewMem()
		testaid.Check(t, durable.WriteFile(disk, history.ManifestName, data))
		// Three bytes of JSON can stand for a whole File.
		testaid.AllocatesLittle(t, 4*len(data), func() {
			if src, err := history.Open(disk, ""); err == nil {
				_, _ = verify(t, src)
			}
		})
	})
}

// FuzzAnswer is what a peer, or a node that is being backed up, sends back.
func FuzzAnswer(f *testing.F) {
	n := small(f)
	for _, request := range []string{"part=description", "part=entries&first=1&last=4"} {
		var answer bytes.Buffer
		testaid.Check(f, history.Serve(f.Context(), n, []byte(request), &answer))
		f.Add(unframed(f, answer.Bytes()))
	}
	f.Fuzz(func(t *testing.T, plain []byte) {
		data := framed("SBHIST\r\n", plain)
		src := history.Remote(t.Context(), "", func(context.Context, []byte) (io.ReadCloser, error) {
			return io.NopCloser(bytes.NewReader(data)), nil
		})
		// One byte of msgpack can stand for a whole Snapshot.
		testaid.AllocatesLittle(t, 16*len(plain), func() {
			_, _ = src.Describe()
			readAll(src, journal.Span{First: 1, Last: 4})
		})
	})
}
