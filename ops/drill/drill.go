// Package drill rehearses disasters. Each drill starts a scratch cluster of real
// processes, puts it under load, does it harm, recovers it with the verbs that
// an operator would use, and then audits every node's journal against what the
// client was told.
//
// To add a drill, write its play and add a row to all.
package drill

import (
	"cmp"
	"context"
	"io"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/internal/load"
	"strikebook/internal/local"
)

const maxRate = 100_000

// Config holds the arguments and flags of core drill.
type Config struct {
	Names   []string // none means all
	Scratch string   // where scratch directories go
	Keep    bool     // leaves the directory of a drill that fails
	From    string   // a backup to rehearse on a copy of; empty for a new exchange
	Rate    int      // commands a second of load
	// RTO bounds the time without an acknowledgment. RPO bounds how long before
	// a disaster the first lost command may have been acknowledged.
	RTO, RPO time.Duration
	Progress io.Writer // is told of each drill as it starts, unless it is nil
}

// Drill is one disaster and the way back from it.
type Drill struct {
	Name  string `json:"name"`
	About string `json:"about"`
	// MayLose says that acknowledged commands may be lost, if that is reported.
	MayLose bool `json:"may_lose"`

	partitions bool
	// play calls strike just before the harm, and returns when three nodes run again.
	play func(*stage, context.Context) error
}

// Drills is a list of drills, which prints as a table.
type Drills []Drill

// all lists the drills, mildest first.
var all = Drills{
	{Name: "rolling-restart", About: "each node in turn is stopped and started", play: (*stage).rollingRestart},
	{Name: "leader-killed", About: "the leader is killed with SIGKILL in mid-auction", play: (*stage).leaderKilled},
	{Name: "fix-failover", About: "the leader is killed ten times under FIX sessions", play: (*stage).fixFailover},
	{Name: "leader-frozen", About: "the leader is frozen with SIGSTOP, and thawed later", play: (*stage).leaderFrozen},
	{Name: "partition", About: "the leader is cut off from its peers, both ways", partitions: true, play: partition(local.Inbound | local.Outbound)},
	{Name: "partition-inbound", About: "the leader can send to its peers, but hears nothing", partitions: true, play: partition(local.Inbound)},
	{Name: "partition-outbound", About: "the leader hears its peers, but cannot send", partitions: true, play: partition(local.Outbound)},
	{Name: "all-killed", About: "all three nodes are killed at once", play: (*stage).allKilled},
	{Name: "lost-disk", About: "the leader loses its disk, and a new node replaces it", play: (*stage).lostDisk},
	{Name: "corrupt-snapshot", About: "a node restarts with its newest snapshot damaged", play: (*stage).corruptSnapshot},
	{Name: "corrupt-journal", About: "a node restarts with its journal damaged, and is replaced", play: (*stage).corruptJournal},
	{Name: "lost-majority", About: "two nodes are lost for good; core recover rebuilds from the third", MayLose: true, play: (*stage).lostMajority},
	{Name: "lost-site", About: "all nodes are lost for good; core restore rebuilds from a backup", MayLose: true, play: (*stage).lostSite},
}

// List returns the named drills, or all of them for no names.
func List(names ...string) (drills Drills, err error) {
	if len(names) == 0 {
		return slices.Clone(all), nil
	}
	for _, name := range names {
		at := slices.IndexFunc(all, func(d Drill) bool { return d.Name == strings.ToLower(name) })
		if at < 0 {
			return nil, cli.Usagef("there is no drill %q; the drills are:\n%s", name, all)
		}
		drills = append(drills, all[at])
	}
	return drills, nil
}

// Run plays drills one after another, on copies of this program, which must be
// core. A drill that fails is in the report, and is no error.
func Run(ctx context.Context, cfg Config) (Report, error) {
	drills, err := List(cfg.Names...)
	if err = cmp.Or(err, cfg.check()); err != nil {
		return Report{}, err
	}
	report := Report{
		Passed: true, Version: cli.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH,
		From: cfg.From, Rate: cfg.Rate, RTO: load.Millis(cfg.RTO), RPO: load.Millis(cfg.RPO),
	}
	for _, d := range drills {
		cli.Notef(cfg.Progress, "%s: %s", d.Name, d.About)
		result := d.run(ctx, cfg)
		if ctx.Err() != nil {
			return Report{}, ctx.Err()
		}
		report.Drills, report.Passed = append(report.Drills, result), report.Passed && result.Passed
	}
	return report, nil
}

func (cfg Config) check() error {
	if cfg.RTO <= 0 || cfg.RPO < 0 || cfg.Rate < 1 || cfg.Rate > maxRate {
		return cli.Usagef("--rto must be above zero, --rpo at least zero, and --rate from 1 to %d", maxRate)
	}
	if cfg.From != "" {
		if _, err := history.OpenBackup(vfs.Default, cfg.From); err != nil {
			return cli.Usagef("--from: %w", err)
		}
	}
	return nil
}
