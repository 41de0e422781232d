// Package cli holds what the core and replay programs share: flags that also
// come from the environment, exit statuses, and output for people or programs.
//
// A verb is a cobra command with a RunE. It writes results to cmd.OutOrStdout
// and progress to cmd.ErrOrStderr, and stops when cmd.Context ends, which
// SIGINT and SIGTERM bring about.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit statuses.
const (
	ExitOK     = 0
	ExitFailed = 1 // a check or the operation failed
	ExitUsage  = 2 // wrong use or unreadable input
)

// ErrFailed gives exit status 1 with no message, for a verb that has already
// printed its verdict.
var ErrFailed = errors.New("failed")

type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// Usage marks err as wrong use or unreadable input. It returns nil for nil.
func Usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// Usagef is Usage with a formatted message.
func Usagef(format string, args ...any) error { return Usage(fmt.Errorf(format, args...)) }

// Main runs a program and exits. The first signal ends the verb's context; a
// second one ends the process at once.
func Main(root *cobra.Command) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(Run(ctx, root, os.Args[1:]))
}

// Run gives root the flag --json, runs it, prints any error and returns the
// exit status.
func Run(ctx context.Context, root *cobra.Command, args []string) int {
	root.SilenceErrors, root.SilenceUsage = true, true
	root.PersistentFlags().Bool(jsonFlag, false, "print JSON for programs, not text for people")
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error { return flagsFromEnvironment(cmd) }
	root.SetUsageTemplate(root.UsageTemplate() + environmentHelp)
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	addCompletion(root, args)
	started := false
	prepare(root, &started)

	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return ExitOK
	case errors.Is(err, ErrFailed):
		return ExitFailed
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		err = errors.New("interrupted")
	}
	fmt.Fprintf(root.ErrOrStderr(), "%s: %s\n", cmd.CommandPath(), SafeLines(err.Error()))
	if !started {
		fmt.Fprintf(root.ErrOrStderr(), "Run '%s --help' for usage.\n", cmd.CommandPath())
		return ExitUsage
	}
	if errors.As(err, new(usageError)) {
		return ExitUsage
	}
	return ExitFailed
}

// addCompletion adds cobra's verb that prints a shell's completion script.
func addCompletion(root *cobra.Command, args []string) {
	root.InitDefaultCompletionCmd(args...)
	if cmd, _, err := root.Find([]string{"completion"}); err == nil && cmd != root {
		cmd.Short = "Print the script that completes commands in a shell"
		cmd.Example = fmt.Sprintf(`  source <(%[1]s completion bash)
  %[1]s completion fish > ~/.config/fish/completions/%[1]s.fish`, root.Name())
	}
}

// prepare has each verb note that it started, since whatever fails before that
// is wrong use. It also makes an unknown verb of a group an error, where cobra
// would print help and succeed.
func prepare(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return run(cmd, args)
		}
	} else if cmd.HasParent() && cmd.HasSubCommands() {
		cmd.Args = cobra.NoArgs
		cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	}
	for _, sub := range cmd.Commands() {
		prepare(sub, started)
	}
}

// Args accepts exactly the named arguments, and names the one that is missing.
// A name in brackets, such as "[N]", may be left out.
func Args(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) > len(names) {
			return fmt.Errorf("unexpected argument %q", args[len(names)])
		}
		if len(args) < len(names) && names[len(args)][0] != '[' {
			return fmt.Errorf("%s is missing%s", names[len(args)], When(len(args) > 0, "; the arguments are "+strings.Join(names, " ")))
		}
		return nil
	}
}
