package properties

import (
	"compress/gzip"
	"fmt"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"strikebook/internal/logentry"
	"strikebook/protocol"
	"strikebook/state"
)

// goldenHash is the chain hash of testdata/golden.jsonl.gz, a frozen random flow
// of every command type. If a change to the exchange moves it, journals that
// exist would replay differently: such a change needs a new rules version.
//
// To check a 32-bit build:
//
//	GOARCH=arm go test -exec qemu-arm ./tests/properties -run OneJournal
const goldenHash = "45eb0e2ef9e41c33db60947b6c005eb86f3d2bc7bcc70ed0610b05f415d7795a"

func TestOneJournalGivesOneHashAtAnyBatchingParallelismAndTimeZone(t *testing.T) {
	lines := readGolden(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	defer func(zone *time.Location) { time.Local = zone }(time.Local)
	for _, c := range []struct{ batch, procs, zoneHours int }{{1, 1, 0}, {2, 2, 14}, {7, 8, -12}, {10_000, 3, 5}} {
		runtime.GOMAXPROCS(c.procs)
		time.Local = time.FixedZone("", c.zoneHours*3600)
		m := state.New()
		for rest := lines; len(rest) > 0; {
			entry := logentry.Entry{At: rest[0].At.Value}
			for ; len(rest) > 0 && rest[0].At.Value == entry.At && len(entry.Commands) < c.batch; rest = rest[1:] {
				entry.Commands = append(entry.Commands, rest[0].Command)
			}
			if err := logentry.Apply(m, entry.Append(nil), nil); err != nil {
				t.Fatal(err)
			}
		}
		if got := fmt.Sprint(m.Hash()); got != goldenHash {
			t.Errorf("%+v on %s: the hash at seq %d is %s, want %s", c, runtime.GOARCH, m.Seq(), got, goldenHash)
		}
	}
}

func readGolden(t *testing.T) []protocol.Line {
	const path = "testdata/golden.jsonl.gz"
	packed, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer packed.Close()
	text, err := gzip.NewReader(packed)
	if err != nil {
		t.Fatal(err)
	}
	file, err := protocol.ReadFile(path, text)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Collect(file.Lines())
}
