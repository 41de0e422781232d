package drill

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"

	"strikebook/internal/history"
	"strikebook/internal/local"
)

// The drills in this file harm one node's disk. The other two must carry on.

func (s *stage) lostDisk(ctx context.Context) error {
	founders := s.cluster.Running()
	leader, err := s.cluster.Leader(ctx)
	if err != nil {
		return err
	}
	s.strike()
	if err := destroy(leader); err != nil {
		return err
	}
	if err := s.awaitTrading(ctx); err != nil {
		return err
	}
	// Its service manager starts it again, with --bootstrap still in the unit file.
	if refused, err := s.tryStart(ctx, leader, local.Bootstrap(founders)); err != nil {
		return err
	} else if refused == nil {
		return fmt.Errorf("%s rejoined under its old id, though it has forgotten its votes", leader.ID)
	}
	s.result.note("with an empty disk, %s refused to rejoin under its old id", leader.ID)
	return s.replace(ctx, leader)
}

// tryStart starts a node, and waits until it is ready or has stopped itself.
func (s *stage) tryStart(ctx context.Context, node *local.Node, flags ...string) (refused, err error) {
	if err := node.Start(flags...); err != nil {
		return nil, err
	}
	err = s.cluster.AwaitReady(ctx)
	if refused = node.Failure(); refused == nil {
		return nil, err
	}
	node.Kill() // it is no longer expected to run
	if errors.Is(refused, local.ErrCrashed) {
		return nil, refused
	}
	return refused, nil
}

func (s *stage) corruptSnapshot(ctx context.Context) error {
	leader, err := s.cluster.Leader(ctx)
	if err != nil {
		return err
	}
	for range 2 {
		if err := s.client.Node(leader.URL).Do(ctx, http.MethodPost, "/v1/snapshot", nil, nil); err != nil {
			return err
		}
		if err := s.awaitTrading(ctx); err != nil {
			return err
		}
	}
	s.strike()
	leader.Kill()
	newest, err := newestSnapshot(leader.Dir)
	if err != nil {
		return err
	}
	if err := damage(newest); err != nil {
		return err
	}
	s.result.note("%s came back by itself, without the damaged snapshot", leader.ID)
	return s.restart(ctx, leader)
}

func newestSnapshot(dir string) (string, error) {
	source, err := history.Open(nil, dir)
	if err != nil {
		return "", err
	}
	defer source.Close()
	held, err := source.Describe()
	if err != nil || len(held.Snapshots) == 0 {
		return "", errors.Join(fmt.Errorf("%s has no snapshot", dir), err)
	}
	return held.Snapshots[len(held.Snapshots)-1].Name, nil
}

func (s *stage) corruptJournal(ctx context.Context) error {
	leader, err := s.cluster.Leader(ctx)
	if err != nil {
		return err
	}
	s.strike()
	leader.Kill()
	// The write-ahead logs hold the newest entries, which a node must read to start.
	logs, err := filepath.Glob(filepath.Join(leader.Dir, "journal", "*.log"))
	if err != nil || len(logs) == 0 {
		return errors.Join(fmt.Errorf("%s has no write-ahead log", leader.Dir), err)
	}
	if err := damage(slices.Max(logs)); err != nil {
		return err
	}
	refused, err := s.tryStart(ctx, leader)
	if err != nil {
		return err
	} else if refused == nil {
		return fmt.Errorf("%s started on a damaged journal", leader.ID)
	}
	s.result.note("%s refused to start on the damaged journal", leader.ID)
	return s.replace(ctx, leader)
}

// damage flips one bit a few kilobytes into a file, or halfway into a short one.
func damage(path string) error {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	start := make([]byte, 8000)
	n, err := file.Read(start)
	if err != nil {
		return fmt.Errorf("reading %s: %w", path, err)
	}
	_, err = file.WriteAt([]byte{start[n/2] ^ 1}, int64(n/2))
	return err
}
