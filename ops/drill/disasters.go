package drill

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/history"
	"strikebook/internal/local"
	"strikebook/protocol"
)

// The drills in this file lose a majority of the disks, and so begin a new epoch.

func (s *stage) lostMajority(ctx context.Context) error {
	leader, err := s.cluster.Leader(ctx)
	if err != nil {
		return err
	}
	followers := slices.DeleteFunc(s.cluster.Running(), func(n *local.Node) bool { return n == leader })
	survivor := followers[0]
	s.strike()
	if err := errors.Join(destroy(leader), destroy(followers[1]), survivor.Stop()); err != nil {
		return err
	}
	kept, err := s.rebuild(ctx, "recover", "--data", survivor.Dir)
	if err != nil {
		return err
	}
	s.result.KeptSeq = protocol.Some(kept)
	if err := s.cluster.Found(ctx, survivor); err != nil {
		return err
	}
	for range local.Size - 1 {
		if err := s.admit(ctx, "add"); err != nil {
			return err
		}
	}
	return nil
}

func (s *stage) lostSite(ctx context.Context) error {
	backup := filepath.Join(s.cluster.Dir, "backup")
	stopBackup, err := s.followWithBackup(ctx, backup)
	if err != nil {
		return err
	}
	nodes := s.cluster.Running()
	s.strike()
	s.cluster.Kill()
	if err := stopBackup(); err != nil {
		return err
	}
	for _, node := range nodes {
		if err := destroy(node); err != nil {
			return err
		}
	}
	kept, err := s.restore(ctx, backup, s.spares)
	if err != nil {
		return err
	}
	s.result.KeptSeq = protocol.Some(kept)
	return s.cluster.Found(ctx, s.spares...)
}

// followWithBackup returns once core backup --follow has kept pace for a while.
// Stop kills it wherever it is.
func (s *stage) followWithBackup(ctx context.Context, dir string) (stop func() error, err error) {
	args := []string{"backup", "--to", dir, s.cluster.Flag(), patient}
	if _, err := s.cluster.Core(ctx, args...); err != nil {
		return nil, err
	}
	following, kill := context.WithCancel(ctx)
	ended := make(chan error, 1)
	go func() {
		_, err := s.cluster.Core(following, append(args, "--follow")...)
		ended <- err
	}()
	stop = func() error {
		kill()
		if err := <-ended; !errors.Is(err, context.Canceled) {
			return errors.Join(errors.New("the backup stopped following"), err)
		}
		return nil
	}
	for range 2 {
		status, err := s.client.Status(ctx)
		if err == nil {
			err = s.cluster.Await(ctx, func() error { return holds(dir, status.Seq) })
		}
		if err == nil {
			err = s.awaitTrading(ctx)
		}
		if err != nil {
			return nil, errors.Join(err, stop())
		}
	}
	return stop, nil
}

func holds(backup string, seq uint64) error {
	manifest, err := history.ReadManifest(vfs.Default, backup)
	if err == nil && manifest.Head().Seq < seq {
		err = fmt.Errorf("the backup has not reached seq %d", seq)
	}
	return err
}
