package bench

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
	"golang.org/x/sync/errgroup"

	"strikebook/client"
	"strikebook/internal/load"
	"strikebook/protocol"
)

const agreementTimeout = time.Minute

func (r run) forDuration(ctx context.Context, c *client.Client) (Result, error) {
	return r.during(ctx, c, func(ctx context.Context) error {
		select {
		case <-time.After(r.Duration):
		case <-ctx.Done():
		}
		return nil
	})
}

// during drives a cluster for as long as work takes.
func (r run) during(ctx context.Context, c *client.Client, work func(context.Context) error) (Result, error) {
	flow := load.NewFlow(load.BenchClass, r.Seed, protocol.TimeOf(time.Now()))
	if _, err := load.Apply(ctx, c, append(flow.Setup(), flow.Quote())...); err != nil {
		return Result{}, fmt.Errorf("listing class %s: %w", load.BenchClass, err)
	}
	before, err := c.Status(ctx)
	if err != nil {
		return Result{}, err
	}
	result, err := r.measure(ctx, c, flow, work)
	if err != nil {
		return Result{}, err
	}
	last, err := load.Apply(ctx, c, flow.Teardown()...)
	if err != nil {
		return Result{}, err
	}
	after, err := awaitComparison(ctx, c, last.Seq)
	if err != nil {
		return Result{}, err
	}
	result.Seq, result.Hash, result.Elections, result.HashesAgree = after.Seq, after.Hash, after.Term-before.Term, true
	for _, member := range after.Members {
		if member.Role != protocol.RoleUnreachable {
			result.Nodes++
			result.HashesAgree = result.HashesAgree && member.Agreement == protocol.HashAgrees
		}
	}
	return result, nil
}

func (r run) measure(ctx context.Context, c *client.Client, flow *load.Flow, work func(context.Context) error) (Result, error) {
	result := Result{Rate: r.Rate, Window: r.Window}
	waits := hdrhistogram.New(1, time.Hour.Microseconds(), 3)
	group, running := errgroup.WithContext(ctx)
	stop, start := make(chan struct{}), time.Now()
	group.Go(func() error {
		defer close(stop)
		return work(running)
	})
	group.Go(func() error {
		return load.Drive(running, c, "", flow, r.pace(), stop, func(due time.Time, reply *protocol.Reply) {
			_ = waits.RecordValue(min(time.Since(due), time.Hour).Microseconds()) // it is in range
			result.count(reply)
			r.progress.Set(result.Commands)
		})
	})
	if err := group.Wait(); err != nil {
		return Result{}, err
	}
	result.Seconds = time.Since(start).Round(time.Microsecond).Seconds()
	result.CommandsPerSecond = math.Round(float64(result.Commands) / result.Seconds)
	for percentile, field := range map[float64]*load.Millis{50: &result.P50, 90: &result.P90, 99: &result.P99, 99.9: &result.P999, 100: &result.Max} {
		*field = load.Millis(time.Duration(waits.ValueAtPercentile(percentile)) * time.Microsecond)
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
