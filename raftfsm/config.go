package raftfsm

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"regexp"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"strikebook/internal/peer"
	"strikebook/internal/sim/rig"
	"strikebook/protocol"
	"strikebook/state"
)

// Limits on what a node takes.
const (
	// maxProposalBytes bounds the commands of one proposal, as msgpack.
	maxProposalBytes = peer.MaxCargoBytes
	// MaxMembers bounds a cluster, standbys included.
	MaxMembers = 15
)

// Config says how to run a node. ID, Dir and Peers are required.
// It will gain fields, so build it with their names.
type Config struct {
	ID    string
	Dir   string
	Peers peer.Transport
	// Bootstrap maps the id of each founding member to its Raft address. It
	// counts only until the node is in a cluster. Without it, a node that is in
	// none waits to be added to one.
	Bootstrap map[string]string
	// URL is where clients reach the node. It is only passed on, in Status.
	URL string

	// Timeout is the silence after which a leader counts as lost, and the
	// measure of every other wait. The default is 1 s.
	Timeout time.Duration
	// SnapshotBytes is how much the journal grows between snapshots, at least.
	// The default is 32 MiB.
	SnapshotBytes int64
	// TrailingEntries is how far behind a snapshot a follower may be and still
	// catch up from the log. The default is 8,192.
	TrailingEntries uint64

	Logger  *slog.Logger
	Metrics prometheus.Registerer

	Rig rig.Rig // for this module's simulations

	rules int64 // the highest rules version to admit to; tests play a later release
}

func (c Config) withDefaults() Config {
	c.Timeout = cmp.Or(c.Timeout, time.Second)
	c.SnapshotBytes = cmp.Or(c.SnapshotBytes, 32<<20)
	c.TrailingEntries = cmp.Or(c.TrailingEntries, 8192)
	c.Rig = c.Rig.WithDefaults()
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	c.rules = cmp.Or(c.rules, state.SupportedRules)
	return c
}

func (c Config) check() error {
	const minTimeout = 20 * time.Millisecond
	switch _, listed := c.Bootstrap[c.ID]; {
	case c.Dir == "":
		return errors.New("a node needs a data directory")
	case c.Timeout < minTimeout:
		return fmt.Errorf("an election timeout of %v is under the least, %v", c.Timeout, minTimeout)
	case c.SnapshotBytes < 0:
		return errors.New("the snapshot size cannot be negative")
	case len(c.Bootstrap) > MaxMembers:
		return fmt.Errorf("the bootstrap list has %d nodes, and a cluster may have %d", len(c.Bootstrap), MaxMembers)
	case len(c.Bootstrap) > 0 && !listed:
		return fmt.Errorf("the bootstrap list must include this node, %q", c.ID)
	}
	owners := map[string]string{}
	for id, address := range c.Bootstrap {
		if err := checkName(id, address); err != nil {
			return fmt.Errorf("the bootstrap list: %w", err)
		}
		if other, taken := owners[address]; taken {
			return fmt.Errorf("the bootstrap list gives %s and %s the same address, %s", min(id, other), max(id, other), address)
		}
		owners[address] = id
	}
	return checkName(c.ID, c.Peers.Address())
}

var (
	idForm      = regexp.MustCompile(fmt.Sprintf(`^[A-Za-z0-9][A-Za-z0-9._-]{0,%d}$`, protocol.MaxNameLen-1))
	addressForm = regexp.MustCompile(`^[A-Za-z0-9._:%\[\]-]{1,300}$`)
)

// CheckID says why no node may have that id, or returns nil.
func CheckID(id string) error {
	if !idForm.MatchString(id) {
		return fmt.Errorf("node id %.80q must be 1 to %d letters, digits, dots, dashes or underscores, and begin with a letter or digit", id, protocol.MaxNameLen)
	}
	return nil
}

func checkName(id, address string) error {
	if err := CheckID(id); err != nil {
		return err
	}
	if _, port, err := net.SplitHostPort(address); err != nil || port == "" || !addressForm.MatchString(address) {
		return fmt.Errorf("the Raft address of %s, %.80q, is not host:port", id, address)
	}
	return nil
}

// beat is how often a node asks for reports and does its chores.
func (c *Config) beat() time.Duration { return c.Timeout / 5 }

// pause is the wait before trying again what should soon work.
func (c *Config) pause() time.Duration { return c.Timeout / 100 }

// patience is how long a request waits for a leader. Raft takes up to three
// timeouts to give up on a silent one.
func (c *Config) patience() time.Duration { return 3 * c.Timeout }
