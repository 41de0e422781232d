package backup

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/raft"

	"strikebook/internal/durable"
	"strikebook/internal/explain"
	"strikebook/internal/history"
	"strikebook/internal/logentry"
	"strikebook/internal/testaid"
	"strikebook/journal"
	"strikebook/protocol"
	"strikebook/state"
)

func (s *site) restore(dir, at string) (Restored, error) {
	return Restore(s.t.Context(), RestoreConfig{FS: s.disk, From: "backup", Data: dir, At: at})
}

// machineAt replays path up to seq.
func (s *site) machineAt(path string, seq uint64) *state.Machine {
	s.t.Helper()
	w, err := history.Walk(s.open(path), history.AtSeq(seq+1), history.Options{KeepReplies: true})
	testaid.Check(s.t, err)
	defer w.Close()
	if w.Machine().Seq() < seq {
		testaid.Check(s.t, w.Run(s.t.Context(), func(a *state.Applied) bool { return a.Reply.Seq < seq }))
	}
	return w.Machine()
}

func TestARestoreToAnySeqGivesTheStateAtThatSeqInANewEpoch(t *testing.T) {
	s := newSite(t)
	s.mustBackUp()
	for _, seq := range []uint64{0, 1, 99, 100, 101, 137, 200} {
		dir := fmt.Sprint("restored-", seq)
		done, err := s.restore(dir, fmt.Sprint(seq))
		testaid.Check(t, err)
		want, got, report := s.machineAt("backup", seq), s.machineAt(dir, seq), s.verify(dir)
		if done.Seq != seq || done.LeftOut != 200-seq || done.Hash != want.Hash().String() || report.Commands != seq ||
			got.Capture().Digest() != want.Capture().Digest() || !slices.Equal(got.Epochs(), []state.EpochStart{{Epoch: 1}, {Epoch: 2, After: seq}}) {
			t.Errorf("at %d: %+v, %+v, epochs %v", seq, done, report, got.Epochs())
		}
	}
}

func TestARestoreKeepsStreamsAndTheirReplies(t *testing.T) {
	s := newSite(t)
	tick := func(n uint64) protocol.Command { return protocol.Command{Stream: "s", N: n, Body: &protocol.Tick{}} }
	s.Append(s.Machine.Time(), tick(1), tick(1), tick(2), tick(3))
	s.mustBackUp()
	_, err := s.restore("restored", "202")
	testaid.Check(t, err)
	s.verify("restored")
	m, again, next := s.machineAt("restored", 202), tick(2), tick(3)
	if reply := m.Apply(0, &again); !reply.Duplicate || reply.Seq != 202 {
		t.Errorf("a repeat: %+v", reply)
	}
	if reply := m.Apply(0, &next); reply.Duplicate || reply.Seq != 203 || reply.Epoch != 2 {
		t.Errorf("the command that was left out: %+v", reply)
	}
}

func TestDirectoriesRestoredToOnePointAgreeOnANewCluster(t *testing.T) {
	s := newSite(t)
	s.mustBackUp()
	found := func(node, at string) string {
		_, err := s.restore(node, at)
		testaid.Check(t, err)
		j, err := journal.Open(journal.Config{FS: s.disk, Dir: node, Node: node})
		testaid.Check(t, err)
		defer j.Close()
		testaid.Check(t, j.Bootstrap(raft.Configuration{Servers: []raft.Server{{ID: "a"}, {ID: "b"}, {ID: "c"}}}))
		return j.Identity().Cluster
	}
	if a, b, c := found("a", ""), found("b", "200"), found("c", "199"); a != b || a == c || a == s.Journal.Identity().Cluster {
		t.Errorf("clusters %q, %q and %q", a, b, c)
	}
}

func TestARestoreNeverOverwrites(t *testing.T) {
	s := newSite(t)
	s.mustBackUp()
	_, err := s.restore("restored", "")
	testaid.Check(t, err)
	for _, dir := range []string{"restored", "data", "backup"} {
		_, err := s.restore(dir, "")
		refused(t, err, dir+" is not empty", "never overwrites")
	}
	_, err = s.restore("unmade", "201")
	if refused(t, err, "ends at seq 200"); durable.Exists(s.disk, "unmade") {
		t.Error("a refused restore made its directory")
	}
}

func TestEpochsAreNotUsedTwice(t *testing.T) {
	s := newSite(t)
	s.Commit(logentry.Entry{At: s.Machine.Time(), Epoch: 2})
	s.mustBackUp()
	if done, err := s.restore("early", "50"); err != nil || done.Epoch.Epoch != 3 {
		t.Errorf("%+v: %v", done, err)
	}
	cfg := RestoreConfig{FS: s.disk, From: "backup", Data: "named", Epoch: 2}
	_, err := Restore(t.Context(), cfg)
	refused(t, err, "at least 3")
	cfg.Epoch = 7
	if _, err = Restore(t.Context(), cfg); err != nil || s.verify("named").End.Epoch != 7 {
		t.Error(err)
	}
}

func TestABackupOfPrunedHistoryRestores(t *testing.T) {
	s := newSite(t)
	testaid.Check(t, s.Snapshots.Prune(11))
	s.mustBackUp()
	for _, seq := range []uint64{100, 105, 200} {
		dir := fmt.Sprint("restored-", seq)
		_, err := s.restore(dir, fmt.Sprint(seq))
		testaid.Check(t, err)
		if report := s.verify(dir); report.FirstSeq != 101 || report.End.Seq != seq {
			t.Errorf("%+v", report)
		}
	}
	_, err := s.restore("too-early", "99")
	refused(t, err, "begins after seq 100")
}

func (s *site) recover(cfg RecoverConfig) (Recovered, error) {
	cfg.FS, cfg.Data = s.disk, "data"
	return Recover(s.t.Context(), cfg)
}

func TestARecoveryKeepsHistoryAndTheUnconfirmedTail(t *testing.T) {
	s := newSite(t)
	s.Store(s.Next(7))
	_, err := s.recover(RecoverConfig{})
	refused(t, err, "in use by another process")
	s.Stop()

	planned, err := s.recover(RecoverConfig{DryRun: true})
	if err != nil || s.verify("data").End.Epoch != 1 {
		t.Fatalf("a dry run: %v", err)
	}
	done, err := s.recover(RecoverConfig{})
	testaid.Check(t, err)
	report := s.verify("data")
	id, _ := journal.ReadIdentity(s.disk, "data")
	if done.Epoch != planned.Epoch || done.ConfirmedSeq != 200 || done.Seq != 207 || report.Commands != 207 || report.End.Epoch != 2 ||
		id != (journal.Identity{Node: "n1", Epoch: 2, Origin: done.Origin}) {
		t.Errorf("%+v, %+v, %+v", done, report, id)
	}
}

func TestAVoidedCommandStaysOnTheRecordAndReplays(t *testing.T) {
	for _, seq := range []uint64{204, 201, 200, 55} {
		s := newSite(t)
		s.Store(s.Next(7))
		s.Stop()
		_, err := s.recover(RecoverConfig{Void: []uint64{seq}})
		if seq <= 200 {
			refused(t, err, "--force")
			_, err = s.recover(RecoverConfig{Void: []uint64{seq}, Force: true})
		}
		testaid.Check(t, err)

		var voided []uint64
		w, err := history.Walk(s.open("data"), nil, history.Options{})
		testaid.Check(t, err)
		testaid.Check(t, w.Run(t.Context(), func(a *state.Applied) bool {
			if refusal := a.Reply.Rejection(); a.Command.Voided && refusal != nil && refusal.Code == protocol.CodeVoided {
				voided = append(voided, a.Reply.Seq)
			}
			return true
		}))
		report, epochs := s.verify("data"), w.Machine().Epochs()
		if !slices.Equal(voided, []uint64{seq}) || report.Commands != 207 || epochs[1] != (state.EpochStart{Epoch: 2, After: seq - 1}) {
			t.Errorf("voiding %d voided %v, with epochs %v: %+v", seq, voided, epochs, report)
		}
	}
}

func TestARecoveryNamesEachCommandThatCrashesTheMachineAndWhatToRun(t *testing.T) {
	s := newSite(t)
	s.Store(s.Next(7))
	s.Stop()
	faulty := func(m *state.Machine) { m.Exchange().Observe(func(explain.Note) { panic("a fault in matching") }) }
	planned, err := s.recover(RecoverConfig{DryRun: true, tamper: faulty})
	if err != nil || len(planned.Crashing) == 0 || planned.Seq != 207 {
		t.Fatalf("a dry run: %+v, %v", planned, err)
	}
	advice := "core recover --data data"
	for i, seq := range planned.Crashing {
		advice += fmt.Sprintf(" --void %d", seq)
		_, err := s.recover(RecoverConfig{Void: planned.Crashing[:i], tamper: faulty})
		refused(t, err, fmt.Sprintf("seq %d crashes", seq), advice)
	}
	if text := planned.String(); !strings.HasSuffix(text, advice+"\n") {
		t.Errorf("the dry run does not advise %q:\n%s", advice, text)
	}
	if done, err := s.recover(RecoverConfig{Void: planned.Crashing, tamper: faulty}); err != nil || done.Epoch != planned.Epoch {
		t.Errorf("planned %+v, and got %+v, %v", planned, done, err)
	}
}

func TestARecoveryThatIsRefusedChangesNoHistory(t *testing.T) {
	s := newSite(t)
	s.Stop()
	for seq, want := range map[uint64]string{0: "no seq 0", 201: "ends at seq 200"} {
		_, err := s.recover(RecoverConfig{Void: []uint64{seq}})
		refused(t, err, want)
	}
	_, err := Recover(t.Context(), RecoverConfig{FS: s.disk, Data: "mistyped"})
	refused(t, err, "not a Strikebook data directory")
	if s.verify("data").End.Epoch != 1 || durable.Exists(s.disk, "mistyped") {
		t.Error("something was changed")
	}
}
