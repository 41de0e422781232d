package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
)

// show prints a view as JSON, or as text makes it.
func show[View any](cmd *cobra.Command, view View, text func(View) string) error {
	return cli.Print(cmd, view, func(w io.Writer) error {
		_, err := fmt.Fprint(w, text(view))
		return err
	})
}

// report returns a function that shows a verb's result, unless the verb failed.
func report(cmd *cobra.Command) func(fmt.Stringer, error) error {
	return func(result fmt.Stringer, err error) error {
		if err != nil {
			return err
		}
		return show(cmd, result, fmt.Stringer.String)
	}
}
