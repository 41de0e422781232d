package connect

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"strikebook/client"
	"strikebook/internal/history"
	"strikebook/protocol"
)

// Moment is how long one node is given to begin an answer, where another can
// be asked or the verb can do without it.
const Moment = 5 * time.Second

var errSilent = fmt.Errorf("no answer within %s", Moment)

// Answers reports whether a member is up. The leader's word that it is not may be
// out of date, as after a restart, so such a member is asked.
func Answers(ctx context.Context, c *client.Client, m protocol.Member) bool {
	if m.URL == "" {
		return false
	}
	if m.Role != protocol.RoleUnreachable {
		return true
	}
	ctx, cancel := context.WithTimeout(ctx, Moment)
	defer cancel()
	status, err := c.Node(m.URL).Status(ctx)
	return err == nil && status.ID == m.ID // its replacement may have its address
}

// History returns the history of the node that c reaches. Unless cluster is
// empty, a node of any other refuses. Each read keeps a little memory until ctx ends.
func History(ctx context.Context, c *client.Client, cluster string) history.Source {
	return history.Remote(ctx, cluster, func(ctx context.Context, request []byte) (io.ReadCloser, error) {
		ctx, cancel := context.WithCancelCause(ctx)
		defer time.AfterFunc(Moment, func() { cancel(errSilent) }).Stop()
		body, err := c.Download(ctx, "/v1/history?"+string(request))
		if err != nil {
			return nil, cmp.Or(context.Cause(ctx), err)
		}
		return body, nil
	})
}
