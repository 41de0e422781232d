package raftfsm

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"

	"strikebook/internal/history"
	"strikebook/internal/pack"
	"strikebook/internal/peer"
	"strikebook/journal"
	"strikebook/snapshots"
)

// The node's own keys among Raft's stable values. A restore or a recovery
// carries none of them over, which makes the directory a new disk.
var (
	diskKey    = []byte("node.disk")
	charterKey = []byte("node.charter")
	retiredKey = []byte("node.retired")
	backupKey  = []byte("node.backup")
)

// Node is one member of a cluster. It is safe for concurrent use.
type Node struct {
	cfg        Config
	log        *slog.Logger
	raftLogger hclog.Logger
	metrics    *metrics
	started    time.Time

	journal   *journal.Journal
	snapshots *snapshots.Store
	history   *history.Live
	fsm       *fsm

	self      atomic.Pointer[peer.Name]
	founding  founding
	mistaken  atomic.Pointer[error]     // the last call from another cluster since there was a leader
	raft      atomic.Pointer[raft.Raft] // nil until the node is in a cluster
	raftLog   *raftLog
	streams   *streams
	transport *transport // set before raft
	reign     atomic.Pointer[reign]

	queue     queue
	flight    atomic.Pointer[flight]
	handovers chan handover
	barriers  barriers
	termCalls turnstile
	contacts  contacts

	dispute  atomic.Uint64 // the seq at which this node's hash is in doubt, or 0
	vouched  atomic.Uint64 // the seq of the last dispute that it won
	conceded atomic.Bool
	memberAt atomic.Uint64 // the last configuration applied that has this node in it
	backupAt atomic.Int64  // when a backup last reached the end of history

	changing, snapshotting, replaying              slots
	suspicion, choresDue, snapshotDue, backfillDue bell

	closing  atomic.Bool
	ctx      context.Context // ends when the node stops, with the cause
	stop     context.CancelCauseFunc
	routines sync.WaitGroup
	done     chan struct{}
	closeErr error
}

// Start opens the data directory, replays it, and runs the node. It does not
// wait for other nodes. The node closes cfg.Peers, even if it cannot start.
func Start(cfg Config) (*Node, error) {
	if cfg.Peers == nil {
		return nil, errors.New("a node needs Peers")
	}
	cfg = cfg.withDefaults()
	if err := cfg.check(); err != nil {
		return nil, errors.Join(err, cfg.Peers.Close())
	}
	n := newNode(cfg)
	err := n.open()
	if err == nil {
		err = n.run()
	}
	go n.windDown()
	if err != nil {
		n.closing.Store(true) // the caller reports it
		n.stop(err)
		<-n.done
		return nil, err
	}
	return n, nil
}

func newNode(cfg Config) *Node {
	n := &Node{
		cfg: cfg, log: cfg.Logger, started: time.Now(),
		queue: queue{arrived: newBell()}, barriers: barriers{wanted: newBell()}, termCalls: turnstile{inside: map[string]int{}},
		handovers: make(chan handover), done: make(chan struct{}),
		changing: make(slots, 1), snapshotting: make(slots, 1), replaying: make(slots, maxReplays),
		suspicion: newBell(), choresDue: newBell(), snapshotDue: newBell(), backfillDue: newBell(),
	}
	n.ctx, n.stop = context.WithCancelCause(context.Background())
	n.raftLogger, n.metrics = newRaftLogger(n), newMetrics(n)
	n.streams = &streams{n: n, accepted: make(chan net.Conn)}
	n.fsm = &fsm{n: n, recent: eventRing{limit: cfg.Rig.FeedEvents}}
	n.fsm.each = n.fsm.applied
	n.reign.Store(n.newReign("", 0))
	n.founding.problem.Store(new("it is waiting to be added to one"))
	if len(cfg.Bootstrap) > 0 {
		n.founding.problem.Store(new("it is looking for the other founders"))
	}
	return n
}

// open brings the machine to where it was when the node last stopped.
func (n *Node) open() (err error) {
	onSync := func(d time.Duration) { n.metrics.sync.Observe(d.Seconds()) }
	if n.journal, err = journal.Open(journal.Config{FS: n.cfg.Rig.FS, Dir: n.cfg.Dir, Node: n.cfg.ID, Logger: n.log, OnSync: onSync}); err != nil {
		return err
	}
	if err := n.recall(); err != nil {
		return err
	}
	if n.snapshots, err = snapshots.Open(snapshots.Config{FS: n.cfg.Rig.FS, Dir: n.cfg.Dir, Journal: n.journal, Logger: n.log}); err != nil {
		return err
	}
	n.history, n.raftLog = history.NewLive(n.journal, n.snapshots), &raftLog{Journal: n.journal, n: n, overlap: overlap{due: make(chan *overlappedWrite)}}
	if err := n.fsm.load(); err != nil {
		return err
	}
	if err := n.fsm.replayHistory(); err != nil {
		return err
	}
	return context.Cause(n.ctx)
}

// recall reads who the node is, and whether it may run at all.
func (n *Node) recall() error {
	if err := n.recallRetirement(); err != nil {
		return err
	}
	disk, err := n.journal.Get(diskKey)
	if err == nil && disk == nil {
		disk = []byte(strings.ToLower(rand.Text()[:16]))
		err = n.journal.Set(diskKey, disk)
	}
	if err != nil {
		return err
	}
	n.self.Store(&peer.Name{ID: n.cfg.ID, Disk: string(disk), Address: n.cfg.Peers.Address()})
	backupAt, err := n.journal.GetUint64(backupKey)
	if n.backupAt.Store(int64(backupAt)); err != nil {
		return err
	}
	packed, err := n.journal.Get(charterKey)
	if err != nil || packed == nil {
		return err
	}
	c := new(charter)
	n.founding.charter.Store(c)
	return pack.Unmarshal(packed, c)
}

func (n *Node) run() error {
	if err := n.metrics.register(); err != nil {
		return fmt.Errorf("cannot register metrics: %w", err)
	}
	n.cfg.Peers.Serve(newHost(n))
	for _, routine := range []func(){n.propose, n.runBarriers, n.doChores, n.watchJournal, n.raftLog.writeOverlapped} {
		n.routines.Go(routine)
	}
	switch c, id := n.founding.charter.Load(), n.journal.Identity(); {
	case c != nil:
		return n.enter(func() error { return n.ratify(c) })
	case id.Cluster != "":
		return n.enter(func() error { return nil })
	case len(n.cfg.Bootstrap) > 0:
		n.routines.Go(n.found)
	case id.Origin != "":
		return fmt.Errorf("%s was restored or recovered, and so must found a new cluster; start it with --bootstrap", n.cfg.Dir)
	}
	return nil
}

func (n *Node) raftConfig() *raft.Config {
	c := raft.DefaultConfig()
	c.LocalID, c.Logger, c.NoLegacyTelemetry = raft.ServerID(n.cfg.ID), n.raftLogger, true
	c.HeartbeatTimeout, c.ElectionTimeout, c.LeaderLeaseTimeout = n.cfg.Timeout, n.cfg.Timeout, n.cfg.Timeout
	// How soon followers learn of a commit that no other entry follows.
	c.CommitTimeout = max(n.cfg.pause(), time.Millisecond)
	c.MaxAppendEntries = 16
	// The node takes snapshots by bytes, loads the first itself, and stops itself.
	c.SnapshotThreshold, c.NoSnapshotRestoreOnStart, c.ShutdownOnRemove = math.MaxUint64, true, false
	c.TrailingLogs = n.cfg.TrailingEntries
	return c
}

func (n *Node) startRaft() error {
	n.transport = newTransport(n)
	var (
		r   *raft.Raft
		err error
	)
	// On a goroutine of its own, which a failure of the journal may end.
	var making sync.WaitGroup
	making.Go(func() { r, err = raft.NewRaft(n.raftConfig(), n.fsm, n.raftLog, n.raftLog, n.snapshots, n.transport) })
	making.Wait()
	if r == nil {
		return errors.Join(err, context.Cause(n.ctx), n.transport.Close())
	}
	r.RegisterObserver(raft.NewObserver(nil, false, n.observe))
	n.raft.Store(r)
	n.reign.Swap(n.newReign("", 0)).end()
	for _, routine := range []func(){n.transport.receive, n.watchLeader, n.govern, n.snapshotAsJournalGrows, n.backfill} {
		n.routines.Go(routine)
	}
	n.pollAll()
	n.suspicion.ring()
	return nil
}
