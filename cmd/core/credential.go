package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/gateway/access"
	"strikebook/internal/pki"
	"strikebook/protocol"
)

func credentialCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "credential",
		Short: "Add, list, rotate and revoke callers' credentials",
		Long: `Edit a credentials file, which holds only the hashes of tokens. Copy it to every node
afterwards: each takes it up within a second, and closes the connections of what was revoked.`,
		Example: `  core credential add acme --roles trader --firms ACME --origins customer > acme.token
  core credential list`,
	}
	file := cmd.PersistentFlags().String("credentials", defaultClusterDir+"/"+pki.CredentialsFile, "the credentials `FILE`")
	cmd.AddCommand(credentialAddCommand(file), credentialListCommand(file), credentialRotateCommand(file), credentialRevokeCommand(file))
	return cmd
}

type issued struct {
	Name  string `json:"name"`
	Token string `json:"token"`
}

// showToken prints the token alone, so that it can be sent to a file.
func showToken(cmd *cobra.Command, name, token string, err error) error {
	if err != nil {
		return cli.Usage(err)
	}
	cmd.PrintErrln("This token is shown only once. Copy the credentials file to every node.")
	return show(cmd, issued{name, token}, func(i issued) string { return i.Token + "\n" })
}

func credentialAddCommand(file *string) *cobra.Command {
	var credential access.Credential
	var roles []string
	cmd := &cobra.Command{
		Use:   "add NAME",
		Short: "Add a credential, and print its token",
		Example: `  core credential add acme --roles trader --firms ACME --origins customer,broker_dealer > acme.token
  core credential add opra --roles feed --rate 200000 > opra.token`,
		Args: cli.Args("NAME"),
		RunE: func(cmd *cobra.Command, args []string) error {
			credential.Name = args[0]
			for _, role := range roles {
				credential.Roles = append(credential.Roles, access.Role(role))
			}
			token, err := access.Add(*file, credential)
			return showToken(cmd, args[0], token, err)
		},
	}
	cmd.Flags().StringSliceVar(&roles, "roles", nil, "any of trader, floor, feed, operator; with none, it can only read")
	cmd.Flags().StringSliceVar(&credential.Firms, "firms", nil, "the firms that it acts for, and whose orders it sees")
	cmd.Flags().StringSliceVar(&credential.Origins, "origins", nil, "any of customer, broker_dealer, market_maker")
	cmd.Flags().IntVar((*int)(&credential.Rate), "rate", access.DefaultRate, "commands and requests a second, on each node")
	complete(cmd, "roles", someOf(string(access.Trader), string(access.Floor), string(access.Feed), string(access.Operator)))
	complete(cmd, "origins", someOf(protocol.Customer.String(), protocol.BrokerDealer.String(), protocol.MarketMaker.String()))
	return cmd
}

func credentialListCommand(file *string) *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the credentials", Example: "  core credential list", Args: cli.Args(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			credentials, err := access.ReadFile(*file)
			if err != nil {
				return cli.Usage(err)
			}
			return show(cmd, map[string][]access.Credential{"credentials": credentials}, func(map[string][]access.Credential) string {
				table := cli.NewTable("NAME", "ROLES", "FIRMS", "ORIGINS", ">RATE")
				for _, c := range credentials {
					table.Row(c.Name, commas(c.Roles), commas(c.Firms), commas(c.Origins), cli.Count(c.Rate))
				}
				return table.String()
			})
		},
	}
}

func commas[T ~string](words []T) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(words), "[]"), " ", ",")
}

func credentialRotateCommand(file *string) *cobra.Command {
	return &cobra.Command{
		Use: "rotate NAME", Short: "Give a credential a new token in place of its old one, and print it",
		Example: "  core credential rotate acme > acme.token", Args: cli.Args("NAME"),
		RunE: func(cmd *cobra.Command, args []string) error {
			token, err := access.Rotate(*file, args[0])
			return showToken(cmd, args[0], token, err)
		},
	}
}

func credentialRevokeCommand(file *string) *cobra.Command {
	return &cobra.Command{
		Use: "revoke NAME", Short: "Revoke a credential; its firms' resting orders stay",
		Example: "  core credential revoke acme", Args: cli.Args("NAME"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := access.Revoke(*file, args[0]); err != nil {
				return cli.Usage(err)
			}
			return show(cmd, map[string]string{"revoked": args[0]}, func(map[string]string) string {
				return cli.Safe(args[0]) + " is revoked. Copy the credentials file to every node.\n"
			})
		},
	}
}
