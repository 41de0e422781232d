package bench

import (
	"fmt"

	"strikebook/internal/cli"
	"strikebook/internal/load"
)

// Result is what a run measured. Times run from when a command was due to be
// sent until its acknowledgment.
type Result struct {
	Commands          int64       `json:"commands"`
	Seconds           float64     `json:"seconds"`
	CommandsPerSecond float64     `json:"commands_per_second"`
	Rate              int         `json:"rate,omitempty"` // that was asked for
	Window            int         `json:"window"`
	P50               load.Millis `json:"p50_ms"`
	P90               load.Millis `json:"p90_ms"`
	P99               load.Millis `json:"p99_ms"`
	P999              load.Millis `json:"p999_ms"`
	Max               load.Millis `json:"max_ms"`

	Trades   int64 `json:"trades"`
	Auctions int64 `json:"auctions"` // started
	Refused  int64 `json:"refused"`  // by the rules, such as a cancel that came too late
	// Elections counts the Raft terms begun during the run: zero if nobody called an election.
	Elections uint64     `json:"elections"`
	Failovers *Failovers `json:"failovers,omitempty"`

	Seq         uint64 `json:"seq"`
	Hash        string `json:"hash"`
	Nodes       int    `json:"nodes"` // whose hashes were compared
	HashesAgree bool   `json:"hashes_agree"`
}

// Failovers are the times from SIGKILL of the leader to the acknowledgment of
// a command that was sent just after it.
type Failovers struct {
	Median load.Millis   `json:"median_ms"`
	Worst  load.Millis   `json:"worst_ms"`
	Each   []load.Millis `json:"each_ms"`
}

func (r Result) String() string {
	pace := "flat out"
	if r.Rate > 0 {
		pace = "asked for " + cli.Count(r.Rate)
	}
	verdict := "agree"
	if !r.HashesAgree {
		verdict = "DIFFER"
	}
	t := cli.NewTable("", "")
	t.Row("Acknowledged", fmt.Sprintf("%s in %.1fs: %s, %s, %s refused", cli.Plural(r.Commands, "command"), r.Seconds,
		cli.Plural(r.Trades, "trade"), cli.Plural(r.Auctions, "auction"), cli.Count(r.Refused)))
	t.Row("Rate", fmt.Sprintf("%s commands a second (%s, at most %s unanswered)", cli.Count(int64(r.CommandsPerSecond)), pace, cli.Count(r.Window)))
	t.Row("Latency", fmt.Sprintf("p50 %s, p90 %s, p99 %s, p99.9 %s, worst %s", r.P50, r.P90, r.P99, r.P999, r.Max))
	t.Row("Elections", r.Elections)
	if f := r.Failovers; f != nil {
		t.Row("Failover", fmt.Sprintf("median %s, worst %s, from SIGKILL to the next acknowledgment in %s", f.Median, f.Worst, cli.Plural(len(f.Each), "kill")))
	}
	t.Row("Hashes", fmt.Sprintf("%s on %s, at seq %d", verdict, cli.Plural(r.Nodes, "node"), r.Seq))
	return t.String()
}
