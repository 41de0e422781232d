package backup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"sync"
	"time"

	"strikebook/client"
	"strikebook/internal/history"
	"strikebook/protocol"
)

const (
	// followInterval leaves most of a second for the copy itself.
	followInterval = 250 * time.Millisecond
	// answerTimeout is how long one node may take to begin an answer, before
	// the next is asked.
	answerTimeout = 5 * time.Second
	// noteInterval is how often a follower tells the nodes that it is alive.
	noteInterval = 5 * time.Second
	// onceAttempts allows for a change of leader in the middle of a backup.
	onceAttempts = 8
)

var errSilent = fmt.Errorf("no answer within %s", answerTimeout)

// Remote returns the history of the node that c reaches.
func Remote(ctx context.Context, c *client.Client, cluster string) history.Source {
	return history.Remote(ctx, cluster, func(ctx context.Context, request []byte) (io.ReadCloser, error) {
		ctx, cancel := context.WithCancelCause(ctx)
		defer time.AfterFunc(answerTimeout, func() { cancel(errSilent) }).Stop()
		body, err := c.Open(ctx, "/v1/history?"+string(request))
		if err != nil {
			defer cancel(nil)
			return nil, cmp.Or(context.Cause(ctx), err)
		}
		return answer{body, cancel}, nil
	})
}

type answer struct {
	io.ReadCloser
	cancel context.CancelCauseFunc
}

func (a answer) Close() error {
	defer a.cancel(nil)
	return a.ReadCloser.Close()
}

// round updates the backup from the node that the client favours, which is the
// leader if there is one, or else from any other member.
func (w *Writer) round(ctx context.Context, c *client.Client) (protocol.Status, error) {
	status, err := c.Status(ctx)
	if err != nil {
		return status, err
	}
	update := func(c *client.Client) error {
		err := w.Update(ctx, Remote(ctx, c, status.Cluster))
		// A node that is cut off goes on answering, with nothing new.
		if seq := w.backup.Head().Seq; err == nil && seq < status.Seq {
			err = fmt.Errorf("the node gave history up to seq %d, but %s is at seq %d", seq, status.ID, status.Seq)
		}
		return err
	}
	first := update(c)
	err = first
	for _, member := range reachable(status) {
		if err == nil || hopeless(err) || ctx.Err() != nil {
			break
		}
		err = update(c.Node(member.URL))
	}
	if err == nil || hopeless(err) {
		return status, err
	}
	return status, first
}

// reachable returns the members that answer, the furthest on first.
func reachable(status protocol.Status) []protocol.Member {
	members := slices.DeleteFunc(slices.Clone(status.Members), func(m protocol.Member) bool {
		return m.Role == protocol.RoleUnreachable || m.URL == ""
	})
	slices.SortStableFunc(members, func(a, b protocol.Member) int { return cmp.Compare(b.Seq, a.Seq) })
	return members
}

// hopeless says whether an error needs an operator.
func hopeless(err error) bool {
	if refusal, ok := errors.AsType[*protocol.Error](err); ok {
		return refusal.Code == protocol.CodeUnauthorized || refusal.Code == protocol.CodeForbidden
	}
	return isTarget(err)
}

// Once brings the backup up to every command that the cluster had acknowledged
// when it was called. With no majority to say which those are, it copies what a
// surviving node has confirmed, and logs a warning.
func (w *Writer) Once(ctx context.Context, c *client.Client, log *slog.Logger) error {
	status, err := c.Status(ctx)
	if err != nil {
		return err
	}
	asking, cancel := context.WithTimeout(ctx, answerTimeout)
	acknowledged, err := c.Classes(asking) // any linearizable read gives the seq
	cancel()
	if hopeless(err) {
		return err
	} else if err != nil && ctx.Err() == nil {
		log.Warn("no majority confirms where history ends, so this backup may lack its last commands", "cause", err)
	}

	for attempt := 1; ; attempt++ {
		if status, err = w.round(ctx, c); err == nil && w.backup.Head().Seq >= acknowledged.Seq {
			note(ctx, c)
			return nil
		}
		if err == nil {
			err = fmt.Errorf("the backup has reached seq %d, but the cluster has acknowledged %d", w.backup.Head().Seq, acknowledged.Seq)
		}
		if hopeless(err) || attempt == onceAttempts || status.ID == "" || !pause(ctx) {
			return err
		}
	}
}

// Follow keeps the backup up with the cluster until ctx ends. It outlasts
// failovers and outages, and returns only an error that needs an operator.
func (w *Writer) Follow(ctx context.Context, c *client.Client, log *slog.Logger) error {
	var (
		notes   sync.WaitGroup
		noted   time.Time
		trouble = "not begun"
	)
	defer notes.Wait()
	for {
		status, err := w.round(ctx, c)
		if err == nil && status.Role != protocol.RoleLeader {
			err = errors.New("no leader can be reached")
		}
		seq := w.backup.Head().Seq
		switch {
		case ctx.Err() != nil:
			return nil
		case hopeless(err):
			return err
		case err != nil && err.Error() != trouble:
			trouble = err.Error()
			log.Warn("the backup cannot keep up; trying again", "seq", seq, "cause", trouble)
		case err == nil && trouble != "":
			trouble = ""
			log.Info("the backup is following the cluster", "dir", w.backup.Dir, "seq", seq)
		}
		if err == nil && time.Since(noted) >= noteInterval {
			noted = time.Now()
			notes.Go(func() { note(ctx, c) })
		}
		if !pause(ctx) {
			return nil
		}
	}
}

func pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(followInterval):
		return true
	}
}

// note tells the cluster that the backup is up to date, for the metric of its
// age. A cluster that does not hear of it raises the alert that it should.
func note(ctx context.Context, c *client.Client) {
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	_ = c.Do(ctx, http.MethodPost, "/v1/backup", nil, nil)
}
