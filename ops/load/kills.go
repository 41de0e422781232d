package load

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"strikebook/client"
	"strikebook/ops/local"
	"strikebook/protocol"
)

// Failovers are the times from SIGKILL of the leader to the acknowledgment of
// a command that was sent just after it.
type Failovers struct {
	Median Millis   `json:"median_ms"`
	Worst  Millis   `json:"worst_ms"`
	Each   []Millis `json:"each_ms"`
}

// RunKills drives a local cluster while it kills and restarts the leader that many times.
func (b Bench) RunKills(ctx context.Context, cluster *local.Cluster, kills int) (*Result, error) {
	c := cluster.Client()
	defer c.Close()
	var each []Millis
	result, err := b.runDuring(ctx, c, func(ctx context.Context) error {
		for range kills {
			took, err := failOver(ctx, cluster, c)
			if err != nil {
				return err
			}
			each = append(each, Millis(took))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	sorted := slices.Sorted(slices.Values(each))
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
