// Package membership changes a cluster's members from outside, and waits until
// a change has taken effect. It is core member and core ready. The leader decides
// what is safe; nothing here does.
package membership

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"strikebook/client"
	"strikebook/internal/admin"
	"strikebook/internal/cli"
	"strikebook/protocol"
)

const (
	pollInterval = 100 * time.Millisecond
	// caughtUpLag is not zero, since members hear of each other a moment late.
	caughtUpLag = 100_000
)

// find returns a member from a status.
func find(status protocol.Status, id string) (protocol.Member, bool) {
	i := slices.IndexFunc(status.Members, func(m protocol.Member) bool { return m.ID == id })
	if i < 0 {
		return protocol.Member{}, false
	}
	return status.Members[i], true
}

// Config holds the arguments of core member add, promote and replace.
type Config struct {
	ID       string
	Address  string    // of its Raft port; empty keeps a member's own
	Standby  bool      // it keeps a copy and never votes
	Replaces string    // the member to remove once it has caught up
	Progress io.Writer // may be nil
}

// Result gives the members as a verb has left them.
type Result struct {
	Leader  string            `json:"leader"`
	Members []protocol.Member `json:"members"`
}

func (r Result) String() string {
	table := cli.NewTable("ID", "SUFFRAGE", "ROLE", ">LAG", "RAFT", "URL")
	for _, m := range r.Members {
		table.Row(m.ID, m.Suffrage, m.Role, cli.Count(m.Lag), m.Address, m.URL)
	}
	return table.String()
}

// List gives the members as they are, even with no leader.
func List(ctx context.Context, c *client.Client) (Result, error) {
	status, err := c.Status(ctx)
	return Result{status.Leader, status.Members}, err
}

// Add makes a running node a member, or changes one's vote or address. It
// returns once the node has caught up, has its vote unless it is a standby,
// and whichever member it replaces has left. If ctx ends first, the cluster
// still goes on.
func Add(ctx context.Context, c *client.Client, cfg Config) (Result, error) {
	joiner := admin.Joiner{ID: cfg.ID, Address: cfg.Address, Standby: cfg.Standby, Replaces: cfg.Replaces}
	if err := propose(ctx, c, joiner); err != nil {
		return Result{}, err
	}
	wanted := protocol.SuffrageVoter
	if joiner.Standby {
		wanted = protocol.SuffrageStandby
	}
	now, start := rate.Sometimes{Interval: 2 * time.Second}, time.Now()
	return await(ctx, c, func(status protocol.Status) bool {
		member, listed := find(status, joiner.ID)
		if listed && time.Since(start) > time.Second {
			now.Do(func() {
				cli.Notef(cfg.Progress, "%s (%s, %s) is %s behind; Ctrl-C stops only this waiting", member.ID, member.Suffrage, member.Role, cli.Plural(member.Lag, "command"))
			})
		}
		_, lingers := find(status, joiner.Replaces)
		return member.Suffrage == wanted && member.Role != protocol.RoleUnreachable && member.Lag <= caughtUpLag && !lingers
	})
}

// propose asks again for a moment after a conflict, which is also what the
// leader says of a node that has been started and is not listening yet. It does
// so too if a change of leader hid the outcome, since a repeat changes nothing.
func propose(ctx context.Context, c *client.Client, joiner admin.Joiner) error {
	const startupGrace = 3 * time.Second
	for start := time.Now(); ; time.Sleep(pollInterval) {
		err := c.Do(ctx, http.MethodPost, "/v1/members", joiner, nil)
		if refusal, ok := errors.AsType[*protocol.Error](err); !ok || refusal.Code != protocol.CodeConflict && !refusal.Unknown || time.Since(start) > startupGrace {
			return err
		}
	}
}

// Remove takes a member out of the cluster.
func Remove(ctx context.Context, c *client.Client, id string) (Result, error) {
	if err := c.Do(ctx, http.MethodDelete, "/v1/members/"+url.PathEscape(id), nil, nil); err != nil {
		return Result{}, err
	}
	return await(ctx, c, func(status protocol.Status) bool {
		_, listed := find(status, id)
		return !listed
	})
}

// Transfer makes a member the leader; with no id, the one that is furthest on.
func Transfer(ctx context.Context, c *client.Client, id string) (Result, error) {
	if err := c.Do(ctx, http.MethodPost, "/v1/leader", map[string]string{"id": id}, nil); err != nil {
		return Result{}, err
	}
	result, err := await(ctx, c, func(status protocol.Status) bool { // until the old leader is known to have stepped down
		return !slices.ContainsFunc(status.Members, func(m protocol.Member) bool { return (m.Role == protocol.RoleLeader) != (m.ID == status.Leader) })
	})
	if err == nil && id != "" && result.Leader != id {
		err = fmt.Errorf("%s won the election that followed, not %s; try again", result.Leader, id)
	}
	return result, err
}

// await polls until a node that has a leader reports what done wants.
func await(ctx context.Context, c *client.Client, done func(protocol.Status) bool) (Result, error) {
	for {
		status, err := c.Status(ctx)
		if err != nil || status.Ready && done(status) {
			return Result{status.Leader, status.Members}, err
		}
		select {
		case <-ctx.Done():
			return Result{}, ctx.Err()
		case <-time.After(pollInterval):
		}
	}
}
