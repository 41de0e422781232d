package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/ops/provision"
)

const defaultClusterDir = "cluster"

func initCommand() *cobra.Command {
	var dir string
	var add, renew, fix bool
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
			write, text := provision.Found, foundedText
			switch {
			case (add || renew) && len(args) == 0:
				return cli.Usage(errors.New("name the nodes, each as ID=HOST"))
			case add:
				write, text = provision.Add, addedText
			case renew:
				write, text = provision.Renew, renewedText
			case len(args) == 0:
				args = []string{"n1=127.0.0.1", "n2=127.0.0.1", "n3=127.0.0.1"}
			}
			nodes, err := provision.ParseNodes(strings.Split(strings.Join(args, ","), ","))
			if err == nil && fix {
				err = provision.OpenFIX(nodes)
			}
			if err != nil {
				return cli.Usage(err)
			}
			result, err := write(dir, nodes)
			if err != nil {
				return err
			}
			return show(cmd, result, text)
		},
	}
	cmd.Flags().StringVar(&dir, "dir", defaultClusterDir, "the `DIR` to write")
	cmd.Flags().BoolVar(&add, "add", false, "write later nodes into a cluster's directory")
	cmd.Flags().BoolVar(&renew, "renew", false, "give the nodes new certificates")
	cmd.Flags().BoolVar(&fix, "fix", false, "have each node take FIX sessions, 200 above its client port")
	cmd.MarkFlagsMutuallyExclusive("add", "renew")
	cmd.MarkFlagsMutuallyExclusive("fix", "renew")
	return cmd
}

func startText(r provision.Result) string {
	text := "Start each node, on its own host with its directory and shared/:\n"
	for _, n := range r.Nodes {
		text += "  core serve --config " + cli.Safe(r.ConfigFile(n.ID)) + "\n"
	}
	return text
}

func foundedText(r provision.Result) string {
	urls := make([]string, len(r.Nodes))
	for i, n := range r.Nodes {
		urls[i] = n.URL
	}
	return startText(r) + fmt.Sprintf("Then call the cluster as its operator:\n  export STRIKEBOOK_CLUSTER=%s\n  export STRIKEBOOK_CA=%s\n  export STRIKEBOOK_TOKEN_FILE=%s\n  core status\n",
		strings.Join(urls, ","), cli.Safe(filepath.Join(r.Dir, provision.CAFile)), cli.Safe(filepath.Join(r.Dir, provision.TokenFile)))
}

func addedText(r provision.Result) string {
	text := startText(r) + "Then add it:\n"
	for _, n := range r.Nodes {
		text += "  core member add " + n.ID + " " + n.Raft + "\n"
	}
	return text
}

func renewedText(provision.Result) string {
	return "Copy each node's cert.pem and key.pem to its host, and restart the nodes one at a time.\n"
}
