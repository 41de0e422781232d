package load

import (
	"fmt"
	"strconv"
	"time"

	"strikebook/internal/cli"
)

// Millis is a measured time, which JSON gives in milliseconds.
type Millis time.Duration

// MarshalJSON writes milliseconds, to the microsecond.
func (m Millis) MarshalJSON() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(time.Duration(m).Microseconds())/1000, 'f', -1, 64), nil
}

func (m Millis) String() string { return cli.Duration(time.Duration(m)) }

func (r *Result) String() string {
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
	t.Row("Elections", r.Terms)
	if f := r.Failovers; f != nil {
		t.Row("Failover", fmt.Sprintf("median %s, worst %s, from SIGKILL to the next acknowledgment in %s", f.Median, f.Worst, cli.Plural(len(f.Each), "kill")))
	}
	t.Row("Hashes", fmt.Sprintf("%s on %s, at seq %d", verdict, cli.Plural(r.Nodes, "node"), r.Seq))
	return t.String()
}
