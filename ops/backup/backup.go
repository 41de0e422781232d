// Package backup is the verbs that keep an exchange's history, and bring it back
// from a disaster.
//
// [Run] copies a running cluster's history into a directory. [Restore] makes a
// node's directory from such a backup, and [Recover] from the one node that
// survived; both begin a new epoch, for a new cluster. [Prune] drops from the
// nodes what a backup holds, up to a [Snapshot]. docs/backup.md is the manual.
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
	"strikebook/internal/archive"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/protocol"
)

const (
	// followInterval leaves most of a second for the copy itself.
	followInterval = 250 * time.Millisecond
	// noteInterval is how often a follower tells the nodes that it is alive.
	noteInterval = 5 * time.Second
	// onceAttempts allows for a change of leader in the middle of a backup.
	onceAttempts = 8
)

// Config holds the flags of core backup.
type Config struct {
	To string // the backup's directory, which is made if it is missing
	// Follow keeps the backup up with the cluster until the context ends. It
	// outlasts failovers and outages, and fails only for what needs an operator.
	Follow   bool
	Progress io.Writer // also takes warnings; it may be nil
}

// Result says what a backup holds.
type Result struct {
	Dir       string        `json:"dir"`
	Cluster   string        `json:"cluster"`
	Epoch     uint64        `json:"epoch"`
	FirstSeq  uint64        `json:"first_seq"`
	Seq       uint64        `json:"seq"`
	Time      protocol.Time `json:"time"`
	Hash      string        `json:"hash"`
	Snapshots int           `json:"snapshots"`
	Bytes     int64         `json:"bytes"`
	// Added counts the commands that this run has copied.
	Added uint64 `json:"added"`
}

// Run copies what the backup lacks.
func Run(ctx context.Context, c *client.Client, cfg Config) (Result, error) {
	if cfg.To == "" {
		return Result{}, cli.Usagef("--to is missing: name the backup's directory")
	}
	w, err := archive.Open(nil, cfg.To)
	if err != nil {
		return Result{}, err
	}
	defer w.Close()
	k := copier{w, c, slog.New(slog.NewTextHandler(cmp.Or(cfg.Progress, io.Discard), nil))}
	if cfg.Follow {
		err = k.follow(ctx)
	} else {
		progress := cli.NewProgress(cfg.Progress, "copying", 0)
		defer progress.Done()
		w.Progress = progress.SetSeq
		err = k.once(ctx)
	}
	return resultOf(w), err
}

func resultOf(w *archive.Writer) Result {
	b := w.Held()
	head := b.Head()
	r := Result{
		Dir: b.Dir, Cluster: b.Cluster, Epoch: max(head.Epoch, 1),
		FirstSeq: b.Base.Seq + 1, Seq: head.Seq, Time: head.Time, Hash: head.Hash.String(),
		Snapshots: len(b.Snapshots), Added: w.Added(),
	}
	for _, f := range slices.Concat(b.Segments, b.Snapshots) {
		r.Bytes += f.Bytes
	}
	return r
}

// A copier feeds a backup from a cluster.
type copier struct {
	backup  *archive.Writer
	cluster *client.Client
	log     *slog.Logger
}

func (k copier) seq() uint64 { return k.backup.Held().Head().Seq }

// status fails for a node that has no cluster yet, whose empty history would
// pass for another cluster's and end a follower for good.
func (k copier) status(ctx context.Context) (protocol.Status, error) {
	status, err := k.cluster.Status(ctx)
	if err == nil && status.Cluster == "" {
		err = fmt.Errorf("%s has no history to copy yet: %s", status.ID, status.Problem)
	}
	return status, err
}

// round updates the backup from the node that the client favours, which is the
// leader if there is one, or else from any other member.
func (k copier) round(ctx context.Context) (protocol.Status, error) {
	ctx, release := context.WithCancel(ctx) // for connect.History
	defer release()
	status, err := k.status(ctx)
	if err != nil {
		return status, err
	}
	update := func(c *client.Client) error {
		err := k.backup.Update(ctx, connect.History(ctx, c, status.Cluster))
		// A node that is cut off goes on answering, with nothing new.
		if seq := k.seq(); err == nil && seq < status.Seq {
			err = fmt.Errorf("the node gave history up to seq %d, but %s is at seq %d", seq, status.ID, status.Seq)
		}
		return err
	}
	first := update(k.cluster)
	err = first
	for _, member := range reachable(status) {
		if err == nil || hopeless(err) || ctx.Err() != nil {
			break
		}
		err = update(k.cluster.Node(member.URL))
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
	return archive.IsOwnFault(err)
}

// once brings the backup up to every command that the cluster had acknowledged
// when it was called. With no majority to say which those are, it copies what a
// surviving node has confirmed, and logs a warning.
func (k copier) once(ctx context.Context) error {
	status, err := k.cluster.Status(ctx)
	if err != nil {
		return err
	}
	asking, cancel := context.WithTimeout(ctx, connect.Moment)
	acknowledged, err := k.cluster.Classes(asking) // any linearizable read gives the seq
	cancel()
	if hopeless(err) {
		return err
	} else if err != nil && ctx.Err() == nil && status.Cluster != "" {
		k.log.Warn("no majority confirms where history ends, so this backup may lack its last commands", "cause", err)
	}

	for attempt := 1; ; attempt++ {
		if status, err = k.round(ctx); err == nil && k.seq() >= acknowledged.Seq {
			note(ctx, k.cluster)
			return nil
		}
		if err == nil {
			err = fmt.Errorf("the backup has reached seq %d, but the cluster has acknowledged %d", k.seq(), acknowledged.Seq)
		}
		if hopeless(err) || attempt == onceAttempts || status.ID == "" || !pause(ctx) {
			return err
		}
	}
}

func (k copier) follow(ctx context.Context) error {
	var (
		notes   sync.WaitGroup
		noted   time.Time
		trouble = "not begun"
	)
	defer notes.Wait()
	for {
		status, err := k.round(ctx)
		if err == nil && status.Role != protocol.RoleLeader {
			err = errors.New("no leader can be reached")
		}
		seq := k.seq()
		switch {
		case ctx.Err() != nil:
			return nil
		case hopeless(err):
			return err
		case err != nil && err.Error() != trouble:
			trouble = err.Error()
			k.log.Warn("the backup cannot keep up; trying again", "seq", seq, "cause", trouble)
		case err == nil && trouble != "":
			trouble = ""
			k.log.Info("the backup is following the cluster", "dir", k.backup.Held().Dir, "seq", seq)
		}
		if err == nil && time.Since(noted) >= noteInterval {
			noted = time.Now()
			notes.Go(func() { note(ctx, k.cluster) })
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
	_ = c.Do(ctx, http.MethodPost, "/v1/backup-done", nil, nil)
}
