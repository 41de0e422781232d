package local

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"strikebook/internal/cli"
	"strikebook/protocol"
)

const (
	stopTimeout   = 30 * time.Second
	statusTimeout = time.Second
)

// These mark the Failure of a node that did not choose to stop.
var (
	ErrKilled  = errors.New("was stopped from outside")
	ErrCrashed = errors.New("crashed")
)

// Node is one member: its addresses and directory, and its process if it has one.
type Node struct {
	ID, URL, Raft, FIX string
	Dir, Log           string

	cluster *Cluster
	bound   string   // where it listens for other nodes: Raft, unless that was taken
	peers   []string // id=address for each node that it does not dial at Raft
	process atomic.Pointer[process]
}

type process struct {
	*os.Process
	ended chan struct{}
	state *os.ProcessState // set before ended closes
	// expected says that the owner ended or froze it, so nobody should wait for it.
	expected atomic.Bool
}

// command prepares a run of core that takes no settings from this process's
// environment, and that Ctrl-C does not reach: the owner stops things in order.
func command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, cli.EnvPrefix) })
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd
}

// Start runs core serve on the node's directory, with any further flags.
func (n *Node) Start(flags ...string) error {
	args := []string{
		"serve", "--id", n.ID, "--data", n.Dir, "--listen", strings.TrimPrefix(n.URL, "http://"),
		"--raft", n.bound, "--raft-advertise", n.Raft, "--fix", n.FIX,
	}
	if len(n.peers) > 0 {
		args = append(args, "--peer", strings.Join(n.peers, ","))
	}
	log, err := os.OpenFile(n.Log, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := command(n.cluster.config.Program, slices.Concat(args, n.cluster.config.Flags, flags)...)
	cmd.Stdout, cmd.Stderr = log, log
	p, err := n.cluster.spawn(cmd)
	if err != nil {
		return fmt.Errorf("starting %s: %w", n.ID, err)
	}
	n.process.Store(p)
	return nil
}

// PID returns the id of the node's latest process. It must have been started.
func (n *Node) PID() int { return n.process.Load().Pid }

func (n *Node) signal(sig syscall.Signal) *process {
	p := n.process.Load()
	if p != nil {
		p.expected.Store(sig != syscall.SIGCONT)
		_ = p.Signal(sig) // it may have ended already
	}
	return p
}

// Kill ends the node with SIGKILL, and returns when it is gone.
func (n *Node) Kill() {
	if p := n.signal(syscall.SIGKILL); p != nil {
		<-p.ended
	}
}

// Freeze suspends the node with SIGSTOP.
func (n *Node) Freeze() { n.signal(syscall.SIGSTOP) }

// Thaw lets a frozen node go on.
func (n *Node) Thaw() { n.signal(syscall.SIGCONT) }

// Stop ends the node with SIGTERM. It is an error if the node does not close cleanly.
func (n *Node) Stop() error {
	if !n.Running() {
		return nil
	}
	p := n.signal(syscall.SIGTERM)
	select {
	case <-p.ended:
	case <-time.After(stopTimeout):
		n.Kill()
		return fmt.Errorf("%s was still running %s after SIGTERM", n.ID, stopTimeout)
	}
	if !p.state.Success() {
		return n.lastWords(p)
	}
	return nil
}

// Running reports whether the node has been started, and has not ended or been frozen.
func (n *Node) Running() bool {
	p := n.process.Load()
	return p != nil && !p.expected.Load() && n.Failure() == nil
}

// Failure says why the node ended by itself. It is nil if it has not.
func (n *Node) Failure() error {
	if p := n.process.Load(); p != nil && !p.expected.Load() {
		select {
		case <-p.ended:
			return n.lastWords(p)
		default:
		}
	}
	return nil
}

// lastWords quotes the end of the log, since a scratch directory will not last.
func (n *Node) lastWords(p *process) error {
	if status, ok := p.state.Sys().(syscall.WaitStatus); ok && (status == 0 || status.Signaled()) {
		return fmt.Errorf("%s %w (%s)", n.ID, ErrKilled, p.state)
	}
	text, _ := os.ReadFile(n.Log) // without a log there is still the exit status
	log := strings.TrimSpace(string(text))
	if at := max(strings.LastIndex(log, "\npanic: "), strings.LastIndex(log, "\nfatal error: ")); at >= 0 {
		return fmt.Errorf("%s %w: %.2000s", n.ID, ErrCrashed, log[at+1:])
	}
	last := log[strings.LastIndexByte(log, '\n')+1:]
	if at := strings.LastIndex(log, "core serve: "); at >= 0 {
		last = log[at:]
	}
	return fmt.Errorf("%s stopped (%s): %s", n.ID, p.state, last)
}

// Status asks the node itself.
func (n *Node) Status(ctx context.Context) (protocol.Status, error) {
	return n.cluster.asker.Node(n.URL).Status(ctx)
}
