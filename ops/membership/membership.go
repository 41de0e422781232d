// Package membership changes a cluster's members from outside, and waits until
// a change has taken effect. It is what "core member" runs. The leader decides
// what is safe; nothing here does.
package membership

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"strikebook/client"
	"strikebook/internal/admin"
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

// Answers reports whether a member is up. The leader's word that it is not may be
// out of date, as after a restart, so such a member is asked, and given a moment.
func Answers(ctx context.Context, c *client.Client, m protocol.Member) bool {
	const moment = 5 * time.Second
	if m.URL == "" {
		return false
	}
	if m.Role != protocol.RoleUnreachable {
		return true
	}
	ctx, cancel := context.WithTimeout(ctx, moment)
	defer cancel()
	status, err := c.Node(m.URL).Status(ctx)
	return err == nil && status.ID == m.ID // its replacement may have its address
}

// Add makes a running node a member, or changes one's vote or address. It
// returns once the node has caught up, has its vote unless it is a standby,
// and whichever member it replaces has left. Meanwhile it calls waiting
// with the member as it stands. If ctx ends first, the cluster still goes on.
func Add(ctx context.Context, c *client.Client, joiner admin.Joiner, waiting func(protocol.Member)) (protocol.Status, error) {
	if err := propose(ctx, c, joiner); err != nil {
		return protocol.Status{}, err
	}
	wanted := protocol.SuffrageVoter
	if joiner.Standby {
		wanted = protocol.SuffrageStandby
	}
	return await(ctx, c, func(status protocol.Status) bool {
		member, listed := find(status, joiner.ID)
		if listed {
			waiting(member)
		}
		_, lingers := find(status, joiner.Replaces)
		return member.Suffrage == wanted && member.Role != protocol.RoleUnreachable && member.Lag <= caughtUpLag && !lingers
	})
}

// propose asks again for a moment after a conflict, which is also what the
// leader says of a node that has been started and is not listening yet.
func propose(ctx context.Context, c *client.Client, joiner admin.Joiner) error {
	const startupGrace = 3 * time.Second
	for start := time.Now(); ; time.Sleep(pollInterval) {
		err := c.Do(ctx, http.MethodPost, "/v1/members", joiner, nil)
		if refusal, ok := errors.AsType[*protocol.Error](err); !ok || refusal.Code != protocol.CodeConflict || time.Since(start) > startupGrace {
			return err
		}
	}
}

// Remove takes a member out of the cluster.
func Remove(ctx context.Context, c *client.Client, id string) (protocol.Status, error) {
	if err := c.Do(ctx, http.MethodDelete, "/v1/members/"+url.PathEscape(id), nil, nil); err != nil {
		return protocol.Status{}, err
	}
	return await(ctx, c, func(status protocol.Status) bool {
		_, listed := find(status, id)
		return !listed
	})
}

// Transfer makes a member the leader; with no id, the one that is furthest on.
func Transfer(ctx context.Context, c *client.Client, id string) (protocol.Status, error) {
	if err := c.Do(ctx, http.MethodPost, "/v1/leader", map[string]string{"id": id}, nil); err != nil {
		return protocol.Status{}, err
	}
	status, err := await(ctx, c, func(status protocol.Status) bool { // until the old leader is known to have stepped down
		return !slices.ContainsFunc(status.Members, func(m protocol.Member) bool { return (m.Role == protocol.RoleLeader) != (m.ID == status.Leader) })
	})
	if err == nil && id != "" && status.Leader != id {
		err = fmt.Errorf("%s won the election that followed, not %s; try again", status.Leader, id)
	}
	return status, err
}

// await polls until a node that has a leader reports what done wants.
func await(ctx context.Context, c *client.Client, done func(protocol.Status) bool) (protocol.Status, error) {
	for {
		status, err := c.Status(ctx)
		if err != nil || status.Ready && done(status) {
			return status, err
		}
		select {
		case <-ctx.Done():
			return status, ctx.Err()
		case <-time.After(pollInterval):
		}
	}
}
