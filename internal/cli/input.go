package cli

import (
	"os"

	"github.com/spf13/cobra"

	"strikebook/protocol"
)

// ReadCommands reads the whole command file at path, or standard input for "-".
// It also returns the name to use in messages. Its errors are unreadable input.
func ReadCommands(cmd *cobra.Command, path string) (*protocol.File, string, error) {
	in, name := cmd.InOrStdin(), "standard input"
	if path != "-" {
		opened, err := os.Open(path)
		if err != nil {
			return nil, "", Usage(err)
		}
		defer opened.Close()
		in, name = opened, path
	}
	var file *protocol.File
	read := make(chan error, 1)
	go func() {
		var err error
		file, err = protocol.ReadFile(name, in)
		read <- err
	}()
	select {
	case err := <-read:
		return file, name, Usage(err)
	case <-cmd.Context().Done(): // a read of the terminal would outlast Ctrl-C
		return nil, "", cmd.Context().Err()
	}
}
