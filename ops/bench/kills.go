package bench

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"strikebook/client"
	"strikebook/internal/load"
	"strikebook/internal/local"
	"strikebook/protocol"
)

// throughKills drives a local cluster while it kills and restarts the leader.
func (r run) throughKills(ctx context.Context, cluster *local.Cluster, c *client.Client) (Result, error) {
	var each []load.Millis
	result, err := r.during(ctx, c, func(ctx context.Context) error {
		for range r.Kills {
			took, err := failOver(ctx, cluster, c)
			if err != nil {
				return err
			}
			each = append(each, load.Millis(took))
		}
		return nil
	})
	if err != nil {
		return Result{}, err
	}
	sorted, kills := slices.Sorted(slices.Values(each)), len(each)
	result.Failovers = &Failovers{Median: (sorted[(kills-1)/2] + sorted[kills/2]) / 2, Worst: sorted[kills-1], Each: each}
	return result, nil
}

func failOver(ctx context.Context, cluster *local.Cluster, c *client.Client) (time.Duration, error) {
	// A random pause keeps the kills from falling in step with any heartbeat.
	time.Sleep(200*time.Millisecond + rand.N(300*time.Millisecond))
	leader, err := cluster.Leader(ctx)
	if err != nil {
		return 0, err
	}
	killed := time.Now()
	leader.Kill()
	if _, err := c.Send(ctx, new(protocol.Tick)); err != nil {
		return 0, err
	}
	took := time.Since(killed)
	if err := leader.Start(); err != nil {
		return 0, err
	}
	return took, cluster.AwaitReady(ctx)
}
