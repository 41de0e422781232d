package main

import (
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"strikebook/internal/archive"
	"strikebook/internal/history"
	"strikebook/internal/incident"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

func TestAnExportRunsToTheSameBytesAsTheEvents(t *testing.T) {
	entries := randomEntries(1, 3000)
	entries[200].Commands[0].Voided = true
	dir := stoppedNode(t, entries, 100)
	exported := output(t, "export", dir)
	same(t, "commands, with no repeat", 3000, strings.Count(exported, "\n"))
	for _, format := range []string{"--json=false", "--json"} {
		r := replay(t, exported, "run", "-", format)
		same(t, "warnings", "", r.Stderr)
		same(t, "events with "+format, output(t, "events", dir, format), r.Stdout)
	}
}

func TestRunGoesOnFromASnapshotOrAnExtract(t *testing.T) {
	n, dir := newNode(t, randomEntries(2, 600), 100)
	snapshot := n.Snapshots.Infos()[0]
	n.Stop()
	from, extract := fmt.Sprint(snapshot.Seq+1), filepath.Join(t.TempDir(), "x")
	output(t, "extract", dir, "--from", from, "--out", extract)
	for _, start := range []string{n.Snapshots.Path(snapshot.Index), extract} {
		r := replay(t, output(t, "export", dir, "--from", from), "run", "-", "--snapshot", start)
		same(t, "events from "+start, output(t, "events", dir, "--from", from), r.Stdout+r.Stderr)
	}
}

func TestRunAppliesNothingOfAFileWithABadLine(t *testing.T) {
	r := replay(t, `{"type":"class","class":"XYZ"}`+"\n"+`{"type":"halt","klass":"XYZ"}`, "run", "-")
	if says(t, r.Stderr, "standard input:2", "klass"); r.Status != 2 || r.Stdout != "" {
		t.Errorf("exit status %d, and printed %q", r.Status, r.Stdout)
	}
}

func TestRunTellsOfALineThatTakesNoSeq(t *testing.T) {
	tick := `{"type":"tick","stream":"s","n":%d}` + "\n"
	r := replay(t, fmt.Sprintf(tick+tick+tick, 1, 1, 3), "run", "-")
	says(t, r.Stderr, ":2: not applied: it repeats", ":3: not applied", "sequence_gap")
}

// questions has every verb that reads one history, about commands 600 to 1400 of randomEntries(3, 1500).
func questions(t *testing.T, dir string) [][]string {
	auctions := decodeLines[incident.AuctionSummary](t, output(t, "auction", dir, "--from", "600", "--to", "1300", "--json"))
	arrivals := decodeLines[protocol.Event](t, output(t, "events", dir, "--from", "600", "--kind", "accepted", "--json"))
	// A replace or a release may start an auction too, for an order from before the window.
	a := auctions[slices.IndexFunc(auctions, func(a incident.AuctionSummary) bool {
		return slices.ContainsFunc(arrivals, func(e protocol.Event) bool { return e.Seq == a.Seq })
	})]
	return [][]string{
		{"events", "--from", "600", "--to", "1400"},
		{"export", "--from", "600", "--to", "1400"},
		{"auction", "--from", "600", "--to", "1300"},
		{"auction", fmt.Sprint(a.Auction)},
		{"order", a.Firm, a.ID, "--at", fmt.Sprint(a.Seq)},
		{"state", "--at", "1000"},
		{"whatif", "--drop", fmt.Sprint(a.Seq), "--to", "1400"},
	}
}

func ask(t *testing.T, source string, question []string) string {
	t.Helper()
	answer := output(t, slices.Concat(question[:1], []string{source}, question[1:])...)
	// How far back an id was sought depends on where the snapshots are.
	return strings.Join(slices.DeleteFunc(strings.Split(answer, "\n"), func(line string) bool {
		return strings.HasPrefix(line, "Searched") || strings.HasPrefix(line, "Same id")
	}), "\n")
}

func TestEveryVerbAnswersAlikeFromANodeABackupAndAnExtract(t *testing.T) {
	entries := randomEntries(3, 1500)
	plain := stoppedNode(t, entries, 0)
	running, runningDir := newNode(t, entries, 30)
	testaid.Must(0, running.Journal.Sync())
	copied, extract := filepath.Join(t.TempDir(), "backup"), filepath.Join(t.TempDir(), "x")
	w := testaid.Must(archive.Open(nil, copied))
	testaid.Must(0, w.Update(t.Context(), running))
	testaid.Must(0, w.Close())
	output(t, "extract", copied, "--from", "590", "--out", extract)

	want := decode[incident.Verification](t, output(t, "verify", plain, "--json"))
	for _, source := range []string{runningDir, copied, extract} {
		for _, question := range questions(t, plain) {
			same(t, fmt.Sprint(source, question), oneLine(ask(t, plain, question)), oneLine(ask(t, source, question)))
		}
		if got := decode[incident.Verification](t, output(t, "verify", source, "--json")); !got.OK || got.Seq != 1500 || got.Hash != want.Hash {
			t.Errorf("%s verifies to %+v, want the hash %s", source, got, want.Hash)
		}
		says(t, output(t, "diff", source, plain), "The histories agree")
	}
	fails(t, 1, "older backup", "events", extract, "--from", "10")
	fails(t, 1, "older backup", "auction", extract, "1")
}

// A verb that came near the altered command would report it.
func TestVerbsStartFromTheNearestSnapshot(t *testing.T) {
	entries := randomEntries(3, 1500)
	sound := stoppedNode(t, entries, 30)
	altered := alteredNode(t, entries, 30, 10, func(c *protocol.Command) { c.Body = &protocol.Tick{} })
	fails(t, 1, "differs", "verify", altered)
	for _, question := range questions(t, sound) {
		same(t, fmt.Sprint(question), ask(t, sound, question), ask(t, altered, question))
	}
}

func TestNoVerbChangesAByteOfTheDirectory(t *testing.T) {
	dir := stoppedNode(t, randomEntries(3, 1500), 30)
	listing := func() (files []string) {
		testaid.Must(0, filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
			data, _ := os.ReadFile(path) // a directory has none
			files = append(files, fmt.Sprintf("%s %v %x", path, testaid.Must(d.Info()).ModTime(), sha256.Sum256(data)))
			return err
		}))
		return files
	}
	before := listing()
	for _, question := range append(questions(t, dir), []string{"verify"}, []string{"diff", dir}, []string{"extract", "-o", filepath.Join(t.TempDir(), "x")}) {
		ask(t, dir, question)
	}
	link := filepath.Join(t.TempDir(), "link")
	testaid.Must(0, os.Symlink(filepath.Join(dir, "journal"), link))
	fails(t, 2, "somewhere else", "extract", dir, "--out", filepath.Join(link, "x"))
	fails(t, 2, "somewhere else", "auction", dir, "1", "--html", filepath.Join(dir, "a.html"))
	same(t, "the directory", before, listing())
}

func TestTheUnconfirmedTailIsCountedAndIncludedOnRequest(t *testing.T) {
	entries := entriesOf(text(disputed))
	n, dir := newNode(t, entries[:14], 0)
	for _, e := range entries[14:] {
		n.Store(e)
	}
	n.Stop()
	for flag, seq := range map[string]uint64{"--unconfirmed=false": 14, "--unconfirmed": 17} {
		v := decode[incident.Verification](t, output(t, "verify", dir, flag, "--json"))
		if !v.OK || v.Seq != seq || v.Tail.Commands != 3 {
			t.Errorf("with %s: %+v", flag, v)
		}
		r := replay(t, "", "export", dir, flag)
		same(t, "commands with "+flag, int(seq), strings.Count(r.Stdout, "\n"))
		says(t, r.Stderr, "unconfirmed: 3 commands")
	}
	says(t, output(t, "auction", dir, "1"), "Ended not within this history")
	says(t, output(t, "auction", dir, "1", "--unconfirmed"), "Filled 100 of 100", "no recorded hash")
	says(t, output(t, "order", dir, "MM6", "z", "--unconfirmed"), "unknown_auction")
	says(t, output(t, "state", dir, "--at", "2027-01-04T14:30:03.2Z", "--unconfirmed"), "after seq 16")
}

func TestACommandThatANodeIsAboutToConfirmIsWaitedFor(t *testing.T) {
	entries := entriesOf(text(disputed))
	n, dir := newNode(t, entries[:14], 0)
	stored := n.Store(entries[14])
	past := testaid.Must(openSettled(dir, func() {
		testaid.Check(t, n.Journal.Record(stored.Index, *testaid.Must(history.Apply(n.Machine, stored.Data))))
		testaid.Check(t, n.Journal.Sync())
	}))
	defer past.Close()
	same(t, "unconfirmed commands", 0, testaid.Must(past.Tail()).Commands)
}

func TestFiltersKeepWhatTheyName(t *testing.T) {
	dir := stoppedNode(t, randomEntries(4, 1500), 50)
	all := decodeLines[protocol.Event](t, output(t, "events", dir, "--json"))
	trade := all[slices.IndexFunc(all, func(e protocol.Event) bool { return e.Kind == protocol.EventTrade && len(e.Symbol) > 6 })]
	from, to := all[len(all)/3].At, all[len(all)/2].At
	clock := map[uint64]protocol.Time{} // a timer's events are earlier than their command
	for i, line := range decodeLines[protocol.Line](t, output(t, "export", dir)) {
		clock[uint64(i+1)] = line.At.Value
	}
	tookPart := map[int64]bool{}
	for _, a := range decodeLines[incident.AuctionSummary](t, output(t, "auction", dir, "--firm", trade.BuyFirm, "--json")) {
		tookPart[a.Auction] = true
	}
	for flags, wanted := range map[string]func(e protocol.Event) bool{
		"--from 700 --to 703":                     func(e protocol.Event) bool { return e.Seq >= 700 && e.Seq <= 703 },
		fmt.Sprint("--from ", from, " --to ", to): func(e protocol.Event) bool { return clock[e.Seq] >= from && clock[e.Seq] <= to },
		"--kind Rejected,routed":                  func(e protocol.Event) bool { return e.Kind == protocol.EventRejected || e.Kind == protocol.EventRouted },
		"--kind trade --class abc": func(e protocol.Event) bool {
			return e.Kind == protocol.EventTrade && strings.HasPrefix(e.Symbol, "ABC")
		},
		"--firm " + strings.ToLower(trade.BuyFirm): func(e protocol.Event) bool {
			if strings.HasPrefix(e.Kind.String(), "auction_") && e.Kind != protocol.EventAuctionJoined {
				return tookPart[e.Auction]
			}
			return slices.Contains([]string{e.Firm, e.BuyFirm, e.SellFirm}, trade.BuyFirm)
		},
		"--symbol " + strings.ToLower(trade.Symbol): func(e protocol.Event) bool {
			return strings.Contains(string(e.AppendJSON(nil)), `symbol":"`+trade.Symbol) || e.Change != nil && slices.Contains(e.Change.Symbols, trade.Symbol)
		},
	} {
		want := slices.DeleteFunc(slices.Clone(all), func(e protocol.Event) bool { return !wanted(e) })
		if len(want) == 0 || len(want) == len(all) {
			t.Fatalf("%s would keep %d of %d events, which tests nothing", flags, len(want), len(all))
		}
		same(t, flags, want, decodeLines[protocol.Event](t, output(t, append([]string{"events", dir, "--json"}, strings.Fields(flags)...)...)))
	}
}

func TestAnExportOfOneClassRunsToThatClassesTrades(t *testing.T) {
	dir := stoppedNode(t, entriesOf(`{"type":"class","class":"ABC","stream":"s","n":1}`+"\n"+
		strings.Replace(text(disputed), `"coa_interval":"3s"`, `"coa_interval":"3s","stream":"s","n":2`, 1)), 0)
	r := replay(t, output(t, "export", dir, "--class", "XYZ"), "run", "-")
	if got, want := strings.Count(r.Stdout, " trade "), strings.Count(output(t, "events", dir), " trade "); got != want || strings.Contains(r.Stdout, "ABC") {
		t.Errorf("%d trades, want %d:\n%s%s", got, want, r.Stdout, r.Stderr)
	}
}

func TestNoIDBecomesAFormulaInCSV(t *testing.T) {
	ids := map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "a;=1": "a;'=1", `a; "=1`: `a;' "=1`, "'x": "''x", `a,"b`: `a,"b`, "a-1": "a-1",
	}
	commands := `{"type":"class","class":"XYZ"}` + "\n"
	var want []string
	for id, cell := range ids {
		for _, side := range []string{"buy", "sell"} {
			commands += fmt.Sprintf(`{"type":"order","firm":%q,"id":%q,"origin":"customer","side":%q,"qty":1,"symbol":"XYZ","price":"1"}`+"\n", side, id, side)
		}
		want = append(want, cell, cell)
	}
	var got []string
	for _, row := range testaid.Must(csv.NewReader(strings.NewReader(output(t, "events", stoppedNode(t, entriesOf(commands), 0), "--csv"))).ReadAll())[1:] {
		got = append(got, row[7], row[9])
	}
	same(t, "ids", want, got)
}

func TestAWrongQuestionGetsAClearAnswer(t *testing.T) {
	dir := stoppedNode(t, entriesOf(text(disputed)), 0)
	for _, c := range []struct {
		status         int
		question, says string
	}{
		{2, "verify DIR/nowhere", "does not exist"},
		{2, "events " + filepath.Dir(dir), "try " + dir},
		{2, "events " + disputed, "is not a node's data directory"},
		{2, "events DIR --from 9 --to 3", "--from (seq 9) is after --to (seq 3)"},
		{2, "events DIR --from 2027-01-04T14:30:00", "has no zone"},
		{2, "events DIR --from yesterday", "give a seq"},
		{2, "events DIR --kind trades", "must be one of accepted"},
		{2, "export DIR --kind trade", "must be one of order"},
		{2, "events DIR --firm TOOLONG", "--firm"},
		{2, "events DIR --csv --json", "not both"},
		{2, "events DIR --csv --kind accepted", "gives only trades"},
		{1, "events DIR --from 18", "holds seq 1 to 17, the last at 2027-01-04T14:30:0"},
		{1, "export DIR --to 2020-01-01T00:00:00Z", "no command in that window"},
		{1, "auction DIR --from 2030-01-01T00:00:00Z", "no command in that window"},
		{2, "auction DIR 0", "count from 1"},
		{2, "auction DIR 1 --firm MM2", "filters are for the list"},
		{2, "auction DIR --html x", "needs the number"},
		{1, "auction DIR 2", "there is no auction 2"},
		{2, "order DIR BRK", "ID is missing; the arguments are DIR FIRM ID"},
		{0, "order DIR BRK/spread-7", "all 100 filled"},
		{1, "order DIR BRK/a/b", `no order with the id "a/b"`},
		{2, "why DIR", "Did you mean this? order"},
		{1, "order DIR BRK nothing", `BRK sent no order with the id "nothing"`},
		{1, "order DIR BRK spread-7 --at 3", "by seq 3"},
		{2, "order DIR MM1 ask", "say which with --symbol"},
		{2, "order DIR MM2 r1 --symbol XYZ270115C00045000", "--symbol is for a quote"},
		{2, "order DIR MM1 ask --symbol XYZ2701", "--symbol: "},
		{1, "order DIR MM1 penny_ask --symbol XYZ270115C00045000", "MM1 quoted no penny_ask in XYZ270115C00045000"},
		{1, "order DIR MM1 crowd", "a crowd member's"},
		{1, "events DIR --class XZY", "XZY is not listed from seq 1 to 17; the classes are XYZ"},
		{1, "export DIR --class XYZ,XZY --from 9", "XZY is not listed from seq 9 to 17"},
		{1, "auction DIR --symbol XYZ270115C00054000", "is not listed from seq 1 to 17, though the class XYZ is"},
		{0, "events DIR --firm MM2,MM22", "the firm MM22 sent nothing and is in no event from seq 1 to 17"},
		{0, "export DIR --firm MM22", "the firm MM22 sent nothing"},
		{0, "auction DIR --firm MM22", "the firm MM22 sent nothing"},
		{1, "state DIR --at 18", "holds seq 1 to 17"},
		{1, "state DIR --class ABC", "ABC is not listed"},
		{2, "extract DIR", "--out"},
		{1, "extract DIR --from 18 -o x", "no command in that window"},
		{2, "run " + disputed + " --snapshot DIR", "is a directory"},
		{2, "run " + disputed + " --snapshot " + disputed, "snapshot"},
		{2, "whatif DIR", "say what to change"},
		{2, "whatif DIR --set XYZ.algorithm=uma", "need --at"},
		{2, "whatif DIR --at 7 --set XZY.algorithm=uma", "no class XZY"},
		{2, "whatif DIR --at 7 --set XYZ.algo_rithm=uma", "algo_rithm"},
		{2, "whatif DIR --at 7 --set XYZ.uma_parity=101", "bad_setting"},
		{2, "whatif DIR --edit 8:prise=1.05", "prise"},
		{2, "whatif DIR --edit price=1.05", "SEQ:FIELD=VALUE"},
		{2, "whatif DIR --edit 8:at=2027-01-04T14:30:09Z", "--drop it and --add it again"},
		{2, "whatif DIR --edit 8:after=5s", "--drop it and --add it again"},
		{2, "whatif DIR --edit 8:n=3", "no bearing on fills"},
		{2, `whatif DIR --at 8 --add {"type":"tick","after":"5s"}`, `"after" has no effect`},
		{2, `whatif DIR --at 8 --add {"type":"tick","at":"2027-01-04T14:30:09Z"}`, `"at" has no effect`},
		{2, "whatif DIR --at 7 --set XYZ.after=5s", "is not a setting"},
		{2, "whatif DIR --at 7 --set XYZ.class=ABC", "is not a setting"},
		{2, "whatif DIR --drop 8 --edit 8:qty=3", "both edited and dropped"},
		{2, "whatif DIR --drop 18", "holds seq 1 to 17"},
		{2, "whatif DIR --drop 9 --to 8", "before all of the change is made"},
	} {
		fails(t, c.status, c.says, strings.Fields(strings.ReplaceAll(c.question, "DIR", dir))...)
	}
}

func TestAFirmsEventsHaveTheStartAndEndOfItsAnonymousAuctions(t *testing.T) {
	dir := stoppedNode(t, entriesOf(text(disputed)), 0)
	for flags, want := range map[string]int{"--firm BRK": 2, "--firm MM2": 2, "--firm MM5 --from 16": 1, "--firm BRK --to 7": 1, "--firm MM1 --to 7": 0} {
		r := replay(t, "", append([]string{"events", dir, "--kind", "auction_started,auction_ended"}, strings.Fields(flags)...)...)
		same(t, flags, testaid.Result{}, testaid.Result{Stderr: r.Stderr, Status: r.Status})
		same(t, "events with "+flags, want, strings.Count(r.Stdout, " auction_"))
	}
}

func TestAFileIsReplacedOnlyOnRequest(t *testing.T) {
	dir, path := stoppedNode(t, entriesOf(text(disputed)), 0), filepath.Join(t.TempDir(), "evidence")
	link := path + "-link"
	testaid.Check(t, os.Symlink(path, link))
	for _, args := range [][]string{{"extract", dir, "--out", path}, {"auction", dir, "1", "--html", path}, {"extract", dir, "--out", link}} {
		testaid.Check(t, os.WriteFile(path, []byte("kept"), 0o600))
		fails(t, 2, "already exists; choose another name, or give --overwrite", args...)
		same(t, "the file", "kept", text(path))
		if output(t, append(args, "--overwrite")...); text(path) == "kept" {
			t.Errorf("%q with --overwrite wrote nothing", args)
		}
	}
}

func TestAShorterExtractIsNotCalledALoss(t *testing.T) {
	dir, extract := stoppedNode(t, entriesOf(text(disputed)), 0), filepath.Join(t.TempDir(), "x")
	output(t, "extract", dir, "--from", "7", "--to", "15", "--out", extract)
	says(t, output(t, "diff", dir, extract), "seq 7 to 15 A goes on for 2 more commands, past the window that B was cut to.")
	says(t, output(t, "diff", extract, dir), "B goes on for 2 more commands, past the window that A was cut to.")
}
