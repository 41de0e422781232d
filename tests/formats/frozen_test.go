package formats

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"strikebook/internal/testaid"
)

// These are facts about files that never change. Do not edit them.
const (
	frozen     = "testdata/v1"
	frozenSum  = "fccffce25b08511d438c267815c3570083a840ccebcaba33240045b62637c1ed"
	frozenSeq  = 74
	frozenHash = "d7c91893a752e7a5050d9e11ce337566d19dc8859197a0a152a5c6a74051601c"

	midAuctionSeq      = "68"
	midAuctionSnapshot = "snapshots/00000000000000000027.snap"
)

type object = map[string]any

func TestTheFrozenFilesAreAsTheyWereWritten(t *testing.T) {
	list := strings.Join(sums(t, frozen), "")
	if sum := fmt.Sprintf("%x", sha256.Sum256([]byte(list))); sum != frozenSum {
		t.Errorf("%s has changed, to %s; bring it back from git. It now holds:\n%s", frozen, sum, list)
	}
}

func TestTheFrozenHistoryHoldsEveryKindOfCommand(t *testing.T) {
	t.Parallel()
	data := thaw(t, "data")
	export := testaid.Output(t, "", "replay", "export", data)
	wanted := []string{`"stream":`, `"via":`, `"voided":true`, `"price":"1.085"`}
	for _, kind := range strings.Fields(`order complex quote respond cancel replace mass_cancel release floor_trade
		class list series venue away linkage_report halt resume open close tick session`) {
		wanted = append(wanted, `{"type":"`+kind+`"`)
	}
	for _, text := range wanted {
		if !strings.Contains(export, text) {
			t.Errorf("no command has %s", text)
		}
	}
	// The pruned directory has only the snapshot to know this from.
	state := testaid.Output(t, "", "replay", "state", thaw(t, "pruned"), "--at", midAuctionSeq, "--json")
	for _, kind := range []string{"coa", "group", "hal"} {
		if !strings.Contains(state, `"kind":"`+kind+`"`) {
			t.Errorf("no %s auction runs in the snapshot:\n%s", kind, state)
		}
	}
}

// Verify holds the replay against every stored hash, and each snapshot's digest.
func TestFrozenDataReplaysToTheSameHashesAndEvents(t *testing.T) {
	t.Parallel()
	for part, want := range map[string]verdict{
		"data":    {FirstSeq: 1, Snapshots: 3},
		"backup":  {FirstSeq: 1, Snapshots: 3},
		"extract": {FirstSeq: 40, Snapshots: 1},
		"pruned":  {FirstSeq: 69, Snapshots: 1},
	} {
		t.Run(part, func(t *testing.T) {
			source := thaw(t, part)
			want.Seq, want.Hash, want.Epoch = frozenSeq, frozenHash, 2
			if got := verify(t, "replay", source); got != want {
				t.Errorf("it verifies as %+v, want %+v", got, want)
			}
			wantFrozenEvents(t, want.FirstSeq, testaid.Output(t, "", "replay", "events", source, "--json"))
		})
	}
}

func TestAnExportOfFrozenDataRunsToTheSameEvents(t *testing.T) {
	t.Parallel()
	export := testaid.Output(t, "", "replay", "export", thaw(t, "data"))
	wantFrozenEvents(t, 1, testaid.Output(t, export, "replay", "run", "-", "--json"))
}

// wantFrozenEvents compares the fields that were frozen. A later release may
// add others, and may reword a message.
func wantFrozenEvents(t *testing.T, firstSeq uint64, lines string) {
	t.Helper()
	got := decodeLines[object](t, lines)
	want := decodeLines[object](t, string(testaid.Must(os.ReadFile(filepath.Join(frozen, "events.jsonl")))))
	want = slices.DeleteFunc(want, func(e object) bool { return e["seq"].(float64) < float64(firstSeq) })
	if len(got) != len(want) {
		t.Errorf("there are %d events, want %d", len(got), len(want))
	}
	for i := range min(len(got), len(want)) {
		if !covers(got[i], want[i]) {
			t.Fatalf("an event has changed:\n got %v\nwant %v", got[i], want[i])
		}
	}
}

// covers reports whether got is want, but for further fields at any depth.
func covers(got, want any) bool {
	switch want := want.(type) {
	case object:
		got, ok := got.(object)
		for name, value := range want {
			ok = ok && covers(got[name], value)
		}
		return ok
	case []any:
		got, ok := got.([]any)
		return ok && slices.EqualFunc(got, want, covers)
	}
	return reflect.DeepEqual(got, want)
}
