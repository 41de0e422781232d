package archive

import (
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/history"
	"strikebook/internal/history/historytest"
	"strikebook/internal/testaid"
)

func TestFollowingMergesItsSegmentsAndSparesReadersOfAnOlderManifest(t *testing.T) {
	disk := vfs.NewMem()
	node, w := historytest.New(t, disk, "data"), testaid.Must(Open(disk, "backup"))
	defer w.Close()
	node.Trade(10, 10)
	node.TakeSnapshot()
	var older history.Source
	for round := range 2*mergeCount + 1 {
		node.Trade(1, 1)
		testaid.Check(t, w.Update(t.Context(), node))
		if round == 5 {
			older = testaid.Must(history.OpenBackup(disk, "backup"))
		}
	}
	_, err := history.Verify(t.Context(), older, history.VerifyOptions{})
	testaid.Check(t, err)

	w.sweep(time.Now().Add(mergeGrace))
	names, _ := disk.List("backup/segments")
	report, err := history.Verify(t.Context(), testaid.Must(history.OpenBackup(disk, "backup")), history.VerifyOptions{})
	if err != nil || len(names) != 3 || report.End.Hash != node.Machine.Hash() {
		t.Errorf("%v hold %+v: %v", names, report, err)
	}
}
