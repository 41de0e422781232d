package main

import (
	"github.com/spf13/cobra"

	"strikebook/ops/provision"
)

const defaultClusterDir = "cluster"

func initCommand() *cobra.Command {
	var config provision.Config
	cmd := &cobra.Command{
		Use:   "init [ID=HOST[:PORT[:RAFT_PORT]] ...]",
		Short: "Write certificates, credentials and a config file for each node",
		Long: `Write a certificate authority, an operator's credential, and for each node a certificate and
a config file. With no nodes named, write three on loopback. Ports start at 7001, and
Raft's at 7101.

  DIR/private/   the authority's key and the operator's token: keep them off the nodes
  DIR/shared/    copy to every host
  DIR/ID/        copy to that node's host, beside shared/`,
		Example: `  core init
  core init n1=10.0.0.1 n2=10.0.0.2 n3=10.0.0.3
  core init --add n4=10.0.0.4
  core init --renew n1=10.0.0.1`,
		RunE: func(cmd *cobra.Command, args []string) error {
			config.Nodes = args
			return report(cmd)(provision.Run(config))
		},
	}
	cmd.Flags().StringVar(&config.Dir, "dir", defaultClusterDir, "the `DIR` to write")
	cmd.Flags().BoolVar(&config.Add, "add", false, "write later nodes into a cluster's directory")
	cmd.Flags().BoolVar(&config.Renew, "renew", false, "give the nodes new certificates")
	cmd.Flags().BoolVar(&config.FIX, "fix", false, "have each node take FIX sessions, 200 above its client port")
	cmd.MarkFlagsMutuallyExclusive("add", "renew")
	cmd.MarkFlagsMutuallyExclusive("fix", "renew")
	return cmd
}
