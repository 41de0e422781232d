package bench

import (
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
	"github.com/hashicorp/raft"

	"strikebook/internal/load"
	"strikebook/internal/local"
	"strikebook/internal/testaid"
	"strikebook/journal"
	"strikebook/ops/bench"
	"strikebook/protocol"
)

// The two benchmarks here share their cases and their units, so that the ratio
// of one to the other is what the exchange costs on top of consensus.
var paces = []struct {
	name              string
	entries, commands int // entries in flight, and commands in each
}{
	{"one-at-a-time", 1, 1},
	{"pipelined", 4, 256},
}

// BenchmarkNoOpCluster is the ceiling: three Raft nodes in this process, with
// synced journals and loopback TCP, but no doors, no client and no state.
func BenchmarkNoOpCluster(b *testing.B) {
	for _, pace := range paces {
		b.Run(pace.name, func(b *testing.B) {
			leader, entry := startNoOpCluster(b), packedFlow(pace.commands)
			var (
				started atomic.Int64
				writers sync.WaitGroup
				mu      sync.Mutex
				waits   = hdrhistogram.New(1, time.Hour.Microseconds(), 3)
			)
			b.ResetTimer()
			for range pace.entries {
				writers.Go(func() {
					for started.Add(1) <= int64(b.N) {
						start := time.Now()
						err := leader.Apply(entry, 0).Error()
						mu.Lock()
						err = errors.Join(err, waits.RecordValue(time.Since(start).Microseconds()))
						mu.Unlock()
						if err != nil {
							b.Error(err)
							return
						}
					}
				})
			}
			writers.Wait()
			reportCluster(b, float64(b.N*pace.commands)/b.Elapsed().Seconds(),
				time.Duration(waits.ValueAtPercentile(50))*time.Microsecond, time.Duration(waits.ValueAtPercentile(99))*time.Microsecond)
		})
	}
}

// BenchmarkCluster is core bench: three processes and a client, for three seconds.
func BenchmarkCluster(b *testing.B) {
	for _, pace := range paces {
		b.Run(pace.name, func(b *testing.B) {
			cluster, err := local.Start(b.Context(), local.Config{Program: testaid.Program(b, "core")})
			if err != nil {
				b.Fatal(err)
			}
			defer cluster.Close()
			c := cluster.Client()
			defer c.Close()
			config := bench.Config{Window: pace.entries * pace.commands, Duration: 3 * time.Second}
			for b.Loop() {
				result, err := bench.Run(b.Context(), c, config)
				if err != nil || !result.HashesAgree {
					b.Fatal(result, err)
				}
				reportCluster(b, result.CommandsPerSecond, time.Duration(result.P50), time.Duration(result.P99))
			}
		})
	}
}

func reportCluster(b *testing.B, rate float64, p50, p99 time.Duration) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(rate, "commands/s")
	b.ReportMetric(p50.Seconds()*1000, "p50-ms")
	b.ReportMetric(p99.Seconds()*1000, "p99-ms")
}

// packedFlow gives an entry the size and texture of a real one.
func packedFlow(commands int) (entry []byte) {
	flow := load.NewFlow(load.BenchClass, 1, protocol.DefaultStart)
	for range commands {
		entry = (&protocol.Command{Body: flow.Next()}).AppendPack(entry)
	}
	return entry
}

func startNoOpCluster(b *testing.B) (leader *raft.Raft) {
	var members raft.Configuration
	var nodes []*raft.Raft
	for i := range local.Size {
		node, member, err := startNoOpNode(b, fmt.Sprint("n", i+1))
		if err != nil {
			b.Fatal(err)
		}
		nodes, members.Servers = append(nodes, node), append(members.Servers, member)
	}
	if err := nodes[0].BootstrapCluster(members).Error(); err != nil {
		b.Fatal(err)
	}
	testaid.Eventually(b, "a leader has committed", func() bool {
		for _, leader = range nodes {
			if leader.Barrier(time.Second).Error() == nil {
				return true
			}
		}
		return false
	})
	return leader
}

func startNoOpNode(b *testing.B, id string) (*raft.Raft, raft.Server, error) {
	store, err := journal.Open(journal.Config{Dir: b.TempDir(), Node: id})
	if err != nil {
		return nil, raft.Server{}, err
	}
	b.Cleanup(func() { store.Close() })
	transport, err := raft.NewTCPTransport("127.0.0.1:0", nil, local.Size, testaid.Patience, io.Discard)
	if err != nil {
		return nil, raft.Server{}, err
	}
	config := raft.DefaultConfig()
	config.LocalID, config.LogLevel, config.BatchApplyCh, config.SnapshotInterval = raft.ServerID(id), "off", true, 24*time.Hour
	cache, _ := raft.NewLogCache(1024, store) // it fails only for a size below one
	node, err := raft.NewRaft(config, forgetful{}, cache, store, raft.NewInmemSnapshotStore(), transport)
	if err != nil {
		return nil, raft.Server{}, err
	}
	b.Cleanup(func() { _ = node.Shutdown().Error() })
	return node, raft.Server{ID: config.LocalID, Address: transport.LocalAddr()}, nil
}

// forgetful applies nothing. No run is long enough to ask it for a snapshot.
type forgetful struct{ raft.FSM }

func (forgetful) Apply(*raft.Log) any { return nil }
