package main

import (
	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/ops/membership"
)

func memberCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "member",
		Short: "List, add, remove and replace members, or move leadership",
		Long: `Change a running cluster. A new node first catches up with no vote, so adding one
never weakens the majority; a change that would lose the majority is refused.`,
		Example: `  core member list
  core member replace n3 n4 10.0.0.3:7101`,
	}
	cmd.AddCommand(memberListCommand(), memberAddCommand(), memberPromoteCommand(),
		memberRemoveCommand(), memberReplaceCommand(), memberTransferCommand())
	return cmd
}

// memberVerb prints the members as change leaves them.
func memberVerb(cmd *cobra.Command, change func(c *client.Client, args []string) (membership.Result, error)) *cobra.Command {
	return connect.Verb(cmd, func(c *client.Client, args []string) error { return report(cmd)(change(c, args)) })
}

func admit(cmd *cobra.Command, c *client.Client, config membership.Config) (membership.Result, error) {
	config.Progress = cmd.ErrOrStderr()
	return membership.Add(cmd.Context(), c, config)
}

func memberListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List the members", Example: "  core member list", Args: cli.Args()}
	return memberVerb(cmd, func(c *client.Client, _ []string) (membership.Result, error) {
		return membership.List(cmd.Context(), c)
	})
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
	return memberVerb(cmd, func(c *client.Client, args []string) (membership.Result, error) {
		return admit(cmd, c, membership.Config{ID: args[0], Address: args[1], Standby: *standby})
	})
}

func memberPromoteCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "promote ID", Short: "Give a standby a vote", Example: "  core member promote far1", Args: cli.Args("ID")}
	return memberVerb(cmd, func(c *client.Client, args []string) (membership.Result, error) {
		return admit(cmd, c, membership.Config{ID: args[0]})
	})
}

func memberRemoveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "remove ID", Short: "Remove a member, which then stops", Example: "  core member remove n3", Args: cli.Args("ID")}
	return memberVerb(cmd, func(c *client.Client, args []string) (membership.Result, error) {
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
	return memberVerb(cmd, func(c *client.Client, args []string) (membership.Result, error) {
		return admit(cmd, c, membership.Config{Replaces: args[0], ID: args[1], Address: args[2], Standby: *standby})
	})
}

func memberTransferCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "transfer [ID]", Short: "Hand leadership to a member, by default the one that is furthest on",
		Example: "  core member transfer n2", Args: cli.Args("[ID]"),
	}
	return memberVerb(cmd, func(c *client.Client, args []string) (membership.Result, error) {
		return membership.Transfer(cmd.Context(), c, append(args, "")[0])
	})
}
