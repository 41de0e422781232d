package load

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
	"golang.org/x/sync/errgroup"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/protocol"
)

// BenchClass is the class that a benchmark lists and trades.
const BenchClass = "ZBENCH"

const agreementTimeout = time.Minute

// Bench describes a run.
type Bench struct {
	Pace
	Duration time.Duration
	Seed     uint64
	Progress *cli.Progress // is told each acknowledged command
}

// Result is what a run measured. Times run from when a command was due to be
// sent until its acknowledgment.
type Result struct {
	Commands          int64   `json:"commands"`
	Seconds           float64 `json:"seconds"`
	CommandsPerSecond float64 `json:"commands_per_second"`
	Rate              int     `json:"rate,omitempty"` // that was asked for
	Window            int     `json:"window"`
	P50               Millis  `json:"p50_ms"`
	P90               Millis  `json:"p90_ms"`
	P99               Millis  `json:"p99_ms"`
	P999              Millis  `json:"p999_ms"`
	Max               Millis  `json:"max_ms"`

	Trades   int64 `json:"trades"`
	Auctions int64 `json:"auctions"` // started
	Refused  int64 `json:"refused"`  // by the rules, such as a cancel that came too late
	// Terms counts the Raft terms begun during the run: zero if nobody called an election.
	Terms     uint64     `json:"elections"`
	Failovers *Failovers `json:"failovers,omitempty"`

	Seq         uint64 `json:"seq"`
	Hash        string `json:"hash"`
	Nodes       int    `json:"nodes"` // whose hashes were compared
	HashesAgree bool   `json:"hashes_agree"`
}

// Run drives a cluster for the bench's duration.
func (b Bench) Run(ctx context.Context, c *client.Client) (*Result, error) {
	return b.runDuring(ctx, c, func(ctx context.Context) error {
		select {
		case <-time.After(b.Duration):
		case <-ctx.Done():
		}
		return nil
	})
}

// runDuring drives a cluster for as long as during takes.
func (b Bench) runDuring(ctx context.Context, c *client.Client, during func(context.Context) error) (*Result, error) {
	flow := NewFlow(BenchClass, b.Seed, protocol.TimeOf(time.Now()))
	if _, err := Apply(ctx, c, append(flow.Setup(), flow.nextQuote())...); err != nil {
		return nil, fmt.Errorf("listing class %s: %w", BenchClass, err)
	}
	before, err := c.Status(ctx)
	if err != nil {
		return nil, err
	}
	result, err := b.measure(ctx, c, flow, during)
	if err != nil {
		return nil, err
	}
	last, err := Apply(ctx, c, flow.Teardown()...)
	if err != nil {
		return nil, err
	}
	after, err := awaitComparison(ctx, c, last.Seq)
	if err != nil {
		return nil, err
	}
	result.Seq, result.Hash, result.Terms, result.HashesAgree = after.Seq, after.Hash, after.Term-before.Term, true
	for _, member := range after.Members {
		if member.Role != protocol.RoleUnreachable {
			result.Nodes++
			result.HashesAgree = result.HashesAgree && member.Agreement == protocol.HashAgrees
		}
	}
	return result, nil
}

func (b Bench) measure(ctx context.Context, c *client.Client, flow *Flow, during func(context.Context) error) (*Result, error) {
	result := &Result{Rate: b.Rate, Window: b.Window}
	waits := hdrhistogram.New(1, time.Hour.Microseconds(), 3)
	group, running := errgroup.WithContext(ctx)
	stop, start := make(chan struct{}), time.Now()
	group.Go(func() error {
		defer close(stop)
		return during(running)
	})
	group.Go(func() error {
		return Drive(running, c, "", flow, b.Pace, stop, func(due time.Time, reply *protocol.Reply) {
			_ = waits.RecordValue(min(time.Since(due), time.Hour).Microseconds()) // it is in range
			result.count(reply)
			b.Progress.Set(result.Commands)
		})
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}
	result.Seconds = time.Since(start).Round(time.Microsecond).Seconds()
	result.CommandsPerSecond = math.Round(float64(result.Commands) / result.Seconds)
	for percentile, field := range map[float64]*Millis{50: &result.P50, 90: &result.P90, 99: &result.P99, 99.9: &result.P999, 100: &result.Max} {
		*field = Millis(time.Duration(waits.ValueAtPercentile(percentile)) * time.Microsecond)
	}
	return result, nil
}

func (r *Result) count(reply *protocol.Reply) {
	r.Commands++
	for i := range reply.Events {
		switch reply.Events[i].Kind {
		case protocol.EventTrade:
			r.Trades++
		case protocol.EventAuctionStarted:
			r.Auctions++
		case protocol.EventRejected:
			r.Refused++
		}
	}
}

// awaitComparison returns a status in which every member that is up has been
// compared at seq or later. Others may be trading, so the seqs need not be equal.
func awaitComparison(ctx context.Context, c *client.Client, seq uint64) (protocol.Status, error) {
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		status, err := c.Status(ctx)
		behind := slices.IndexFunc(status.Members, func(m protocol.Member) bool {
			return m.Role != protocol.RoleUnreachable && m.Agreement != protocol.HashDiffers && (m.Seq < seq || m.Agreement != protocol.HashAgrees)
		})
		if err != nil || behind < 0 {
			return status, err
		}
		if time.Since(start) > agreementTimeout {
			return status, fmt.Errorf("the hash of %s could not be compared at seq %d within %s", status.Members[behind].ID, seq, agreementTimeout)
		}
	}
}
