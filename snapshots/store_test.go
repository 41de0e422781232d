package snapshots_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/google/go-cmp/cmp"
	"github.com/hashicorp/raft"

	"strikebook/internal/durable"
	"strikebook/internal/frame"
	"strikebook/internal/testaid"
	"strikebook/journal"
	"strikebook/snapshots"
)

var members = raft.Configuration{Servers: []raft.Server{{ID: "n1", Address: "here"}}}

type fixture struct {
	*snapshots.Store
	t   *testing.T
	cfg snapshots.Config
}

func open(t *testing.T) *fixture {
	disk := vfs.NewMem()
	j, err := journal.Open(journal.Config{FS: disk, Dir: "data"})
	testaid.Check(t, err)
	t.Cleanup(func() { _ = j.Close() })
	f := &fixture{t: t, cfg: snapshots.Config{FS: disk, Dir: "data", Journal: j, Keep: 2}.Spaced(35)}
	f.restart()
	return f
}

func (f *fixture) restart() {
	var err error
	f.Store, err = snapshots.Open(f.cfg)
	testaid.Check(f.t, err)
}

// take applies entries up to index, each of ten commands, and snapshots there.
func (f *fixture) take(index uint64) {
	j := f.cfg.Journal
	for next := j.Extent().Last + 1; next <= index; next++ {
		testaid.Check(f.t, j.StoreLog(&raft.Log{Index: next, Term: 1}))
		testaid.Check(f.t, j.Record(next, journal.Record{Seq: 10 * next}))
	}
	sink, err := f.Create(raft.SnapshotVersionMax, index, 1, members, 1, nil)
	testaid.Check(f.t, err)
	testaid.Check(f.t, snapshots.Write(sink, journal.Position{Epoch: 1, Seq: 10 * index}, strings.NewReader(fmt.Sprint("state ", index))))
	testaid.Check(f.t, errors.Join(sink.Close(), sink.Close()))
}

func (f *fixture) expect(want ...uint64) {
	f.t.Helper()
	var listed, stored []uint64
	metas, _ := f.List()
	for _, meta := range slices.Backward(metas) {
		listed = append(listed, meta.Index)
	}
	infos, _ := f.Scan()
	for _, info := range infos {
		stored = append(stored, info.Index)
	}
	if !slices.Equal(listed, want) || !slices.Equal(stored, want) {
		f.t.Errorf("listed %v and stored %v, want %v", listed, stored, want)
	}
}

func (f *fixture) bytes(index uint64) []byte {
	data, err := durable.ReadFile(f.cfg.FS, f.Path(index), 1<<20)
	testaid.Check(f.t, err)
	return data
}

func TestAFollowerStoresTheLeadersVeryBytes(t *testing.T) {
	leader, follower := open(t), open(t)
	leader.take(3)
	meta, file, err := leader.Open("3")
	testaid.Check(t, err)
	sink, err := follower.Create(meta.Version, meta.Index, meta.Term, meta.Configuration, meta.ConfigurationIndex, nil)
	testaid.Check(t, err)
	n, err := io.Copy(sink, file)
	testaid.Check(t, errors.Join(err, sink.Close(), file.Close()))

	follower.restart()
	h, body, err := snapshots.Read(bytes.NewReader(follower.bytes(3)))
	testaid.Check(t, err)
	state, err := io.ReadAll(body)
	want := snapshots.Header{Position: journal.Position{Index: 3, Term: 1, Epoch: 1, Seq: 30}, Members: members, MembersIndex: 1}
	if diff := cmp.Diff(want, h); diff != "" || err != nil || string(state) != "state 3" || n != meta.Size {
		t.Errorf("%q in %d of %d bytes: %v %s", state, n, meta.Size, err, diff)
	}
}

func TestASnapshotThatArrivesDamagedOrIsCancelledLeavesNothing(t *testing.T) {
	leader, follower := open(t), open(t)
	leader.take(3)
	data := leader.bytes(3)
	for index, sent := range map[uint64][]byte{3: data[:len(data)-1], 4: data} {
		err := follower.Add(journal.Position{Index: index}, func(w io.Writer) error { _, err := w.Write(sent); return err })
		if !errors.Is(err, frame.ErrDamaged) {
			t.Errorf("at %d: %v", index, err)
		}
	}
	sink, err := follower.Create(1, 3, 1, members, 1, nil)
	testaid.Check(t, errors.Join(err, sink.Cancel()))
	if names, _ := follower.cfg.FS.List("data/snapshots"); len(names) > 0 || sink.Close() == nil {
		t.Errorf("left %v", names)
	}
}

func TestTheNewestAreKeptAndEnoughOlderOnesToReachAnyPoint(t *testing.T) {
	f := open(t)
	for index := range uint64(12) {
		f.take(index + 1)
	}
	f.expect(3, 6, 9, 11, 12)
}

func TestTheSnapshotThatHistoryBeginsFromIsKept(t *testing.T) {
	f := open(t)
	f.take(1)
	f.take(2)
	testaid.Check(t, f.Prune(2))
	f.take(3)
	f.take(4)
	f.take(5)
	f.expect(2, 4, 5)
	if base := f.cfg.Journal.Extent().Base; base.Seq != 20 {
		t.Errorf("history begins after %+v", base)
	}
}

func TestADamagedSnapshotIsSetAsideForAnOlderOne(t *testing.T) {
	for _, fromEnd := range []int{1, 12, 60} {
		f := open(t)
		f.take(1)
		f.take(2)
		data := f.bytes(2)
		data[len(data)-fromEnd] ^= 1
		testaid.Check(t, durable.WriteFile(f.cfg.FS, f.Path(2), data))
		f.restart()
		if h, err := f.Newest(); h.Index != 1 || !durable.Exists(f.cfg.FS, f.Path(2)+".damaged") {
			t.Errorf("the newest is %d: %v", h.Index, err)
		}
		f.expect(1)
	}
}

func TestASnapshotOfANewerFormatStopsTheNodeAndStays(t *testing.T) {
	f := open(t)
	testaid.Check(t, durable.Write(f.cfg.FS, f.Path(1), func(w io.Writer) error {
		return frame.NewWriter(w, frame.Kind{Magic: "SBSNAP\r\n", Format: 2}).Close()
	}))
	if _, err := snapshots.Open(f.cfg); !errors.Is(err, frame.ErrFormat) || !durable.Exists(f.cfg.FS, f.Path(1)) {
		t.Error(err)
	}
}

func TestASnapshotCanBeCopiedWhileItIsReplacedAndDropped(t *testing.T) {
	f := open(t)
	f.take(1)
	_, file, err := f.Open("1")
	testaid.Check(t, err)
	defer file.Close()
	f.take(1)
	f.take(2)
	f.take(3)
	f.expect(2, 3)
	if h, err := snapshots.Check(file); err != nil || h.Index != 1 {
		t.Errorf("%+v: %v", h, err)
	}
}
