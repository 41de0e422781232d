// Package connect gives every verb that talks to a cluster the same flags,
// and the same ways to ask single nodes.
package connect

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/time/rate"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/pki"
	"strikebook/protocol"
)

// DevPort is where core dev's first node listens, unless it is told otherwise.
const DevPort = 7001

// FIXOffset is how far above its client port core dev and core init put a node's FIX port.
const FIXOffset = 200

// DevAddresses returns the addresses of core dev's nodes. Those from DevPort are
// the default of --cluster.
func DevAddresses(port int) (addresses []string) {
	for i := range 3 {
		addresses = append(addresses, fmt.Sprintf("127.0.0.1:%d", port+i))
	}
	return addresses
}

// Options are the values of the flags.
type Options struct {
	// URLs is empty unless --cluster was given.
	URLs []string

	cmd                      *cobra.Command
	token, tokenFile, caFile string
	timeout                  time.Duration
}

// Flags adds --cluster, --token, --token-file, --ca and --timeout to cmd and
// the verbs below it.
func Flags(cmd *cobra.Command) *Options {
	o, flags := &Options{cmd: cmd}, cmd.PersistentFlags()
	flags.StringSliceVar(&o.URLs, "cluster", nil, "one or more nodes, as `URL[,URL...]` (default: those of core dev)")
	flags.StringVar(&o.token, "token", "", "the credential's `TOKEN`; other users can see a command line, so prefer its variable or --token-file")
	flags.StringVar(&o.tokenFile, "token-file", "", "read the token from `FILE`")
	flags.StringVar(&o.caFile, "ca", "", "trust the certificate authority in `FILE` (PEM), not the system's")
	flags.DurationVar(&o.timeout, "timeout", 0, "give up after this long with no answer (default: 10s, or 3s if no node answers at all)")
	cmd.MarkFlagsMutuallyExclusive("token", "token-file")
	return o
}

// Verb gives cmd the flags, and has it run with a client. What the cluster
// finds unreadable is wrong use.
func Verb(cmd *cobra.Command, run func(c *client.Client, args []string) error) *cobra.Command {
	options := Flags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		c, err := options.Client()
		if err != nil {
			return err
		}
		defer c.Close()
		err = Advised(run(c, args))
		refusal, _ := errors.AsType[*protocol.Error](err)
		switch {
		case refusal == nil:
		case refusal.Code == protocol.CodeUnreadable:
			return cli.Usage(err)
		case refusal.Code == protocol.CodeUnavailable && len(options.URLs) == 0:
			return fmt.Errorf("%w\nStart a cluster with 'core dev', or name yours with --cluster", err)
		}
		return err
	}
	return cmd
}

// Client returns a client as the flags describe it. Its errors are wrong use.
func (o *Options) Client() (*client.Client, error) {
	config, err := o.config()
	if err != nil {
		return nil, cli.Usage(err)
	}
	c, err := client.New(config)
	return c, cli.Usage(err)
}

func (o *Options) config() (client.Config, error) {
	config := client.Config{URLs: o.URLs, Token: o.token, Timeout: o.timeout, OnRetry: o.sayWhy()}
	if len(config.URLs) == 0 {
		config.URLs = DevAddresses(DevPort)
	}
	if _, err := os.Stat(o.token); err == nil {
		return config, fmt.Errorf("--token takes the token itself, and %s is a file: give it to --token-file", o.token)
	}
	if o.tokenFile != "" {
		text, err := os.ReadFile(o.tokenFile)
		if err != nil {
			return config, fmt.Errorf("--token-file: %w", err)
		}
		if config.Token = strings.TrimSpace(string(text)); config.Token == "" {
			return config, fmt.Errorf("--token-file: %s is empty", o.tokenFile)
		}
	}
	var err error
	config.TLS, err = pki.Trusting(o.caFile)
	return config, err
}

// sayWhy tells the user what a verb is waiting for, once that has taken longer
// than a failover.
func (o *Options) sayWhy() func(error, time.Duration) {
	now := rate.Sometimes{Interval: 5 * time.Second}
	return func(cause error, waited time.Duration) {
		if waited >= time.Second {
			now.Do(func() { cli.Notef(o.cmd.ErrOrStderr(), "%s: waiting for the cluster: %s", o.cmd.CommandPath(), cause) })
		}
	}
}
