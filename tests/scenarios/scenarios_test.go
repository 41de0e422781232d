package scenarios

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"strikebook/state"
	"strikebook/tests/internal/machines"
	"strikebook/tests/internal/mirror"
)

func TestScenariosAsWritten(t *testing.T) {
	forEachScenario(t, func(s *scenario) []string { return s.run(false) })
}

func TestScenariosWithARestoreAfterEveryCommand(t *testing.T) {
	forEachScenario(t, func(s *scenario) []string { return s.run(true) })
}

func TestScenariosWithBuyersAndSellersSwapped(t *testing.T) {
	forEachScenario(t, func(s *scenario) []string {
		if !s.symmetric() {
			return nil
		}
		return s.runMirrored()
	})
}

func forEachScenario(t *testing.T, run func(*scenario) (faults []string)) {
	for _, pattern := range []string{"testdata/*/*.jsonl", "../../examples/*.jsonl"} {
		paths, _ := filepath.Glob(pattern)
		if len(paths) == 0 {
			t.Fatalf("no file matches %s", pattern)
		}
		for _, path := range paths {
			t.Run(filepath.Base(filepath.Dir(path))+"/"+strings.TrimSuffix(filepath.Base(path), ".jsonl"), func(t *testing.T) {
				text, err := os.ReadFile(path)
				if err != nil {
					t.Fatal(err)
				}
				s, err := parseScenario(path, string(text))
				if err != nil {
					t.Fatal(err)
				}
				if faults := run(s); len(faults) > 0 {
					t.Error("\n" + strings.Join(faults[:min(len(faults), 8)], "\n"))
				}
			})
		}
	}
}

func (s *scenario) run(restoring bool) []string {
	c := checker{name: s.name, bbo: map[string]fields{}}
	m, now := state.New(), s.start
	for _, step := range s.steps {
		now, c.line = step.When(now), step.Number
		c.checkEvents(step, m.Apply(now, &step.Command).Events)
		if restoring {
			var err error
			if m, err = machines.Restored(m); err != nil {
				c.fault("%v", err)
				break
			}
		}
		c.checkViews(step, m.Exchange())
	}
	return c.faults
}

// runMirrored reflects the commands, and reflects the events back to check them.
func (s *scenario) runMirrored() []string {
	c := checker{name: s.name, bbo: map[string]fields{}}
	m, now, glass := state.New(), s.start, mirror.New(3_00)
	for _, step := range s.steps {
		now, c.line = step.When(now), step.Number
		events := glass.Events(m.Apply(now, glass.Command(step.Command)).Events)
		glass.Watch(events)
		c.checkEvents(step, events)
	}
	return c.faults
}

var (
	oneSided    = regexp.MustCompile(`(?m)^# Not mirrored:|"(width_leg|width_net|sign_check|vertical_check)"`)
	optionPrice = regexp.MustCompile(`"symbol":"\w{16,}".*"(price|bid|ask)":"([3-9]|\d\d+)\.`)
)

func (s *scenario) symmetric() bool {
	return !oneSided.MatchString(s.text) && !optionPrice.MatchString(s.text)
}

func TestTheRunnerFindsEachKindOfFault(t *testing.T) {
	const market = `{"type":"class","class":"XYZ"}
{"type":"order","firm":"A","id":"s","origin":"customer","side":"sell","qty":5,"symbol":"XYZ","price":"1.00"}
{"type":"order","firm":"B","id":"b","origin":"customer","side":"buy","qty":3,"symbol":"XYZ"}
`
	const trade = "#= trade qty=3 buy=B/b rule=price_time\n"
	for lines, want := range map[string]string{
		trade + "#> accepted\n#> trade\n#! rested\n#= bbo symbol=XYZ bid=- ask_qty=2\n#? book symbol=XYZ asks=2@1.00": "",

		"":                                     "unexpected: trade",
		"#= trade qty=2":                       "missing: trade",
		"#= trade rule=uma":                    "missing: trade",
		trade + trade:                          "missing: trade",
		trade + "#= bbo symbol=XYZ ask=-":      "want bbo",
		trade + "#> trade\n#> accepted":        "out of order: accepted",
		trade + "#! accepted order=B/b":        "barred: accepted",
		trade + "#? book symbol=XYZ asks=1@1.": "want book",
	} {
		s, err := parseScenario("case", market+lines)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(s.run(false), "\n"); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("with the lines %q the faults are %q, want %q", lines, got, want)
		}
	}
	if _, err := parseScenario("case", market+"#! trades"); err == nil {
		t.Error("a misspelt kind of event was read, and would never match")
	}
}
