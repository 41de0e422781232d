package sim

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/raftfsm"
	"strikebook/snapshots"
)

// Options says what cluster to run.
type Options struct {
	Founders int    // named n1, n2, ...; the default is 3
	Seed     uint64 // for the network's delays and what a power loss keeps
	Tune     func(*raftfsm.Config)
	// Manual leaves the founders for the test to start.
	Manual bool
}

// Cluster is some servers on a network.
type Cluster struct {
	Net *Network

	t       *testing.T
	seed    uint64
	tune    func(*raftfsm.Config)
	logger  *slog.Logger
	crashes atomic.Uint64
	ghosts  sync.WaitGroup

	mu      sync.Mutex
	servers []*Server
	log     bytes.Buffer
}

// Run runs a test in virtual time, with a cluster that has elected a leader.
// If the test fails, it shows the end of the nodes' log. Such tests cannot run
// in parallel.
func Run(t *testing.T, o Options, test func(*testing.T, *Cluster)) {
	// A channel made in one virtual time is fatal in the next. So the shared
	// compressor is made in real time.
	if err := makeCompressor(); err != nil {
		t.Fatal(err)
	}
	testaid.InVirtualTime(t, func(t *testing.T) {
		time.Sleep(time.Until(protocol.DefaultStart.UTC()))
		c := &Cluster{Net: NewNetwork(o.Seed), t: t, seed: o.Seed, tune: o.Tune}
		level := slog.LevelInfo
		if os.Getenv("STRIKEBOOK_SIM_DEBUG") != "" {
			level = slog.LevelDebug
		}
		c.logger = slog.New(slog.NewTextHandler(logWriter{c}, &slog.HandlerOptions{Level: level}))
		defer c.close()
		if o.Founders == 0 {
			o.Founders = 3
		}
		bootstrap := map[string]string{}
		for range o.Founders {
			s := c.Add()
			bootstrap[s.ID], s.Bootstrap = s.Address(), bootstrap
		}
		if !o.Manual {
			c.Start(c.Servers()...)
			c.Settle()
		}
		test(t, c)
	})
}

var makeCompressor = sync.OnceValue(func() error {
	var file bytes.Buffer
	if err := snapshots.Encode(&file, snapshots.Header{}, bytes.NewReader(make([]byte, 4096))); err != nil {
		return err
	}
	_, err := snapshots.Check(&file)
	return err
})

type logWriter struct{ c *Cluster }

func (w logWriter) Write(line []byte) (int, error) {
	w.c.mu.Lock()
	defer w.c.mu.Unlock()
	return w.c.log.Write(line)
}

// Logf adds a line to the nodes' log.
func (c *Cluster) Logf(format string, args ...any) {
	c.logger.Info("== " + fmt.Sprintf(format, args...))
}

// Log returns all that the nodes have logged.
func (c *Cluster) Log() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.log.String()
}

func (c *Cluster) close() {
	if log := c.Log(); c.t.Failed() {
		const shown = 32 << 10
		if os.Getenv("STRIKEBOOK_SIM_DEBUG") == "" {
			log = log[max(len(log)-shown, 0):]
		}
		c.t.Log("the nodes' log ends:\n" + log)
	}
	for _, s := range c.Servers() {
		s.SlowDisk(0)
		s.Kill()
	}
	c.ghosts.Wait()
	time.Sleep(time.Hour) // for the last timers
}

// Add returns a new server, with an empty disk, that has not been started.
func (c *Cluster) Add() *Server {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := &Server{ID: fmt.Sprintf("n%d", len(c.servers)+1), cluster: c}
	s.Wipe()
	c.servers = append(c.servers, s)
	return s
}

// Servers returns every server, up or down.
func (c *Cluster) Servers() []*Server {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.servers)
}

// Up returns the servers whose nodes run.
func (c *Cluster) Up() []*Server {
	return slices.DeleteFunc(c.Servers(), func(s *Server) bool {
		n := s.Node()
		return n == nil || n.Err() != nil
	})
}

// Others returns the servers that are up, but for one.
func (c *Cluster) Others(than *Server) []*Server {
	return slices.DeleteFunc(c.Up(), func(s *Server) bool { return s == than })
}

// Start starts servers, or fails the test.
func (c *Cluster) Start(servers ...*Server) {
	c.t.Helper()
	for _, s := range servers {
		if err := s.Start(); err != nil {
			c.t.Fatalf("%s does not start: %v", s.ID, err)
		}
	}
}

// Isolate sets the links both ways between a server and all the others.
func (c *Cluster) Isolate(s *Server, l Link) {
	for _, other := range c.Servers() {
		c.Net.Set(s.ID, other.ID, l)
		c.Net.Set(other.ID, s.ID, l)
	}
}

// Await waits until something holds, or fails the test after a virtual minute.
func (c *Cluster) Await(what string, holds func() bool) {
	c.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			for _, s := range c.Up() {
				c.t.Logf("%+v", s.Node().Status())
			}
			c.t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// Leading returns the server that is ready to lead in the highest term, or nil.
func (c *Cluster) Leading() (leader *Server) {
	var term uint64
	for _, s := range c.Servers() {
		if n := s.Node(); n != nil {
			if status := n.Status(); status.Role == protocol.RoleLeader && status.Ready && status.Term > term {
				leader, term = s, status.Term
			}
		}
	}
	return leader
}

// Leader waits for a leader.
func (c *Cluster) Leader() (leader *Server) {
	c.t.Helper()
	c.Await("there is a leader", func() bool { leader = c.Leading(); return leader != nil })
	return leader
}

// Settle waits until every node that is up is ready, has all of history, and
// has the leader's state, which it returns.
func (c *Cluster) Settle() (status protocol.Status) {
	c.t.Helper()
	c.Await("all nodes have the leader's state", func() bool {
		leader := c.Leading()
		if leader == nil {
			return false
		}
		status = leader.Node().Status()
		return !slices.ContainsFunc(c.Up(), func(s *Server) bool {
			own := s.Node().Status()
			return !own.Ready || own.Backfilling || own.Leader != leader.ID || own.Index != status.Index || own.Hash != status.Hash
		})
	})
	return status
}
