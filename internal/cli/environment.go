package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// EnvPrefix starts the name of every flag's environment variable.
const EnvPrefix = "STRIKEBOOK_"

const environmentHelp = `
Each flag can also come from the environment: core backup --to from STRIKEBOOK_BACKUP_TO. The verb
is left out for core serve, and for --cluster, --ca, --token, --token-file, --timeout, --credentials
and --json: STRIKEBOOK_TOKEN_FILE.
`

// sharedFlags mean the same to every verb. Any other's variable names its verb,
// so that an --at exported for replay cannot cut a restore short.
var sharedFlags = []string{"cluster", "ca", "token", "token-file", "timeout", "credentials", jsonFlag}

const (
	plainKey = "strikebook-plain-variables"
	ownKey   = "strikebook-own-variable"
	// rivalsKey is where cobra keeps the groups of MarkFlagsMutuallyExclusive.
	rivalsKey = "cobra_annotation_mutually_exclusive"
)

// PlainVariables leaves the verb out of all of its flags' variables. Only one verb may have this.
func PlainVariables(cmd *cobra.Command) { cmd.Annotations = map[string]string{plainKey: "true"} }

// OwnVariable keeps a verb's flag from following what is set for other verbs.
func OwnVariable(cmd *cobra.Command, flag string) {
	f := cmd.Flag(flag)
	if f.Annotations == nil {
		f.Annotations = map[string][]string{}
	}
	f.Annotations[ownKey] = []string{"true"}
}

// Variable names the environment variable that stands in for one of cmd's flags.
func Variable(cmd *cobra.Command, f *pflag.Flag) string {
	words := []string{f.Name}
	shared := slices.Contains(sharedFlags, f.Name) && f.Annotations[ownKey] == nil
	if !shared && cmd.Annotations[plainKey] == "" {
		words = append(strings.Fields(cmd.CommandPath())[1:], f.Name)
	}
	return EnvPrefix + strings.ToUpper(strings.ReplaceAll(strings.Join(words, "_"), "-", "_"))
}

// flagsFromEnvironment sets the flags that the command line neither gave nor
// ruled out. An empty variable counts as unset.
func flagsFromEnvironment(cmd *cobra.Command) (err error) {
	var settled []string
	cmd.Flags().Visit(func(f *pflag.Flag) {
		settled = append(settled, f.Name)
		for _, group := range f.Annotations[rivalsKey] {
			settled = append(settled, strings.Fields(group)...)
		}
	})
	chosen := map[string]string{} // the variable that is set in each group of rivals
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		name := Variable(cmd, f)
		value := os.Getenv(name)
		if value == "" || slices.Contains(settled, f.Name) || f.Annotations[cobra.FlagSetByCobraAnnotation] != nil {
			return
		}
		for _, group := range f.Annotations[rivalsKey] {
			if rival := chosen[group]; rival != "" {
				err = errors.Join(err, fmt.Errorf("%s and %s exclude each other; unset one", rival, name))
			}
			chosen[group] = name
		}
		if bad := cmd.Flags().Set(f.Name, value); bad != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", name, bad))
		}
	})
	return err
}
