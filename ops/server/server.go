// Package server assembles one node from a Config: its ports, certificates,
// credentials, Raft node and doors. It is what "core serve" runs.
package server

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"sync"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"strikebook/internal/cli"
	"strikebook/internal/gateway"
	"strikebook/internal/gateway/fix"
	"strikebook/internal/gateway/httpapi"
	"strikebook/internal/peer"
	"strikebook/raftfsm"
)

// Server is a running node.
type Server struct {
	plan *plan
	log  *slog.Logger
	node *raftfsm.Node
	api  *httpapi.API
	fix  *fix.Door

	life    context.Context // its cause is why the server must stop
	end     context.CancelCauseFunc
	workers sync.WaitGroup
	closing func() error
}

// Start returns once the node is listening, which may be before it has a
// leader. If it fails for its config or its ports, it has changed nothing.
func Start(config Config) (*Server, error) {
	p, err := prepare(config)
	if err != nil {
		return nil, err
	}
	s := &Server{plan: p, log: p.log.With("node", p.ID)}
	var peerTLS, clientTLS *tls.Config
	if p.identity != nil {
		peerTLS, clientTLS = p.identity.ForPeers(), p.identity.ForServing()
	}
	registry := s.newRegistry()
	s.node, err = raftfsm.Start(raftfsm.Config{
		ID: p.ID, Dir: p.Data, URL: p.Advertise, Bootstrap: p.founders, Logger: s.log, Metrics: registry,
		Peers:   peer.New(peer.Config{Listener: p.peers, Advertise: p.RaftAdvertise, TLS: peerTLS, Via: p.via, Logger: s.log}),
		Timeout: p.ElectionTimeout, SnapshotBytes: p.SnapshotBytes, TrailingEntries: p.TrailingEntries,
	})
	if err != nil {
		closeAll(p.clients, p.firms)
		return nil, err
	}
	doors := gateway.New(s.node, p.keys, p.doorLimits(), s.log, registry)
	s.fix = fix.Open(doors)
	s.api = httpapi.New(doors, httpapi.Config{
		Metrics: registry, LoopbackOnly: !p.keys.Required() && gateway.IsLoopback(hostOf(p.Listen)),
	})
	s.run(clientTLS)
	return s, nil
}

func (s *Server) newRegistry() *prometheus.Registry {
	registry := prometheus.NewRegistry()
	build := prometheus.NewGauge(prometheus.GaugeOpts{Name: "strikebook_build_info", Help: "The node's id and its program's version.",
		ConstLabels: prometheus.Labels{"node": s.plan.ID, "version": cli.Version()}})
	build.Set(1)
	registry.MustRegister(build, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), diskFree(s.plan.Data))
	if identity := s.plan.identity; identity != nil {
		expiry := prometheus.NewGauge(prometheus.GaugeOpts{Name: "strikebook_certificate_expiry_timestamp_seconds", Help: "When the node's certificate, or its authority's, expires."})
		expiry.Set(float64(identity.Expires.Unix()))
		registry.MustRegister(expiry)
	}
	return registry
}

func diskFree(dir string) prometheus.Collector {
	return prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "strikebook_disk_free_bytes", Help: "Room left for the data directory."}, func() float64 {
		usage, _ := vfs.Default.GetDiskUsage(dir) // a disk that cannot say has none, and raises the alert
		return float64(usage.AvailBytes)
	})
}

func (s *Server) run(clientTLS *tls.Config) {
	p := s.plan
	s.life, s.end = context.WithCancelCause(context.Background())
	s.closing = sync.OnceValue(s.close)
	s.workers.Go(func() { s.end(s.api.Serve(p.clients, clientTLS)) })
	if p.firms != nil {
		s.fix.Serve(p.firms, clientTLS)
	}
	s.workers.Go(func() { p.keys.Watch(s.life, s.log) })
	s.workers.Go(func() {
		<-s.node.Done()
		s.end(s.node.Err())
	})
	if p.cluster != nil {
		s.workers.Go(func() {
			if err := s.join(s.life); err != nil {
				s.end(err)
			}
		})
	}
	s.log.Info("serving", "url", p.Advertise, "raft", p.RaftAdvertise, "fix", p.FIX, "data", p.Data,
		"tls", p.identity != nil, "credentials", p.keys.Required(), "version", cli.Version())
	if risk := p.exposure(); risk != "" {
		s.log.Warn("running with --insecure", "risk", risk)
	}
}

// URL returns where clients reach the node.
func (s *Server) URL() string { return s.plan.Advertise }

// RaftAddress returns where other nodes reach it.
func (s *Server) RaftAddress() string { return s.plan.RaftAdvertise }

// FIXAddress returns where it takes FIX sessions, or nothing if it takes none.
func (s *Server) FIXAddress() string { return s.plan.FIX }

// Wait runs the node until ctx ends or the node stops itself, closes it, and
// returns the cause if that was a fault. Being removed from the cluster is none.
func (s *Server) Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
	case <-s.life.Done():
	}
	cause := context.Cause(s.life)
	if errors.Is(cause, raftfsm.ErrRemoved) {
		s.log.Info("removed from the cluster")
	} else if cause != nil && !errors.Is(cause, context.Canceled) {
		_ = s.Close() // its error would only repeat the cause
		return cause
	}
	return s.Close()
}

// Close hands leadership over, answers what is in flight, and stops.
func (s *Server) Close() error { return s.closing() }

func (s *Server) close() error {
	s.log.Info("stopping")
	s.fix.Close() // its Logouts need the node
	// The node goes next: the doors must stay open for the replies that it still owes.
	err := s.node.Close()
	s.api.Close()
	s.end(nil)
	s.workers.Wait()
	s.log.Info("stopped")
	return err
}
