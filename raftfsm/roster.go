package raftfsm

import (
	"net/url"
	"slices"
	"strings"

	"github.com/hashicorp/raft"

	"strikebook/internal/peer"
	"strikebook/protocol"
)

// A member is one line of Raft's configuration. What Raft has no field for
// rides in the address, as in 10.0.0.4:7001?disk=9f3a&id=n4&standby=1, and so
// is replicated and snapshotted with the rest.
type member struct {
	ID, Disk, Address string
	Voter             bool
	Standby           bool
	Replaces          string // the disk of a member that leaves once this one votes
}

func (m member) raftAddress() raft.ServerAddress {
	notes := url.Values{"id": {m.ID}, "disk": {m.Disk}}
	if m.Standby {
		notes.Set("standby", "1")
	}
	if m.Replaces != "" {
		notes.Set("replaces", m.Replaces)
	}
	return raft.ServerAddress(m.Address + "?" + notes.Encode())
}

func memberAt(address raft.ServerAddress) member {
	host, query, _ := strings.Cut(string(address), "?")
	notes, _ := url.ParseQuery(query) // what it cannot read names no node, and is refused by all
	return member{ID: notes.Get("id"), Disk: notes.Get("disk"), Address: host, Standby: notes.Has("standby"), Replaces: notes.Get("replaces")}
}

func (m member) suffrage() string {
	switch {
	case m.Voter:
		return protocol.SuffrageVoter
	case m.Standby:
		return protocol.SuffrageStandby
	}
	return protocol.SuffrageJoining
}

// A roster is the members of a cluster, by id.
type roster []member

func rosterOf(c raft.Configuration) roster {
	r := make(roster, len(c.Servers))
	for i, s := range c.Servers {
		r[i] = memberAt(s.Address)
		r[i].ID, r[i].Voter = string(s.ID), s.Suffrage == raft.Voter
	}
	slices.SortFunc(r, func(a, b member) int { return strings.Compare(a.ID, b.ID) })
	return r
}

func (r roster) configuration() (c raft.Configuration) {
	for _, m := range r {
		s := raft.Server{ID: raft.ServerID(m.ID), Address: m.raftAddress(), Suffrage: raft.Nonvoter}
		if m.Voter {
			s.Suffrage = raft.Voter
		}
		c.Servers = append(c.Servers, s)
	}
	return c
}

func (r roster) find(match func(member) bool) (member, bool) {
	if i := slices.IndexFunc(r, match); i >= 0 {
		return r[i], true
	}
	return member{}, false
}

func (r roster) byID(id string) (member, bool) {
	return r.find(func(m member) bool { return m.ID == id })
}

func (r roster) byDisk(disk string) (member, bool) {
	return r.find(func(m member) bool { return m.Disk == disk })
}

func (r roster) without(id string) roster {
	return slices.DeleteFunc(slices.Clone(r), func(m member) bool { return m.ID == id })
}

func (r roster) voters() roster {
	return slices.DeleteFunc(slices.Clone(r), func(m member) bool { return !m.Voter })
}

// quorum returns how many voters make a majority.
func (r roster) quorum() int { return len(r.voters())/2 + 1 }

// members returns the latest configuration in this node's log, committed or not.
func (n *Node) members() roster {
	if r := n.raft.Load(); r != nil {
		return rosterOf(r.GetConfiguration().Configuration())
	}
	return nil
}

func (n *Node) peer(m member) peer.Name {
	return peer.Name{Cluster: n.self.Load().Cluster, ID: m.ID, Disk: m.Disk, Address: m.Address}
}

// IsMember reports whether the node knows of a cluster that counts it in.
func (n *Node) IsMember() bool {
	_, ok := n.members().byDisk(n.self.Load().Disk)
	return ok
}
