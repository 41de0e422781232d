package sim

import (
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"strikebook/internal/durable"
	"strikebook/internal/peer"
	"strikebook/internal/sim/rig"
	"strikebook/raftfsm"
)

// Dir is the data directory on every server's disk.
const Dir = "/data"

// Server is a machine that runs one node: a disk, a clock, and a process.
type Server struct {
	ID string
	// Bootstrap is passed to every start, as a unit file would.
	Bootstrap map[string]string

	cluster *Cluster
	skew    atomic.Int64
	latency atomic.Int64

	mu      sync.Mutex
	disk    *vfs.MemFS
	process *process // nil while down
}

type process struct {
	node *raftfsm.Node // nil while starting
	host *Host
	fuse atomic.Int64 // writes and syncs left until the power fails, if positive
	full atomic.Bool
}

// Address returns the server's Raft address.
func (s *Server) Address() string { return s.ID + ":7001" }

// Node returns the running node, or nil.
func (s *Server) Node() *raftfsm.Node {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.process == nil {
		return nil
	}
	return s.process.node
}

// Disk returns the server's disk.
func (s *Server) Disk() *vfs.MemFS {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.disk
}

// Start starts the node, which must be down.
func (s *Server) Start() error {
	c := s.cluster
	p, disk := &process{host: c.Net.Start(s.ID)}, s.Disk()
	log := c.logger.With("node", s.ID)
	cfg := raftfsm.Config{
		ID: s.ID, Dir: Dir, Bootstrap: s.Bootstrap, URL: "http://" + s.ID, Logger: log,
		Peers: peer.New(peer.Config{Listener: p.host, Dial: p.host.Dial, Logger: log}),
		Rig: rig.Rig{
			FS:       errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error { return s.before(p, op) })),
			Clock:    func() time.Time { return time.Now().Add(time.Duration(s.skew.Load())) },
			OnAppend: s.waitForDisk,
		},
	}
	if c.tune != nil {
		c.tune(&cfg)
	}
	node, err := raftfsm.Start(cfg)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	p.node, s.process = node, p
	return nil
}

// before is told of each operation on the disk.
func (s *Server) before(p *process, op errorfs.Op) error {
	if op.Kind.ReadOrWrite() != errorfs.OpIsWrite {
		return nil
	}
	if p.full.Load() && op.Kind == errorfs.OpFileWrite {
		return errorfs.ErrInjected
	}
	if p.fuse.Load() > 0 && p.fuse.Add(-1) == 0 {
		s.crash(p, true)
	}
	if op.Kind == errorfs.OpFileSync && strings.Contains(op.Path, ".snap") && strings.HasSuffix(op.Path, durable.TempSuffix) {
		s.waitForDisk()
	}
	return nil
}

func (s *Server) waitForDisk() { time.Sleep(time.Duration(s.latency.Load())) }

// SlowDisk makes each append to the journal, and each snapshot, take that long.
func (s *Server) SlowDisk(latency time.Duration) { s.latency.Store(int64(latency)) }

// SkewClock sets how far the wall clock is ahead of the true time.
func (s *Server) SkewClock(by time.Duration) { s.skew.Store(int64(by)) }

func (s *Server) running() *process {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.process
}

// FillDisk makes every write of the running node fail.
func (s *Server) FillDisk() {
	if p := s.running(); p != nil {
		p.full.Store(true)
	}
}

// Stop closes the node, as SIGTERM does.
func (s *Server) Stop() error {
	p := s.running()
	if p == nil {
		return nil
	}
	p.fuse.Store(0)
	err := p.node.Close()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.process == p {
		s.process = nil
	}
	return err
}

// Kill ends the process at once. What it wrote stays, synced or not.
func (s *Server) Kill() { s.crash(s.running(), false) }

// LosePower ends the process at once, without a word to its peers. Some or all
// of what it had not synced is lost.
func (s *Server) LosePower() { s.crash(s.running(), true) }

// LosePowerAtWrite is LosePower just before the node's nth write or sync from now.
func (s *Server) LosePowerAtWrite(n int) {
	if p := s.running(); p != nil {
		p.fuse.Store(int64(n))
	}
}

// crash leaves the process running, cut off and on a disk that no one else has,
// until it has wound itself down.
func (s *Server) crash(p *process, power bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if p == nil || s.process != p {
		return
	}
	p.host.Sever(power)
	random := rand.New(rand.NewPCG(s.cluster.seed, s.cluster.crashes.Add(1)))
	kept := 100
	if power {
		kept = []int{0, 0, 50}[random.IntN(3)]
	}
	s.disk, s.process = s.disk.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: kept, RNG: random}), nil
	s.cluster.ghosts.Go(func() { _ = p.node.Close() })
}

// Wipe gives a server that is down an empty disk.
func (s *Server) Wipe() { s.Mount(vfs.NewCrashableMem()) }

// Mount gives a server that is down another disk.
func (s *Server) Mount(disk *vfs.MemFS) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.disk = disk
}
