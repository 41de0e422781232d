package local

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"strikebook/protocol"
)

const (
	patience     = 90 * time.Second
	pollInterval = 10 * time.Millisecond
)

// ErrDisagree means that nodes at the same seq have different chain hashes.
var ErrDisagree = errors.New("the hashes differ")

// Await polls until check returns nil. It gives up, with the check's last
// complaint, when a node stops by itself or after a minute and a half.
func (c *Cluster) Await(ctx context.Context, check func() error) error {
	for start := time.Now(); ; {
		err := check()
		if err == nil || errors.Is(err, ErrDisagree) {
			return err
		}
		if failure := c.Failure(); failure != nil {
			return failure
		}
		if time.Since(start) > patience {
			return fmt.Errorf("after %s, %w (%s)", patience, err, c.standing(ctx))
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(pollInterval + time.Since(start)/50):
		}
	}
}

// standing says where each running node stands, to explain a wait that failed.
func (c *Cluster) standing(ctx context.Context) string {
	var nodes []string
	for _, node := range c.Running() {
		if s, err := node.Status(ctx); err != nil {
			nodes = append(nodes, node.ID+" does not answer")
		} else {
			nodes = append(nodes, fmt.Sprintf("%s is %s in term %d at entry %d, with leader %q", s.ID, s.Role, s.Term, s.Index, s.Leader))
		}
	}
	return strings.Join(nodes, "; ")
}

// Failure says which nodes have stopped by themselves, and why.
func (c *Cluster) Failure() (err error) {
	for _, node := range c.Nodes {
		err = errors.Join(err, node.Failure())
	}
	return err
}

// AwaitReady waits until every running node can serve.
func (c *Cluster) AwaitReady(ctx context.Context) error {
	return c.Await(ctx, func() error {
		_, err := c.ready(ctx)
		return err
	})
}

func (c *Cluster) ready(ctx context.Context) (statuses []protocol.Status, err error) {
	for _, node := range c.Running() {
		status, err := node.Status(ctx)
		if err != nil {
			return nil, err
		}
		if !status.Ready {
			return nil, fmt.Errorf("%s is not ready: %s", node.ID, status.Problem)
		}
		statuses = append(statuses, status)
	}
	if len(statuses) == 0 {
		return nil, errors.New("no node is running")
	}
	return statuses, c.Failure()
}

// Leader waits until the running nodes follow one of themselves, and returns it.
func (c *Cluster) Leader(ctx context.Context) (leader *Node, err error) {
	err = c.Await(ctx, func() error {
		statuses, err := c.ready(ctx)
		if err != nil {
			return err
		}
		for _, status := range statuses {
			if status.Leader != statuses[0].Leader {
				return errors.New("the nodes follow different leaders")
			}
		}
		for _, leader = range c.Running() {
			if leader.ID == statuses[0].Leader {
				return nil
			}
		}
		return errors.New("no running node leads")
	})
	return leader, err
}

// Agree waits until the running nodes stand at one seq with their history
// whole, and returns their statuses. It gives ErrDisagree if the hashes differ.
func (c *Cluster) Agree(ctx context.Context) (statuses []protocol.Status, err error) {
	err = c.Await(ctx, func() error {
		if statuses, err = c.ready(ctx); err != nil {
			return err
		}
		return compare(statuses)
	})
	return statuses, err
}

// compare returns nil if the nodes stand at one seq with one hash, ErrDisagree
// if they never will, and otherwise what is still to be waited for.
func compare(statuses []protocol.Status) error {
	for _, s := range statuses {
		switch first := statuses[0]; {
		case s.Backfilling:
			return fmt.Errorf("%s is still fetching history", s.ID)
		case s.Seq != first.Seq || s.Epoch != first.Epoch:
			return fmt.Errorf("%s is at seq %d and %s at seq %d", first.ID, first.Seq, s.ID, s.Seq)
		case s.Hash != first.Hash:
			return fmt.Errorf("%w at seq %d: %s has %s, and %s has %s", ErrDisagree, s.Seq, first.ID, first.Hash, s.ID, s.Hash)
		}
	}
	return nil
}
