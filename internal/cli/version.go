package cli

import (
	"cmp"
	"runtime/debug"
)

// release is set by release builds: -ldflags "-X strikebook/internal/cli.release=v1.0.0".
var release string

// Version names this build: its release, or else what Go recorded of its commit.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "(devel)" {
		return cmp.Or(release, info.Main.Version, "devel")
	}
	return cmp.Or(release, "devel")
}
