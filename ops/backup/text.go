package backup

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"strikebook/internal/cli"
)

func (r Result) String() string {
	if r.Seq < r.FirstSeq {
		return fmt.Sprintf("%s holds no commands yet\n", cli.Safe(r.Dir))
	}
	return fmt.Sprintf("%s holds seq %d to %d (%s), hash %s, epoch %d\nadded %s; now %s and %s\n",
		cli.Safe(r.Dir), r.FirstSeq, r.Seq, r.Time, cli.ShortHash(r.Hash), r.Epoch,
		cli.Plural(r.Added, "command"), cli.Plural(r.Snapshots, "snapshot"), cli.Plural(r.Bytes, "byte"))
}

func (e Epoch) stands() string {
	return fmt.Sprintf("seq %d (%s), hash %s, in the new epoch %d\norigin: %s\n", e.Seq, e.Time, cli.ShortHash(e.Hash), e.Epoch, cli.Safe(e.Origin))
}

func (e Epoch) serve(id string) string {
	return fmt.Sprintf("  core serve --id %s --data %s --listen ADDR --raft ADDR --bootstrap %[1]s=ADDR", cli.Safe(id), cli.Safe(e.Dir))
}

func (r Restored) String() string {
	var text strings.Builder
	for _, problem := range r.Damaged {
		fmt.Fprintf(&text, "did without %s\n", cli.Safe(problem))
	}
	fmt.Fprintf(&text, "verified, and restored %s to %s", cli.Safe(r.Dir), r.stands())
	if r.LeftOut > 0 {
		fmt.Fprintf(&text, "left out: the backup's last %s\n", cli.Plural(r.LeftOut, "command"))
	}
	text.WriteString("\nRestore each founder of the new cluster to this same origin, before any of them starts.\n")
	fmt.Fprintf(&text, "Then start each with a --config that lists the founders, or with:\n%s,...\n", r.serve("ID"))
	return text.String()
}

func (r Recovered) String() string {
	var text strings.Builder
	did := "recovered"
	if r.DryRun {
		did = "nothing was changed; a recovery would bring"
	}
	fmt.Fprintf(&text, "%s %s to %s", did, cli.Safe(r.Dir), r.stands())
	if r.Seq > r.ConfirmedSeq {
		fmt.Fprintf(&text, "kept: %s after seq %d that this node held unconfirmed, and that may never have been acknowledged\n",
			cli.Plural(r.Seq-r.ConfirmedSeq, "command"), r.ConfirmedSeq)
	}
	for _, v := range r.Voided {
		fmt.Fprintf(&text, "voided: seq %d, %s\n", v.Seq, cli.Safe(string(v.Command.AppendJSON(nil))))
	}
	if len(r.Voided) > 0 && r.Voided[0].Seq <= r.ConfirmedSeq {
		fmt.Fprintf(&text, "changed: the acknowledged results of seq %d to %d may now be different\n", r.Voided[0].Seq, r.ConfirmedSeq)
	}
	fmt.Fprintf(&text, "may be lost: whatever the other members acknowledged after seq %d; firms should check their orders from %s on\n", r.Seq, r.Time)
	if r.Incomplete {
		text.WriteString("missing: older history that this node had yet to fetch; the state is whole, and a backup may hold the rest\n")
	}
	if len(r.Crashing) > 0 {
		text.WriteString(r.crashes())
	}
	if !r.DryRun {
		fmt.Fprintf(&text, "\nKeep the old members stopped. Start this node alone, then add new ones with --join:\n%s\n", r.serve(cmp.Or(r.Node, "ID")))
		text.WriteString("Give --bootstrap for that start only: after a lost disk it would found a second, empty exchange.\n")
	}
	return text.String()
}

func (r Recovered) crashes() (text string) {
	for _, seq := range r.Crashing {
		text += fmt.Sprintf("\nThe command at seq %d crashes the machine.", seq)
	}
	var void []uint64
	for _, v := range r.Voided {
		void = append(void, v.Seq)
	}
	return fmt.Sprintf("%s\nTo recover as above, run\n  %s\n", text, recoverCommand(r.Dir, void, r.ConfirmedSeq))
}

// recoverCommand is the command line that strikes out those seqs.
func recoverCommand(dir string, void []uint64, confirmed uint64) string {
	line := "core recover --data " + cli.Safe(dir)
	for _, seq := range void {
		line += fmt.Sprintf(" --void %d", seq)
	}
	if slices.Min(void) <= confirmed {
		line += " --force"
	}
	return line
}

func (s Snapshotted) String() string {
	return fmt.Sprintf("%s: snapshot at seq %d, hash %s, %s\n", cli.Safe(s.Node), s.Seq, cli.ShortHash(s.Hash), cli.Plural(s.Bytes, "byte"))
}

func (nodes Pruned) String() string {
	var text strings.Builder
	for _, n := range nodes {
		dropped := "dropped " + cli.Plural(n.Dropped, "command")
		if n.Dropped == 0 {
			dropped = "has no later snapshot in that range to prune to (`core snapshot`, then back up)"
		}
		fmt.Fprintf(&text, "%s %s; its history begins at seq %d\n", cli.Safe(n.Node), dropped, n.FirstSeq)
	}
	return text.String()
}
