package drills

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"strikebook/internal/local"
	"strikebook/internal/testaid"
	"strikebook/ops/drill"
)

type report struct {
	Passed bool
	Drills []struct {
		Acknowledged, Lost int
		Epoch, Seq         uint64
		Problems           []string
	}
}

// rehearse sets a light load, and objectives that any machine can meet,
// unless args say otherwise.
func rehearse(t *testing.T, status int, args ...string) (r report) {
	t.Helper()
	run := testaid.Run(t, "", "core", append([]string{"drill", "--json", "--rate=400", "--rto=1h", "--rpo=1h"}, args...)...)
	if err := json.Unmarshal([]byte(run.Stdout), &r); err != nil || run.Status != status || r.Passed != (status == 0) {
		t.Fatalf("exit status %d, want %d (%v)\n%s%s", run.Status, status, err, run.Stdout, run.Stderr)
	}
	return r
}

func TestEveryDrillPasses(t *testing.T) {
	t.Parallel()
	// A drill mostly waits, so more of them run at once than there are cores.
	var lanes sync.WaitGroup
	room := make(chan struct{}, 3)
	for _, d := range testaid.Must(drill.List()) {
		room <- struct{}{}
		lanes.Go(func() {
			defer func() { <-room }()
			t.Run(d.Name, func(t *testing.T) {
				got := rehearse(t, 0, d.Name).Drills[0]
				if got.Acknowledged == 0 || d.MayLose != (got.Epoch == 2) {
					t.Errorf("got %+v", got)
				}
			})
		})
	}
	lanes.Wait()
}

func TestAMissedObjectiveFailsTheRun(t *testing.T) {
	t.Parallel()
	scratch := t.TempDir()
	got := rehearse(t, 1, "all-killed", "--rto=1ns", "--keep", "--scratch", scratch).Drills[0]
	if len(got.Problems) != 2 || !strings.Contains(got.Problems[0], "--rto") || !strings.Contains(got.Problems[1], scratch) {
		t.Errorf("got %+v", got)
	}
	if logs, _ := filepath.Glob(filepath.Join(scratch, "*", "n?.log")); len(logs) != local.Size {
		t.Errorf("--keep left the logs %q", logs)
	}
}

func TestADrillRehearsesOnACopyOfABackupTakenAfterTheClose(t *testing.T) {
	t.Parallel()
	cluster, err := local.Start(t.Context(), local.Config{Program: testaid.Program(t, "core")})
	if err != nil {
		t.Fatal(err)
	}
	defer cluster.Close()
	backup, patient := filepath.Join(t.TempDir(), "backup"), "--timeout="+testaid.Patience.String()
	const history = 5000
	testaid.Output(t, strings.Repeat(`{"type":"tick"}`+"\n", history)+`{"type":"close","date":"2020-01-02"}`, "core", "send", "-", cluster.Flag(), patient)
	testaid.Output(t, "", "core", "backup", "--to", backup, cluster.Flag(), patient)
	cluster.Kill()

	before := testaid.Output(t, "", "replay", "verify", backup, "--json")
	if got := rehearse(t, 0, "lost-site", "--from", backup).Drills[0]; got.Epoch != 3 || got.Seq < uint64(history+got.Acknowledged-got.Lost) {
		t.Errorf("got %+v, which is not built on the backup", got)
	}
	if after := testaid.Output(t, "", "replay", "verify", backup, "--json"); after != before {
		t.Errorf("the backup went from %s to %s", before, after)
	}
}
