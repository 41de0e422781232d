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

// flagsFromEnvironment sets the flags that the command line left out. An empty
// variable counts as unset.
func flagsFromEnvironment(cmd *cobra.Command) (err error) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		name := EnvPrefix + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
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
