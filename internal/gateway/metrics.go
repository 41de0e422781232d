package gateway

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"strikebook/protocol"
)

// Metrics count what the doors do. Anyone may scrape them, so no label names
// a firm or a credential.
type Metrics struct {
	Commands    *prometheus.CounterVec   // by door
	Seconds     *prometheus.HistogramVec // by route
	SlowReaders prometheus.Counter
	Connections prometheus.Gauge
	Evictions   prometheus.Counter

	errors *prometheus.CounterVec
}

// CountError records an error that a door gave a caller.
func (m Metrics) CountError(err *protocol.Error) { m.errors.WithLabelValues(string(err.Code)).Inc() }

func newMetrics(g *Gateway, registry prometheus.Registerer) Metrics {
	add := promauto.With(prometheus.WrapRegistererWithPrefix("strikebook_", registry))
	m := Metrics{
		Commands: add.NewCounterVec(prometheus.CounterOpts{Name: "door_commands_total", Help: "Commands that a door passed to the node."}, []string{"door"}),
		Seconds: add.NewHistogramVec(prometheus.HistogramOpts{Name: "http_request_seconds", Help: "Time to answer a request.",
			Buckets: prometheus.ExponentialBuckets(0.00025, 4, 9)}, []string{"route"}),
		SlowReaders: add.NewCounter(prometheus.CounterOpts{Name: "door_slow_readers_total", Help: "Connections cut because they stopped reading."}),
		Connections: add.NewGauge(prometheus.GaugeOpts{Name: "door_connections", Help: "Open connections on the client port."}),
		Evictions:   add.NewCounter(prometheus.CounterOpts{Name: "door_evictions_total", Help: "Idle connections closed to make room."}),
		errors:      add.NewCounterVec(prometheus.CounterOpts{Name: "door_errors_total", Help: "Errors given to callers, by code."}, []string{"code"}),
	}
	// An alert on a rate misses the first error unless the series began at zero.
	for _, code := range []protocol.Code{protocol.CodeOverloaded, protocol.CodeRateLimited, protocol.CodeUnauthorized, protocol.CodeForbidden, protocol.CodeInternal} {
		m.errors.WithLabelValues(string(code))
	}
	for name, quota := range map[string]*Quota{"requests": g.Requests, "sessions": g.Sessions, "memory": g.Memory} {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: "door_quota_ratio", Help: "The part of a quota that callers hold.", ConstLabels: prometheus.Labels{"quota": name}},
			func() float64 { return float64(quota.Used()) / float64(quota.limit) })
	}
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "credentials_fingerprint", Help: "Equal on nodes that have the same credentials in force."},
		func() float64 { return float64(g.Keys.Fingerprint()) })
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "credentials_stale", Help: "1 while the credentials file is bad and an older one is in force."},
		func() float64 {
			if g.Keys.Stale() {
				return 1
			}
			return 0
		})
	return m
}
