// Package local runs a cluster of real core processes on loopback, for core
// dev, the demo, drills, benchmarks and tests. It can kill, freeze and
// partition them. No process outlives the cluster's owner, however that ends.
package local

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"strikebook/client"
)

// Config describes a cluster. The zero value is three nodes of this program on
// free ports, in a scratch directory.
type Config struct {
	Program string // the path of core
	// Dir holds each node's data directory and log, and is kept. A cluster
	// that is already there starts again.
	Dir string
	// Scratch is where the scratch directory is made if there is no Dir.
	Scratch string
	Listen  []string // the nodes' client addresses
	FIX     []string // and their FIX addresses
	Flags   []string // more flags for core serve
	// Partitionable sends the nodes' traffic through links that Cut can stop.
	Partitionable bool
}

// Size is how many nodes a cluster starts with.
const Size = 3

// Cluster is for one goroutine at a time, but for what only looks or signals.
type Cluster struct {
	Dir   string
	Nodes []*Node // every node that it has had

	config   Config
	watchdog *watchdog
	asker    *client.Client
	ports    []port
	gates    map[[2]*Node]*gate
	unlink   context.CancelFunc
}

// Start returns a cluster that is ready to trade. The caller must call Close.
func Start(ctx context.Context, config Config) (*Cluster, error) {
	c, err := New(config)
	if err != nil {
		return nil, err
	}
	if err := c.Found(ctx, c.Nodes...); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// New returns a cluster whose nodes have addresses but do not run yet.
func New(config Config) (_ *Cluster, err error) {
	if config.Program == "" {
		if config.Program, err = os.Executable(); err != nil {
			return nil, err
		}
	}
	c := &Cluster{Dir: config.Dir, config: config, unlink: func() {}}
	scratch, raft := "", make([]string, Size)
	if c.Dir == "" {
		if scratch, err = os.MkdirTemp(config.Scratch, scratchPrefix); err != nil {
			return nil, err
		}
		c.Dir = scratch
	} else if raft, err = readAddresses(c.Dir); err != nil {
		return nil, err
	}
	if c.watchdog, err = startWatchdog(config.Program, scratch); err != nil {
		return nil, errors.Join(err, os.RemoveAll(scratch))
	}
	if err := c.lay(raft); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// lay gives the first nodes their addresses.
func (c *Cluster) lay(raft []string) (err error) {
	listen, fix := make([]string, Size), make([]string, Size)
	copy(listen, c.config.Listen)
	copy(fix, c.config.FIX)
	for i := range Size {
		node, err := c.add(listen[i], raft[i], fix[i])
		if err != nil {
			return err
		}
		raft[i] = node.Raft
	}
	if c.asker, err = client.New(client.Config{URLs: URLs(c.Nodes), Timeout: statusTimeout}); err != nil {
		return err
	}
	if c.config.Partitionable {
		if err := c.link(); err != nil {
			return err
		}
	} else {
		c.divert()
	}
	return writeAddresses(c.Dir, raft)
}

// Add returns a node with a new id and new addresses, not yet started.
func (c *Cluster) Add() (*Node, error) { return c.add("", "", "") }

// add takes a free port for each address that is empty. A Raft address is part
// of the membership, so if another program has taken it since the last run, the
// node keeps it as its name and listens elsewhere.
func (c *Cluster) add(listen, raft, fix string) (*Node, error) {
	bound := raft
	if c.reserve(&bound) != nil {
		bound = ""
		if err := c.reserve(&bound); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(c.reserve(&listen), c.reserve(&fix)); err != nil {
		return nil, err
	}
	id := nodeID(len(c.Nodes))
	dir := filepath.Join(c.Dir, id)
	node := &Node{ID: id, URL: "http://" + listen, Raft: cmp.Or(raft, bound), bound: bound, FIX: fix, Dir: dir, Log: dir + ".log", cluster: c}
	c.Nodes = append(c.Nodes, node)
	return node, nil
}

func nodeID(i int) string { return fmt.Sprintf("n%d", i+1) }

// reserve keeps an address until Close, having chosen one if it is empty.
func (c *Cluster) reserve(addr *string) error {
	p, err := reservePort(*addr)
	if err == nil {
		c.ports, *addr = append(c.ports, p), p.addr
	}
	return err
}

// divert tells the nodes where to find those that do not listen at their Raft address.
func (c *Cluster) divert() {
	for _, to := range c.Nodes {
		for _, from := range c.Nodes {
			if to.bound != to.Raft && from != to {
				from.peers = append(from.peers, to.ID+"="+to.bound)
			}
		}
	}
}

// Found starts nodes with --bootstrap naming them all, which a node that
// already has a cluster ignores, and waits until they are ready.
func (c *Cluster) Found(ctx context.Context, founders ...*Node) error {
	for _, node := range founders {
		if err := node.Start(Bootstrap(founders)); err != nil {
			return err
		}
	}
	return c.AwaitReady(ctx)
}

// Bootstrap returns the flag with which these nodes found a cluster.
func Bootstrap(founders []*Node) string {
	members := make([]string, len(founders))
	for i, node := range founders {
		members[i] = node.ID + "=" + node.Raft
	}
	return "--bootstrap=" + strings.Join(members, ",")
}

// URLs returns the nodes' client URLs.
func URLs(nodes []*Node) []string {
	urls := make([]string, len(nodes))
	for i, node := range nodes {
		urls[i] = node.URL
	}
	return urls
}

// Flag returns --cluster for the nodes that are running.
func (c *Cluster) Flag() string { return "--cluster=" + strings.Join(URLs(c.Running()), ",") }

// Client returns a new client of all the nodes, as patient as the cluster's own
// waits. The caller must close it.
func (c *Cluster) Client() *client.Client {
	cl, _ := client.New(client.Config{URLs: URLs(c.Nodes), Timeout: patience}) // the URLs are our own
	return cl
}

// Running returns the nodes that are running.
func (c *Cluster) Running() (nodes []*Node) {
	for _, node := range c.Nodes {
		if node.Running() {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

// spawn starts a process under the watchdog's care.
func (c *Cluster) spawn(cmd *exec.Cmd) (*process, error) {
	if err := startSharingCores(cmd); err != nil {
		return nil, err
	}
	p := &process{Process: cmd.Process, ended: make(chan struct{})}
	c.watchdog.adopt(p.Pid)
	go func() {
		_ = cmd.Wait() // the state tells all
		p.state = cmd.ProcessState
		c.watchdog.forget(p.Pid)
		close(p.ended)
	}()
	return p, nil
}

// Core runs another verb of core, as an operator would, and returns its output.
// When ctx ends, the verb is killed.
func (c *Cluster) Core(ctx context.Context, args ...string) (string, error) {
	var stdout, stderr bytes.Buffer
	cmd := command(c.config.Program, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	p, err := c.spawn(cmd)
	if err != nil {
		return "", err
	}
	defer context.AfterFunc(ctx, func() { _ = p.Kill() })()
	if <-p.ended; ctx.Err() != nil {
		return "", ctx.Err()
	}
	if !p.state.Success() {
		return "", fmt.Errorf("%s (%s)", bytes.TrimSpace(stderr.Bytes()), p.state)
	}
	return stdout.String(), nil
}

// Kill ends all the nodes at the same moment, as a power cut would.
func (c *Cluster) Kill() {
	for _, node := range c.Nodes {
		node.signal(syscall.SIGKILL)
	}
	for _, node := range c.Nodes {
		node.Kill()
	}
}

// Stop closes the nodes cleanly, one after another.
func (c *Cluster) Stop() (err error) {
	for _, node := range c.Nodes {
		err = errors.Join(err, node.Stop())
	}
	return err
}

// Keep makes a scratch directory outlast the cluster.
func (c *Cluster) Keep() { c.watchdog.spareScratch() }

// Close kills whatever still runs, and removes a scratch directory.
func (c *Cluster) Close() error {
	c.Kill()
	c.unlink()
	if c.asker != nil {
		c.asker.Close()
	}
	for _, p := range c.ports {
		p.hold.Close()
	}
	return c.watchdog.dismiss()
}
