package client

import (
	"slices"
	"strings"
	"sync"

	"strikebook/protocol"
)

// A directory is what a client knows of the cluster's nodes.
type directory struct {
	given  []string // by the caller; never changed
	pinned bool     // learn no others

	mu       sync.Mutex
	answered bool
	cluster  string   // the id that the given nodes last told
	learned  []string // from the members that they listed
	term     uint64   // the highest in which that cluster was seen to have a leader
	favoured string   // where the last request went well
}

func (d *directory) urls() []string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Concat(d.given, d.learned)
}

// note takes in a node's status. It returns false for a stranger: an address
// that a member advertises may, from here, lead to some other cluster.
func (d *directory) note(url string, status *protocol.Status) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if status.Cluster != d.cluster && !slices.Contains(d.given, url) {
		return false
	}
	d.answered = true
	if status.Leader == "" || d.pinned {
		return true // only a node that is in touch knows the present members
	}
	if status.Cluster != d.cluster {
		d.cluster, d.term = status.Cluster, 0
	}
	d.term = max(d.term, status.Term)
	d.learned = d.learned[:0]
	for _, member := range status.Members {
		// A credential that was meant for TLS never goes out in the clear.
		safe := strings.HasPrefix(member.URL, "https://") || strings.HasPrefix(url, "http://")
		if member.URL != "" && safe && !slices.Contains(d.given, member.URL) {
			d.learned = append(d.learned, member.URL)
		}
	}
	return true
}

// leads reports whether a node leads, and has not been deposed unawares.
func (d *directory) leads(status *protocol.Status) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return status.Role == protocol.RoleLeader && status.Term >= d.term
}

func (d *directory) everAnswered() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.answered
}

func (d *directory) favourite() string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.favoured
}

func (d *directory) favour(url string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.favoured = url
}
