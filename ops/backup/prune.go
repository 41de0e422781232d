package backup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/client"
	"strikebook/internal/history"
	"strikebook/ops/membership"
	"strikebook/protocol"
)

// PruneConfig says what to prune.
type PruneConfig struct {
	FS     vfs.FS // nil means the real disk
	Backup string
	// Through is the last command that may go. Zero is the backup's end.
	Through history.Point
	// Progress, unless nil, is told each seq that has been verified.
	Progress func(seq uint64)
}

// Prune verifies a backup by replaying it, then has each member drop the
// history that the backup holds. A member that cannot does not stop the others.
func Prune(ctx context.Context, c *client.Client, cfg PruneConfig) ([]history.Pruned, error) {
	b, err := history.OpenBackup(cmp.Or(cfg.FS, vfs.Default), cfg.Backup)
	if err != nil {
		return nil, err
	}
	request := history.PruneRequest{Backup: b.Window()}
	if request.ThroughSeq, err = cfg.Through.Last(b); err != nil {
		return nil, err
	}
	status, err := c.Status(ctx)
	if err != nil {
		return nil, err
	}
	if status.Cluster != b.Cluster {
		return nil, fmt.Errorf("%s is a backup of cluster %s, not of %s; nothing was pruned", cfg.Backup, b.Cluster, status.Cluster)
	}
	if _, err := history.Verify(ctx, b, history.VerifyOptions{Progress: cfg.Progress}); err != nil {
		return nil, fmt.Errorf("nothing was pruned, because the backup fails verification: %w", err)
	}

	pruned := []history.Pruned{}
	for _, member := range status.Members {
		done, failure := pruneMember(ctx, c, member, request)
		if failure != nil {
			err = errors.Join(err, fmt.Errorf("%s was not pruned: %w", member.ID, failure))
			continue
		}
		pruned = append(pruned, done)
	}
	return pruned, err
}

func pruneMember(ctx context.Context, c *client.Client, member protocol.Member, request history.PruneRequest) (done history.Pruned, err error) {
	if !membership.Answers(ctx, c, member) {
		return done, errors.New("it is unreachable; prune again when it is back")
	}
	err = c.Node(member.URL).Do(ctx, http.MethodPost, "/v1/prune", request, &done)
	return done, err
}
