package drill

import (
	"fmt"
	"strings"

	"strikebook/internal/cli"
	"strikebook/internal/load"
)

// Report is the record of a run of drills, for an auditor.
type Report struct {
	Passed   bool        `json:"passed"`
	Version  string      `json:"version"`
	Platform string      `json:"platform"`
	From     string      `json:"from,omitempty"`
	Rate     int         `json:"rate"`
	RTO      load.Millis `json:"rto_ms"`
	RPO      load.Millis `json:"rpo_ms"`
	Drills   []Result    `json:"drills"`
}

func (r Report) String() string {
	table := cli.NewTable("DRILL", "RESULT", ">RECOVERY", ">WHOLE", ">ACKNOWLEDGED", ">LOST", ">DUPLICATES", "HASHES")
	var remarks strings.Builder
	passed := 0
	for _, d := range r.Drills {
		verdict, hashes, said := "FAIL", "DIFFER", d.Problems
		if d.Passed {
			verdict, said = "pass", d.Notes
			passed++
		}
		if d.HashesAgree {
			hashes = "agree"
		}
		if d.Completed {
			table.Row(d.Drill, verdict, d.Recovery, d.Whole, cli.Count(d.Acknowledged), cli.Count(d.Lost), cli.Count(d.Duplicates), hashes)
		} else {
			table.Row(d.Drill, verdict)
		}
		for _, remark := range said {
			fmt.Fprintf(&remarks, "%s: %s\n", d.Drill, cli.SafeLines(remark))
		}
	}
	return fmt.Sprintf("%s\n%s%d of %s passed, with an RTO of %s and an RPO of %s.\n", table, &remarks, passed, cli.Plural(len(r.Drills), "drill"), r.RTO, r.RPO)
}

func (drills Drills) String() string {
	table := cli.NewTable("DRILL", "WHAT HAPPENS")
	for _, d := range drills {
		table.Row(d.Name, d.About)
	}
	return table.String()
}
