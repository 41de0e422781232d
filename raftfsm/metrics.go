package raftfsm

import (
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"strikebook/protocol"
	"strikebook/state"
)

// metrics is a Prometheus collector. Gauges are read off the node at each scrape.
type metrics struct {
	n                               *Node
	commit, sync                    prometheus.Histogram
	commands, elections, mismatches prometheus.Counter
	refusals                        *prometheus.CounterVec
	registered                      bool
}

const metricPrefix = "strikebook_"

func newMetrics(n *Node) *metrics {
	histogram := func(name, help string) prometheus.Histogram {
		return prometheus.NewHistogram(prometheus.HistogramOpts{Name: metricPrefix + name, Help: help, Buckets: prometheus.ExponentialBuckets(0.000125, 2, 16)})
	}
	counter := func(name, help string) prometheus.Counter {
		return prometheus.NewCounter(prometheus.CounterOpts{Name: metricPrefix + name, Help: help})
	}
	m := &metrics{
		n:          n,
		commit:     histogram("commit_seconds", "Time from handing an entry to Raft until it was applied, on the leader."),
		sync:       histogram("sync_seconds", "Time of one synced write to the journal."),
		commands:   counter("commands_total", "Commands applied that took a seq."),
		elections:  counter("elections_total", "Times that this node has learnt of a new leader."),
		mismatches: counter("hash_mismatches_total", "Times that this node's chain hash differed from another's."),
		refusals: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: metricPrefix + "refusals_total", Help: "Commands that the rules or a stream refused, and requests that this node turned away, by code.",
		}, []string{"code"}),
	}
	// A rate over a series that begins with its first refusal would miss that one.
	for _, code := range []protocol.Code{protocol.CodeOverloaded, protocol.CodeNoLeader, protocol.CodeUnavailable} {
		m.refusals.WithLabelValues(string(code))
	}
	return m
}

func (m *metrics) countRefusal(a *state.Applied) {
	if a.Reply.Error != nil {
		m.refusals.WithLabelValues(string(a.Reply.Error.Code)).Inc()
	} else if rejected := a.Reply.Rejection(); rejected != nil && !a.Reply.Duplicate {
		m.refusals.WithLabelValues(string(rejected.Code)).Inc()
	}
}

func (m *metrics) register() error {
	if m.n.cfg.Metrics == nil {
		return nil
	}
	err := m.n.cfg.Metrics.Register(m)
	m.registered = err == nil
	return err
}

func (m *metrics) unregister() {
	if m.registered {
		m.n.cfg.Metrics.Unregister(m)
	}
}

func (m *metrics) Describe(descriptions chan<- *prometheus.Desc) {
	prometheus.DescribeByCollect(m, descriptions)
}

func (m *metrics) Collect(out chan<- prometheus.Metric) {
	for _, c := range []prometheus.Collector{m.commit, m.sync, m.commands, m.elections, m.mismatches, m.refusals} {
		c.Collect(out)
	}
	gauge := func(name, help string, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc(metricPrefix+name, help, nil, nil), prometheus.GaugeValue, value)
	}
	n, s := m.n, m.n.Status()
	gauge("seq", "The seq of the last command applied.", float64(s.Seq))
	gauge("epoch", "The epoch, which a restore or a recovery raises.", float64(s.Epoch))
	gauge("is_leader", "1 if this node leads.", one(s.Role == protocol.RoleLeader))
	gauge("has_leader", "1 if this node knows of a leader.", one(s.Leader != ""))
	gauge("ready", "1 if this node can take requests.", one(s.Ready))
	gauge("backfilling", "1 while this node's history has a hole.", one(s.Backfilling))
	gauge("queue_bytes", "Bytes of commands that wait for their replies.", float64(n.queue.size()))
	gauge("snapshot_age_seconds", "Time since the newest snapshot, or with none since the node started.", n.age(n.newestSnapshot().Written))
	gauge("backup_age_seconds", "Time since a backup last read any member to its end, or with none since the node started.", n.age(n.lastBackup()))

	var lag, offset, down float64
	for _, member := range s.Members {
		switch {
		case member.ID == s.ID:
			lag = float64(member.Lag)
		case member.Role == protocol.RoleUnreachable:
			down++
		default:
			offset = max(offset, math.Abs(float64(member.ClockOffsetMS))/1000)
		}
	}
	gauge("lag_commands", "Commands that this node is behind the member that is furthest on.", lag)
	gauge("clock_offset_seconds", "The largest difference between this node's clock and another member's.", offset)
	members := prometheus.NewDesc(metricPrefix+"members", "Members, by whether they answer this node.", []string{"state"}, nil)
	out <- prometheus.MustNewConstMetric(members, prometheus.GaugeValue, float64(len(s.Members))-down, "reachable")
	out <- prometheus.MustNewConstMetric(members, prometheus.GaugeValue, down, protocol.RoleUnreachable)
}

func one(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}

func (n *Node) age(of time.Time) float64 {
	if of.IsZero() {
		of = n.started
	}
	return max(time.Since(of).Seconds(), 0)
}
