package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// EnvPrefix starts the name of every flag's environment variable.
const EnvPrefix = "STRIKEBOOK_"

const environmentHelp = `
Each flag can also come from the environment: --some-flag from ` + EnvPrefix + `SOME_FLAG.
`

const variableKey = "strikebook-variable"

// RenameVariable gives one of a verb's flags a variable of its own, for a flag
// that must not follow what is set for other verbs. The name has no EnvPrefix.
func RenameVariable(cmd *cobra.Command, flag, name string) {
	f := cmd.Flag(flag)
	f.Usage += " (variable: " + EnvPrefix + name + ")"
	if f.Annotations == nil {
		f.Annotations = map[string][]string{}
	}
	f.Annotations[variableKey] = []string{name}
}

// Variable names the environment variable that stands in for a flag.
func Variable(f *pflag.Flag) string {
	if own := f.Annotations[variableKey]; own != nil {
		return EnvPrefix + own[0]
	}
	return EnvPrefix + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
}

// flagsFromEnvironment sets the flags that the command line left out. An empty
// variable counts as unset.
func flagsFromEnvironment(cmd *cobra.Command) (err error) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		name := Variable(f)
		value := os.Getenv(name)
		if f.Changed || value == "" || f.Annotations[cobra.FlagSetByCobraAnnotation] != nil {
			return
		}
		if bad := cmd.Flags().Set(f.Name, value); bad != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", name, bad))
		}
	})
	return err
}
