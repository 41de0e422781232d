// Package drill rehearses disasters. Each drill starts a scratch cluster of real
// processes, puts it under load, does it harm, recovers it with the verbs that
// an operator would use, and then audits every node's journal against what the
// client was told.
//
// To add a drill, write its play and add a row to All.
package drill

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"strikebook/internal/local"
)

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

// All lists the drills, mildest first.
var All = []Drill{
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

// Pick returns the named drills, or all of them for no names.
func Pick(names []string) (drills []Drill, err error) {
	if len(names) == 0 {
		return All, nil
	}
	for _, name := range names {
		at := slices.IndexFunc(All, func(d Drill) bool { return d.Name == strings.ToLower(name) })
		if at < 0 {
			return nil, fmt.Errorf("there is no drill %q; the drills are %s", name, strings.Join(Names(), ", "))
		}
		drills = append(drills, All[at])
	}
	return drills, nil
}

// Names returns the names of all drills.
func Names() (names []string) {
	for _, d := range All {
		names = append(names, d.Name)
	}
	return names
}
