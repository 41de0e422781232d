package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/time/rate"

	"strikebook/client"
	"strikebook/internal/admin"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/ops/membership"
	"strikebook/protocol"
)

func memberCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "member",
		Short: "List, add, remove and replace members, or move leadership",
		Long: `Change a running cluster. A new node first catches up with no vote, so adding one
never weakens the majority; a change that would lose the majority is refused.`,
	}
	cmd.AddCommand(memberListCommand(), memberAddCommand(), memberPromoteCommand(),
		memberRemoveCommand(), memberReplaceCommand(), memberTransferCommand())
	return cmd
}

// memberVerb prints the members as change leaves them.
func memberVerb(cmd *cobra.Command, change func(c *client.Client, args []string) (protocol.Status, error)) *cobra.Command {
	return connect.Verb(cmd, func(c *client.Client, args []string) error {
		status, err := change(c, args)
		if err != nil {
			return err
		}
		return show(cmd, memberList{status.Leader, status.Members}, memberList.text)
	})
}

type memberList struct {
	Leader  string            `json:"leader"`
	Members []protocol.Member `json:"members"`
}

func (l memberList) text() string {
	table := cli.NewTable("ID", "SUFFRAGE", "ROLE", ">LAG", "RAFT", "URL")
	for _, m := range l.Members {
		table.Row(m.ID, m.Suffrage, m.Role, cli.Count(m.Lag), m.Address, m.URL)
	}
	return table.String()
}

func admit(cmd *cobra.Command, c *client.Client, joiner admin.Joiner) (protocol.Status, error) {
	now, start := rate.Sometimes{Interval: 2 * time.Second}, time.Now()
	return membership.Add(cmd.Context(), c, joiner, func(m protocol.Member) {
		if time.Since(start) > time.Second {
			now.Do(func() {
				cmd.PrintErrln(cli.Safe(fmt.Sprintf("%s (%s, %s) is %s behind; Ctrl-C stops only this waiting", m.ID, m.Suffrage, m.Role, cli.Plural(m.Lag, "command"))))
			})
		}
	})
}

func memberListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List the members", Example: "  core member list", Args: cli.Args()}
	return memberVerb(cmd, func(c *client.Client, _ []string) (protocol.Status, error) { return c.Status(cmd.Context()) })
}

func memberAddCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "add ID RAFT_ADDR",
		Short: "Add a node that runs with --wait-to-join, and wait until it has caught up",
		Long: `Add a node that runs with --wait-to-join, and wait until it has caught up and got its vote.
For a node that is a member already, this records its new address.`,
		Example: `  core member add n4 10.0.0.4:7101
  core member add far1 10.1.0.1:7101 --standby`,
		Args: cli.Args("ID", "RAFT_ADDR"),
	}
	standby := cmd.Flags().Bool("standby", false, "keep a copy and never vote, as at a second site")
	return memberVerb(cmd, func(c *client.Client, args []string) (protocol.Status, error) {
		return admit(cmd, c, admin.Joiner{ID: args[0], Address: args[1], Standby: *standby})
	})
}

func memberPromoteCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "promote ID", Short: "Give a standby a vote", Example: "  core member promote far1", Args: cli.Args("ID")}
	return memberVerb(cmd, func(c *client.Client, args []string) (protocol.Status, error) {
		return admit(cmd, c, admin.Joiner{ID: args[0]})
	})
}

func memberRemoveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "remove ID", Short: "Remove a member, which then stops", Example: "  core member remove n3", Args: cli.Args("ID")}
	return memberVerb(cmd, func(c *client.Client, args []string) (protocol.Status, error) {
		return membership.Remove(cmd.Context(), c, args[0])
	})
}

func memberReplaceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replace OLD_ID NEW_ID RAFT_ADDR",
		Short: "Add a node, and remove another once it has caught up",
		Long: `Add a node that runs with --wait-to-join, and remove another once it has caught up.
A node that lost its disk has forgotten its votes, so it comes back this way, under a new id.`,
		Example: "  core member replace n3 n4 10.0.0.3:7101",
		Args:    cli.Args("OLD_ID", "NEW_ID", "RAFT_ADDR"),
	}
	standby := cmd.Flags().Bool("standby", false, "the new node keeps a copy and never votes")
	return memberVerb(cmd, func(c *client.Client, args []string) (protocol.Status, error) {
		return admit(cmd, c, admin.Joiner{Replaces: args[0], ID: args[1], Address: args[2], Standby: *standby})
	})
}

func memberTransferCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "transfer [ID]", Short: "Hand leadership to a member, by default the one that is furthest on",
		Example: "  core member transfer n2", Args: cli.Args("[ID]"),
	}
	return memberVerb(cmd, func(c *client.Client, args []string) (protocol.Status, error) {
		return membership.Transfer(cmd.Context(), c, append(args, "")[0])
	})
}
