package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/internal/frame"
	"strikebook/internal/history"
	"strikebook/protocol"
)

// PruneConfig holds the flags of core prune.
type PruneConfig struct {
	Backup string
	// Through is the last command that may go: a seq, a time, or empty for the backup's end.
	Through  string
	Progress io.Writer // may be nil
}

// Pruned says what each member did when asked to prune.
type Pruned []history.Pruned

// Prune verifies a backup by replaying it, then has each member drop the
// history that the backup holds. A member that cannot does not stop the others.
func Prune(ctx context.Context, c *client.Client, cfg PruneConfig) (Pruned, error) {
	if cfg.Backup == "" {
		return nil, cli.Usagef("--backup is missing: only history that a backup holds can be pruned")
	}
	through, err := parsePoint("--through", cfg.Through)
	if err != nil {
		return nil, err
	}
	b, err := history.OpenBackup(vfs.Default, cfg.Backup)
	if errors.Is(err, frame.ErrDamaged) {
		return nil, err
	} else if err != nil {
		return nil, cli.Usage(err)
	}
	request := history.PruneRequest{Backup: b.Window()}
	if request.ThroughSeq, err = through.Last(b); err != nil {
		return nil, err
	}
	status, err := c.Status(ctx)
	if err != nil {
		return nil, err
	}
	if status.Cluster != b.Cluster {
		return nil, fmt.Errorf("%s is a backup of cluster %s, not of %s; nothing was pruned", cfg.Backup, b.Cluster, status.Cluster)
	}
	progress := cli.NewProgress(cfg.Progress, "verifying", 0)
	defer progress.Done()
	if _, err := history.Verify(ctx, b, history.VerifyOptions{Progress: progress.SetSeq}); err != nil {
		return nil, fmt.Errorf("nothing was pruned, because the backup fails verification: %w", err)
	}

	pruned := Pruned{}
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
	if !connect.Answers(ctx, c, member) {
		return done, errors.New("it is unreachable; prune again when it is back")
	}
	err = c.Node(member.URL).Do(ctx, http.MethodPost, "/v1/prune", request, &done)
	return done, err
}
