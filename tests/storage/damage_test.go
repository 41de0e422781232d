package storage

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/durable"
	"strikebook/internal/history"
	"strikebook/internal/testaid"
	"strikebook/snapshots"
)

// damage is a copy of a disk with one file harmed in one way.
type damage struct {
	path, how string
	disk      *vfs.MemFS
}

func filesUnder(t *testing.T, disk vfs.FS, dir string) (paths []string) {
	names, err := disk.List(dir)
	testaid.Check(t, err)
	for _, name := range slices.Sorted(slices.Values(names)) {
		path := disk.PathJoin(dir, name)
		if info, err := disk.Stat(path); err == nil && info.IsDir() {
			paths = append(paths, filesUnder(t, disk, path)...)
		} else {
			paths = append(paths, path)
		}
	}
	return paths
}

// damages deletes each file under dir, and cuts it and flips a bit in it at
// places from its first byte to its last, leaving out the zeros that pave a WAL.
func damages(t *testing.T, disk *vfs.MemFS, dir string) iter.Seq[damage] {
	return func(yield func(damage) bool) {
		for _, path := range filesUnder(t, disk, dir) {
			data, err := durable.ReadFile(disk, path, 1<<30)
			testaid.Check(t, err)
			harmed := func(how string, data []byte) bool {
				d := damage{path, how, keeping(disk, 100, 0)}
				if testaid.Check(t, d.disk.Remove(path)); data != nil {
					testaid.Check(t, durable.WriteFile(d.disk, path, data))
				}
				return yield(d)
			}
			written := len(data)
			if strings.HasSuffix(path, ".log") {
				written = len(bytes.TrimRight(data, "\x00"))
			}
			more, places := harmed("deleted", nil), min(12**rounds, written)
			for place := 0; more && place < places; place++ {
				at, flipped := place*(written-1)/max(places-1, 1), slices.Clone(data)
				flipped[at] ^= 1 << (place % 8)
				more = harmed(fmt.Sprint("flipped at byte ", at), flipped) && harmed(fmt.Sprint("cut at byte ", at), data[:at])
			}
			if !more {
				return
			}
		}
	}
}

var (
	remedies = regexp.MustCompile("core member replace|another copy of the backup|another node or a backup|not yet a whole copy|an older snapshot will serve")
	digits   = regexp.MustCompile(`[0-9]+`)
)

// outcomes counts, for each kind of file, whether damage was survived or refused.
type outcomes map[string]int

// judge passes the right history, or a refusal that names the file and a remedy.
// Pebble's files are one store, which the refusal may name instead.
func (o outcomes) judge(t *testing.T, d damage, err error) {
	t.Helper()
	kind, named := digits.ReplaceAllString(d.disk.PathBase(d.path), "N"), d.path
	if dir := d.disk.PathDir(d.path); d.disk.PathBase(dir) == "journal" {
		named = dir
	}
	if err == nil {
		o[kind+" survived"]++
		return
	}
	o[kind+" refused"]++
	if _, quiet := errors.AsType[silent](err); quiet || !strings.Contains(err.Error(), named) || !remedies.MatchString(err.Error()) {
		t.Errorf("%s %s: %v", d.path, d.how, err)
	}
}

// expect guards against a test that passes by damaging nothing, or refusing everything.
func (o outcomes) expect(t *testing.T, seen, unseen []string) {
	t.Helper()
	if t.Log(o); slices.ContainsFunc(seen, func(s string) bool { return o[s] == 0 }) || slices.ContainsFunc(unseen, func(s string) bool { return o[s] > 0 }) {
		t.Errorf("want all of %q and none of %q", seen, unseen)
	}
}

// killedNode returns the disk of a node that has tables, a WAL and snapshots, as SIGKILL leaves it.
func killedNode(t *testing.T, tr *truth) (killed *vfs.MemFS) {
	disk := tr.upTo(t, 6)
	testaid.Check(t, tr.run(disk, func(n *node) error {
		err := n.follow(lastIndex, unheard)
		killed = keeping(disk, 100, 0)
		return err
	}))
	return killed
}

func TestDamageToANodesFileGivesTheRightHistoryOrARefusal(t *testing.T) {
	t.Parallel()
	tr, seen := newTruth(t), outcomes{}
	for d := range damages(t, killedNode(t, tr), dataDir) {
		err := tr.resumes(d.disk, lastSeq, 1)
		if err != nil && durable.Exists(d.disk, d.path+".damaged") {
			err = tr.resumes(d.disk, lastSeq, 1) // it had started, and only the check came upon an older snapshot
		}
		seen.judge(t, d, err)
	}
	seen.expect(t, []string{"N.log refused", "N.sst refused", "MANIFEST-N refused", "identity.json refused", "N.snap survived", "high-water survived"},
		[]string{"N.snap refused", "high-water refused"})
}

func TestDamageToANodesFileIsSeenFromOutside(t *testing.T) {
	t.Parallel()
	tr, seen := newTruth(t), outcomes{}
	for d := range damages(t, killedNode(t, tr), dataDir) {
		_, err := tr.checkPath(d.disk, dataDir, lastSeq)
		if seen.judge(t, d, err); err == nil && strings.HasSuffix(d.path, ".snap") && d.how != "deleted" {
			t.Errorf("%s %s, and verify passed", d.path, d.how)
		}
	}
	seen.expect(t, []string{"N.log refused", "N.sst refused", "N.snap refused"}, nil)
}

func TestANodeWithoutTheSnapshotThatItsHistoryBeginsFromIsRefused(t *testing.T) {
	tr := newTruth(t)
	disk := tr.upTo(t, 8)
	testaid.Check(t, tr.run(disk, func(n *node) error { return n.store.Prune(7) }))
	testaid.Check(t, durable.WriteFile(disk, snapshots.In(disk, dataDir).Path(7), []byte("damaged")))
	if err := tr.resumes(disk, 70, 61); err == nil || !strings.Contains(err.Error(), "/data/snapshots has no sound snapshot") || !remedies.MatchString(err.Error()) {
		t.Error(err)
	}
}

func TestDamageToABackupFailsVerifyAndGivesTheRightRestoreOrARefusal(t *testing.T) {
	t.Parallel()
	tr, disk, seen := newTruth(t), vfs.NewCrashableMem(), outcomes{}
	tr.backUpTo(t, disk, 5)
	testaid.Check(t, backUp(disk, tr))
	for d := range damages(t, disk, backupDir) {
		_, err := tr.checkPath(d.disk, backupDir, lastSeq)
		if (outcomes{}).judge(t, d, err); err == nil && strings.Count(d.path, "/") > 2 {
			t.Errorf("%s %s, and verify passed", d.path, d.how)
		}
		if err = restore(d.disk, fmt.Sprint(lastSeq)); err == nil {
			err = tr.inNewEpoch(d.disk, lastSeq)
		} else if durable.Exists(d.disk, dataDir) {
			t.Errorf("%s %s, and the refused restore left a directory", d.path, d.how)
		}
		seen.judge(t, d, err)
	}
	seen.expect(t, []string{"N-N.seg refused", history.ManifestName + " refused", "N.snap survived"}, []string{"N-N.seg survived", "N.snap refused"})
}

func TestWhatComesBeforeADamagedSegmentCanStillBeRestored(t *testing.T) {
	tr, disk := newTruth(t), vfs.NewMem()
	tr.backUpTo(t, disk, 5)
	testaid.Check(t, backUp(disk, tr))
	testaid.Check(t, disk.Remove(filesUnder(t, disk, disk.PathJoin(backupDir, history.SegmentsDir))[1]))
	if err := restore(disk, "120"); err == nil || !strings.Contains(err.Error(), "go no further than seq 40") {
		t.Fatal(err)
	}
	testaid.Check(t, restore(disk, "40"))
	testaid.Check(t, tr.inNewEpoch(disk, 40))
}
