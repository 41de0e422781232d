package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// completeValues has the shell offer directories for a flag whose help calls its
// value DIR, files for a FILE, and otherwise only what a verb has named.
func completeValues(cmd *cobra.Command) {
	if cmd.ValidArgsFunction == nil && !cmd.HasSubCommands() {
		cmd.ValidArgsFunction = cobra.NoFileCompletions
	}
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		switch value, _ := pflag.UnquoteUsage(f); value {
		case "DIR", "BACKUP":
			_ = cmd.MarkFlagDirname(f.Name) // the flag exists
		case "FILE", "PATH", "":
		default:
			complete(cmd, f.Name, cobra.NoFileCompletions)
		}
	})
	for _, sub := range cmd.Commands() {
		completeValues(sub)
	}
}

// complete says how a flag's value is completed, unless that has been said.
func complete(cmd *cobra.Command, flag string, with cobra.CompletionFunc) {
	_ = cmd.RegisterFlagCompletionFunc(flag, with) // it refuses a second
}

func oneOf(words ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
}

// someOf completes the last word of a list with commas.
func someOf(words ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) (lists []string, _ cobra.ShellCompDirective) {
		for _, word := range words {
			lists = append(lists, typed[:strings.LastIndexByte(typed, ',')+1]+word)
		}
		return lists, cobra.ShellCompDirectiveNoFileComp
	}
}
