//go:build !linux

package local

import "os/exec"

func startSharingCores(cmd *exec.Cmd) error { return cmd.Start() }
