package provision

import (
	"errors"
	"fmt"
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"strikebook/internal/connect"
	"strikebook/internal/gateway"
	"strikebook/raftfsm"
)

// Node is where one node will run.
type Node struct {
	ID   string `json:"id"`
	Host string `json:"host"`
	URL  string `json:"url"`
	Raft string `json:"raft"`
	FIX  string `json:"fix,omitempty"`

	port, raftPort int
}

const raftPortOffset = 100

var nodeForm = regexp.MustCompile(`^([A-Za-z0-9][A-Za-z0-9._-]{0,63})=([A-Za-z0-9][A-Za-z0-9._-]{0,252}|\[[0-9A-Fa-f:.]+\])(?::(\d{1,5}))?(?::(\d{1,5}))?$`)

// parseNodes reads a list of ID=HOST[:PORT[:RAFT_PORT]]. A port that is left
// out is the first from 7001 that no earlier node has on that host; the Raft
// port is 100 above it.
func parseNodes(specs []string) ([]Node, error) {
	if len(specs) > raftfsm.MaxMembers {
		return nil, fmt.Errorf("a cluster has at most %d nodes, not %d", raftfsm.MaxMembers, len(specs))
	}
	var nodes []Node
	taken := map[string]bool{"shared": true, "private": true} // names of directories, and addresses
	for _, spec := range specs {
		n, err := parseNode(strings.TrimSpace(spec), taken)
		if err != nil {
			return nil, fmt.Errorf("node %.80q: %w", spec, err)
		}
		for _, name := range []string{strings.ToLower(n.ID), n.address(n.port), n.Raft} {
			if taken[name] {
				return nil, fmt.Errorf("node %q: %s is already taken", spec, name)
			}
			taken[name] = true
		}
		nodes = append(nodes, n)
	}
	return nodes, nil
}

// openFIX gives each node a FIX port, 200 above its client port.
func openFIX(nodes []Node) error {
	for i := range nodes {
		n := &nodes[i]
		n.FIX = n.address(n.port + connect.FIXOffset)
		clashes := func(other Node) bool { return n.FIX == other.Raft || n.FIX == other.address(other.port) }
		if n.port+connect.FIXOffset > 65535 || slices.ContainsFunc(nodes, clashes) {
			return fmt.Errorf("node %s cannot have %s for FIX; give it another port", n.ID, n.FIX)
		}
	}
	return nil
}

// fixSetting is a line of the config file, which is a comment unless FIX is open.
func (n Node) fixSetting() string {
	setting := fmt.Sprintf("fix = %q", n.bind(n.port+connect.FIXOffset))
	if n.FIX == "" {
		return "# " + setting
	}
	return setting
}

func parseNode(spec string, taken map[string]bool) (Node, error) {
	parts := nodeForm.FindStringSubmatch(spec)
	if parts == nil {
		return Node{}, errors.New("it must be ID=HOST[:PORT[:RAFT_PORT]], such as n1=10.0.0.1")
	}
	n := Node{ID: parts[1], Host: strings.ToLower(strings.Trim(parts[2], "[]")), port: connect.DevPort}
	if ip := net.ParseIP(n.Host); ip.IsUnspecified() || ip == nil && strings.Contains(n.Host, ":") {
		return Node{}, errors.New("its host must be one that others can dial")
	}
	for taken[n.address(n.port)] {
		n.port++
	}
	if parts[3] != "" {
		n.port, _ = strconv.Atoi(parts[3]) // the form allows only digits
	}
	if n.raftPort = n.port + raftPortOffset; parts[4] != "" {
		n.raftPort, _ = strconv.Atoi(parts[4])
	}
	if min(n.port, n.raftPort) < 1 || max(n.port, n.raftPort) > 65535 {
		return Node{}, fmt.Errorf("its ports, %d and %d, must be 1 to 65535", n.port, n.raftPort)
	}
	n.URL, n.Raft = "https://"+n.address(n.port), n.address(n.raftPort)
	return n, nil
}

func (n Node) address(port int) string { return net.JoinHostPort(n.Host, strconv.Itoa(port)) }

// bind gives every interface unless the node is on loopback: in a container or
// behind NAT, the address that others dial is not one of the host's own.
func (n Node) bind(port int) string {
	if gateway.IsLoopback(n.Host) {
		return n.address(port)
	}
	return ":" + strconv.Itoa(port)
}
