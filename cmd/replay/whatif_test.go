package main

import (
	"fmt"
	"strings"
	"testing"

	"strikebook/internal/incident/whatif"
)

// changedFills gives each fill that would change as "FIRM/id price was>would".
func changedFills(t *testing.T, dir string, flags ...string) string {
	t.Helper()
	var fills []string
	for _, f := range decode[whatif.Report](t, output(t, append([]string{"whatif", dir, "--json"}, flags...)...)).Fills {
		fills = append(fills, fmt.Sprintf("%s/%s %s %d>%d", f.Firm, f.ID, f.Price, f.Was, f.WouldBe))
	}
	return strings.Join(fills, ", ")
}

func TestWhatIfReportsWhoseFillsChange(t *testing.T) {
	dir := stoppedNode(t, entriesOf(text(disputed)), 5)
	for flags, want := range map[string]string{
		// 55 by counted sizes of 100, 40 and 25. Each share has a third over, so the oldest gets the odd one.
		"--at 7 --set xyz.UMA_PARITY=0": "MM2/r1 -1.10 26>34, MM3/x5 -1.10 16>13, MM4/a -1.10 13>8",
		// Counted as 100 either way.
		"--edit 8:qty=100": "",
		"--edit 8:price=1.09": "BD1/d-1 -1.10 10>0, BRK/spread-7 1.09 0>80, BRK/spread-7 1.10 80>0, MM2/r1 -1.10 26>0, MM2/r1 -1.09 0>80, " +
			"MM3/x5 -1.10 16>0, MM4/a -1.10 13>0, RET/c-9 -1.10 15>0",
		// MM4 stays at 1.11, so 55 go to two: weights 17/28 and 11/28.
		"--drop 15": "MM2/r1 -1.10 26>33, MM3/x5 -1.10 16>22, MM4/a -1.10 13>0",
		`--at 16 --add '{"type":"cancel","firm":"MM4","id":"a"}'`:                   "MM2/r1 -1.10 26>33, MM3/x5 -1.10 16>22, MM4/a -1.10 13>0",
		`--at 2027-01-04T14:30:03Z --add '{"type":"cancel","firm":"MM4","id":"a"}'`: "MM2/r1 -1.10 26>33, MM3/x5 -1.10 16>22, MM4/a -1.10 13>0",
		"--at 7 --set XYZ.market_makers=MM1,MM2,MM3,MM5":                            "MM2/r1 -1.10 26>33, MM3/x5 -1.10 16>22, MM4/a -1.10 13>0",
		"--drop 15 --to 15": "MM2/r1 -1.10 26>33, MM3/x5 -1.10 16>22, MM4/a -1.10 13>0",
	} {
		same(t, flags, want, changedFills(t, dir, shellWords(flags, dir)...))
	}
	says(t, changedFills(t, dir, "--edit", "7:coa="), "BRK/spread-7 1.08 20>0", "BRK/spread-7 1.10 80>25")
	says(t, output(t, "whatif", dir, "--edit", "8:price=1.085"), "8 respond MM2 r1 would be refused")
	says(t, output(t, "whatif", dir, "--drop", "7"), "MM2 r1 would be refused: its auction would not be running", "in each order's own terms")
}

func TestAFillThatWouldOnlyComeLaterIsNoChange(t *testing.T) {
	dir := stoppedNode(t, entriesOf(text("testdata/coa.jsonl")), 0)
	for _, end := range []string{"19", "22"} {
		same(t, "through seq "+end, "", changedFills(t, dir, "--at", "14", "--set", "XYZ.coa_interval=2s", "--to", end))
	}
}

func TestResponsesFollowTheirAuctionWhenNumbersShift(t *testing.T) {
	dir := stoppedNode(t, entriesOf(text("testdata/coa.jsonl")), 0)
	// Without its first two orders there is no auction 1, and auction 2 is the first.
	got := changedFills(t, dir, "--drop", "6,11,12")
	if says(t, got, "BRK/s1 -0.95 30>0"); strings.Contains(got, "BRK/m") || strings.Contains(got, "1.19") {
		t.Errorf("the later auction changes too: %s", got)
	}
}

func TestAChangeThatChangesNothingReportsNothing(t *testing.T) {
	dir := stoppedNode(t, randomEntries(8, 3000), 40)
	for _, at := range []string{"1", "1000", "3001"} {
		r := decode[whatif.Report](t, output(t, "whatif", dir, "--at", at, "--add", `{"type":"tick"}`, "--json"))
		if len(r.Fills) > 0 || r.RefusalsChanged > 0 || r.Last != 3000 {
			t.Errorf("a tick before seq %s gives %+v", at, r)
		}
	}
	// Later commands of its stream go on.
	if r := decode[whatif.Report](t, output(t, "whatif", dir, "--drop", "2990", "--json")); r.RefusalsChanged > 2 {
		t.Errorf("dropping one command gives %+v", r)
	}
}
