package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/incident"
	"strikebook/internal/incident/document"
)

const unconfirmedFlag, overwriteFlag = "unconfirmed", "overwrite"

// settling is ample for a running node to note on disk that its last entries were committed.
const settling = 300 * time.Millisecond

func addOverwriteFlag(cmd *cobra.Command) {
	cmd.Flags().Bool(overwriteFlag, false, "replace the file if it exists")
}

func addUnconfirmedFlag(cmd *cobra.Command) {
	cmd.Flags().Bool(unconfirmedFlag, false, "include the journal's tail, which the node never learnt was committed")
}

// open opens a history as the verb's flags say.
func open(cmd *cobra.Command, path string) (*incident.Past, error) {
	if strings.Contains(path, "://") {
		return nil, cli.Usagef("%s is a URL, and replay reads files; fetch a cluster's history with 'core backup --to DIR' or 'replay extract --cluster URL --out FILE'", path)
	}
	past, err := openSettled(path, func() { time.Sleep(settling) })
	if err != nil {
		return nil, err
	}
	return configured(cmd, past), nil
}

// openSettled looks again at a history with an unconfirmed tail, or a script that
// asks about a command just acknowledged would be told that there is none.
func openSettled(path string, wait func()) (*incident.Past, error) {
	past, err := incident.Open(path)
	if err != nil {
		return nil, err
	}
	if tail, _ := past.Tail(); tail.Commands == 0 {
		return past, nil
	}
	if err := past.Close(); err != nil {
		return nil, err
	}
	wait()
	return incident.Open(path)
}

func configured(cmd *cobra.Command, past *incident.Past) *incident.Past {
	past.Unconfirmed, _ = cmd.Flags().GetBool(unconfirmedFlag)
	past.Overwrite, _ = cmd.Flags().GetBool(overwriteFlag)
	past.Warn = func(text string) { fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s\n", cmd.CommandPath(), text) }
	if cli.IsTerminal(cmd.ErrOrStderr()) {
		past.Progress = cmd.ErrOrStderr()
	}
	return past
}

// asking completes a verb whose first argument is a history. It gives run the
// other arguments, and afterwards tells of an unconfirmed tail.
func asking(cmd *cobra.Command, run func(past *incident.Past, args []string) error) *cobra.Command {
	addUnconfirmedFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		past, err := open(cmd, args[0])
		if err != nil {
			return err
		}
		defer past.Close()
		err = run(past, args[1:])
		if tail, _ := past.Tail(); tail.Commands > 0 { // a damaged tail is for verify to report
			past.Warn("unconfirmed: " + tail.String())
		}
		return err
	}
	return cmd
}

// streaming is for a verb that prints as it goes: its lines would cut through a bar.
func streaming(cmd *cobra.Command, past *incident.Past) *incident.Past {
	if cli.IsTerminal(cmd.OutOrStdout()) {
		past.Progress = nil
	}
	return past
}

type answer interface{ Document() *document.Document }

func show(cmd *cobra.Command, a answer) error {
	if cli.JSON(cmd) {
		return cli.WriteJSON(cmd.OutOrStdout(), a)
	}
	return a.Document().WriteText(cmd.OutOrStdout())
}

func windowFlags(cmd *cobra.Command) *incident.Window {
	w := new(incident.Window)
	cmd.Flags().Var(&w.From, "from", "begin with this command, or with the first at or after this time")
	cmd.Flags().Var(&w.To, "to", "end with this command, or with the last at or before this time")
	return w
}

func instrumentFlags(cmd *cobra.Command) *incident.Filter {
	f := new(incident.Filter)
	cmd.Flags().StringSliceVar(&f.Classes, "class", nil, "only these `CLASSES`")
	cmd.Flags().StringSliceVar(&f.Symbols, "symbol", nil, "only these `SYMBOLS`, alone or as a leg")
	return f
}

func filterFlags(cmd *cobra.Command, kinds string) *incident.Filter {
	f := instrumentFlags(cmd)
	cmd.Flags().StringSliceVar(&f.Firms, "firm", nil, "only these `FIRMS`")
	cmd.Flags().StringSliceVar(&f.Kinds, "kind", nil, "only these `KINDS` of "+kinds)
	return f
}
