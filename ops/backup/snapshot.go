package backup

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"

	"strikebook/client"
	"strikebook/internal/admin"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/protocol"
)

// SnapshotConfig holds the argument of core snapshot.
type SnapshotConfig struct {
	Node     string    // empty for each member that is up
	Progress io.Writer // is told of each member that is passed over, unless it is nil
}

// Snapshotted describes the snapshot that one member took.
type Snapshotted admin.SnapshotInfo

// Snapshot has members take a snapshot, one after another. With an error it
// returns those that were taken before it.
func Snapshot(ctx context.Context, c *client.Client, cfg SnapshotConfig) (taken []Snapshotted, err error) {
	status, err := c.Status(ctx)
	if err != nil {
		return nil, err
	}
	members := slices.DeleteFunc(status.Members, func(m protocol.Member) bool { return cfg.Node != "" && m.ID != cfg.Node })
	if len(members) == 0 {
		return nil, fmt.Errorf("%s knows of no such member; %s", status.ID, cmp.Or(status.Problem, "core status lists them"))
	}
	for _, member := range members {
		if cfg.Node == "" && !connect.Answers(ctx, c, member) {
			cli.Notef(cfg.Progress, "%s is unreachable, and takes no snapshot", member.ID)
			continue
		}
		var info Snapshotted
		if err := c.Node(member.URL).Do(ctx, http.MethodPost, "/v1/snapshot", nil, &info); err != nil {
			return taken, fmt.Errorf("%s: %w", member.ID, err)
		}
		taken = append(taken, info)
	}
	return taken, nil
}
