package main

import (
	"fmt"
	"io"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/ops/server"
)

func serveCommand() *cobra.Command {
	var config server.Config
	var file string
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run one node",
		Long: `Run one node until SIGTERM or Ctrl-C, which hands leadership over and closes cleanly.

A node's first start needs --bootstrap, --join or --wait-to-join. A restart needs
none of them, and ignores them. A flag overrides its environment variable, which
overrides the config file.`,
		Example: `  core serve --id n1 --data data --bootstrap n1
  core serve --id n1 --data n1 --listen 127.0.0.1:7001 --raft 127.0.0.1:7101 \
    --bootstrap n1=127.0.0.1:7101,n2=127.0.0.1:7102,n3=127.0.0.1:7103
  core serve --id n4 --data n4 --listen 127.0.0.1:7004 --raft 127.0.0.1:7104 --join http://127.0.0.1:7001
  core serve --config cluster/n1/node.toml`,
		Args: cli.Args(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if file != "" {
				if err := server.ApplyFile(cmd.Flags(), file); err != nil {
					return cli.Usage(err)
				}
			}
			return serve(cmd, config)
		},
	}
	cmd.Flags().StringVar(&file, "config", "", "a TOML `FILE` whose keys are these flags")
	config.Flags(cmd.Flags())
	cli.PlainVariables(cmd)
	complete(cmd, "log-format", oneOf("text", "json"))
	complete(cmd, "log-level", oneOf("debug", "info", "warn", "error"))
	return cmd
}

func serve(cmd *cobra.Command, config server.Config) error {
	signal.Ignore(syscall.SIGPIPE) // a node must not stop trading because nobody reads its output
	node, err := server.Start(config)
	if err != nil {
		return err
	}
	_ = cli.Print(cmd, map[string]string{"id": config.ID, "url": node.URL(), "raft": node.RaftAddress(), "fix": node.FIXAddress()}, func(w io.Writer) error {
		doors := node.URL()
		if node.FIXAddress() != "" {
			doors += " and FIX at " + node.FIXAddress()
		}
		_, err := fmt.Fprintf(w, "%s serves %s, and meets its peers at %s\n", config.ID, doors, node.RaftAddress())
		return err
	})
	return node.Wait(cmd.Context())
}
