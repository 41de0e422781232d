package drill

import (
	"testing"

	"strikebook/internal/gateway/fix/initiator"
)

func TestTheFIXAuditFindsEachKindOfDifference(t *testing.T) {
	const (
		accepted = "35=8|150=0|11=a|37=o|17=1.1.0"
		fill     = "35=8|150=F|11=a|37=o|17=1.2.1B|55=XYZ|38=5|32=2|31=1.00"
		sound    = fill + "|14=2|151=3"
	)
	for name, c := range map[string]struct {
		told                     []string
		entered                  int
		lost, repeated, problems int
	}{
		"none":           {[]string{accepted, sound}, 1, 0, 0, 0},
		"a missed fill":  {[]string{accepted}, 1, 1, 0, 1},
		"a fill twice":   {[]string{accepted, sound, sound}, 1, 0, 1, 0},
		"a false report": {[]string{accepted, sound, "35=8|150=4|37=o|17=1.3.0"}, 1, 1, 0, 1},
		"a wrong CumQty": {[]string{accepted, fill + "|14=3|151=2"}, 1, 0, 0, 1},
		"entered twice":  {[]string{accepted, sound}, 2, 0, 1, 1},
	} {
		desk := &fixDesk{firm: "BRK", session: new(initiator.Session), requests: []string{"a"}, tally: newFIXTally()}
		for _, text := range c.told {
			desk.receive(initiator.Parse(text))
		}
		lost, repeated, problems := desk.compare(fixJournal{"BRK": {
			requests: map[string]int{"a": c.entered},
			reports:  map[string]string{"1.1.0": "accepted a", "1.2.1B": fillText("a", "XYZ", 2, "1.00")},
		}})
		if lost != c.lost || repeated != c.repeated || len(problems) != c.problems {
			t.Errorf("%s: %d lost, %d repeated, and %q", name, lost, repeated, problems)
		}
	}
}
