package raftfsm_test

import (
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"strikebook/internal/sim"
	"strikebook/internal/testaid"
	"strikebook/raftfsm"
)

// scrape returns each series by its name and label values. A histogram gives its count.
func scrape(t *testing.T, registry *prometheus.Registry) map[string]float64 {
	values := map[string]float64{}
	for _, family := range testaid.Must(registry.Gather()) {
		for _, m := range family.GetMetric() {
			name := strings.TrimPrefix(family.GetName(), "strikebook_")
			for _, label := range m.GetLabel() {
				name += " " + label.GetValue()
			}
			values[name] = m.GetGauge().GetValue() + m.GetCounter().GetValue() + float64(m.GetHistogram().GetSampleCount())
		}
	}
	return values
}

func TestMetricsTellWhatHappened(t *testing.T) {
	registries := map[string]*prometheus.Registry{}
	o := sim.Options{Tune: func(cfg *raftfsm.Config) {
		registries[cfg.ID] = prometheus.NewPedanticRegistry()
		cfg.Metrics = registries[cfg.ID]
	}}
	onMarket(t, o, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		sound, wrong := c.Others(leader)[0], c.Others(leader)[1]
		sound.Node().NoteBackup()
		submit(t, leader, bid("twice"), bid("twice"))
		corrupt(t, wrong)
		diverge(t, leader)
		says(t, stoppedItself(c, wrong), "diverged")
		time.Sleep(10 * time.Second)

		got, seq := scrape(t, registries[leader.ID]), float64(c.Settle().Seq)
		for name, want := range map[string][2]float64{
			"seq": {seq, seq}, "commands_total": {seq, seq}, "is_leader": {1, 1}, "has_leader": {1, 1}, "ready": {1, 1},
			"elections_total": {1, 1}, "lag_commands": {0, 0}, "queue_bytes": {0, 0}, "members reachable": {2, 2}, "members unreachable": {1, 1},
			"refusals_total duplicate_id": {1, 1}, "refusals_total overloaded": {0, 0}, "hash_mismatches_total": {1, 9},
			"commit_seconds": {10, 20}, "sync_seconds": {10, 50}, "backup_age_seconds": {10, 11},
		} {
			if value, ok := got[name]; !ok || value < want[0] || value > want[1] {
				t.Errorf("%s is %v (present: %v), want %v to %v", name, value, ok, want[0], want[1])
			}
		}
	})
}
