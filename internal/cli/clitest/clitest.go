// Package clitest checks a program's tree of commands: what it promises to
// scripts, and the examples in its help and in the manual.
package clitest

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"strikebook/internal/cli"
)

// Surface lists a program's commands, and each flag with its type, default and
// environment variable, for testaid.Promised. Hidden ones are left out.
func Surface(t testing.TB, program func() *cobra.Command) (lines []string) {
	for _, cmd := range commands(complete(t, program)) {
		path := cmd.CommandPath()
		lines = append(lines, path)
		for _, alias := range cmd.Aliases {
			lines = append(lines, path+" alias "+alias)
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if f.Hidden || f.Annotations[cobra.FlagSetByCobraAnnotation] != nil {
				return
			}
			lines = append(lines, fmt.Sprintf("%s --%s %s default=%q %s", path, f.Name, f.Value.Type(), f.DefValue, cli.Variable(cmd, f)))
			if f.Shorthand != "" {
				lines = append(lines, fmt.Sprintf("%s -%s is --%s", path, f.Shorthand, f.Name))
			}
		})
	}
	return lines
}

// CheckExamples fails unless every command's help has an example of that
// command, and the program accepts the flags and arguments of every example.
func CheckExamples(t testing.TB, program func() *cobra.Command) {
	t.Helper()
	for _, cmd := range commands(complete(t, program)) {
		shown := false
		for _, args := range Calls(cmd.Root().Name(), cmd.Example) {
			called, err := parse(complete(t, program), args)
			if err != nil {
				t.Errorf("%s: the example %q: %v", cmd.CommandPath(), args, err)
			}
			shown = shown || strings.HasPrefix(called.CommandPath()+" ", cmd.CommandPath()+" ")
		}
		if !shown {
			t.Errorf("%s has no example in its help", cmd.CommandPath())
		}
	}
}

// complete returns the tree with what cli.Run adds to it.
func complete(t testing.TB, program func() *cobra.Command) *cobra.Command {
	root := program()
	root.SetOut(io.Discard)
	if status := cli.Run(t.Context(), root, []string{"--help"}); status != cli.ExitOK {
		t.Fatalf("%s --help: exit status %d", root.Name(), status)
	}
	return root
}

// commands lists cmd and the visible commands below it, but for cobra's own.
func commands(cmd *cobra.Command) []*cobra.Command {
	all := []*cobra.Command{cmd}
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() && cmd.Name() != "completion" {
			all = append(all, commands(sub)...)
		}
	}
	return all
}

func parse(root *cobra.Command, args []string) (*cobra.Command, error) {
	cmd, rest, err := root.Find(args)
	if err == nil {
		err = cmd.ParseFlags(rest)
	}
	if err != nil {
		return cmd, err
	}
	return cmd, cmp.Or(cmd.ValidateArgs(cmd.Flags().Args()), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
}

var (
	continuation = regexp.MustCompile(`\s*\\\n\s*`)
	remark       = regexp.MustCompile(`( {2,}| #).*`)
	word         = regexp.MustCompile(`(?:'[^']*'|[^\s;])+|;`)
	separators   = []string{"|", "||", ">", ">>", "2>", "<", "&", "&&", ";", "do"}
)

// Calls finds the arguments of each call of a program in lines of shell. It
// knows single quotes, pipes, lists, redirection, and a remark after two spaces or #.
func Calls(program, script string) (calls [][]string) {
	for line := range strings.Lines(continuation.ReplaceAllString(script, " ")) {
		words := word.FindAllString(remark.ReplaceAllString(strings.TrimSpace(line), ""), -1)
		for len(words) > 0 {
			end := slices.IndexFunc(words, func(w string) bool { return slices.Contains(separators, w) })
			if end < 0 {
				end = len(words)
			}
			if words[0] == program {
				calls = append(calls, unquoted(words[1:end]))
			}
			words = words[min(end+1, len(words)):]
		}
	}
	return calls
}

func unquoted(words []string) []string {
	args := make([]string, len(words))
	for i, w := range words {
		args[i] = strings.ReplaceAll(w, "'", "")
	}
	return args
}
