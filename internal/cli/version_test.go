package cli

import (
	"runtime/debug"
	"strings"
	"testing"
)

func TestTheVersionIsRightHoweverTheProgramWasBuilt(t *testing.T) {
	clone := func(version, modified string) debug.BuildInfo {
		return debug.BuildInfo{Main: debug.Module{Version: version}, Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: "abc"}, {Key: "vcs.modified", Value: modified}}}
	}
	withoutGit := debug.BuildInfo{Main: debug.Module{Version: "(devel)"}}
	t.Cleanup(func() { release, commit = "", "" })
	for _, c := range []struct {
		release, commit string
		info            debug.BuildInfo
		want            string
	}{
		{"v1.0.0", "def", withoutGit, "v1.0.0\ncommit   def\n"},
		{"", "", clone("v1.0.0", "false"), "v1.0.0\ncommit   abc\n"},
		{"", "", clone("v1.0.0+dirty", "true"), "v1.0.0+dirty\ncommit   abc, with changes\n"},
		{"", "", withoutGit, "devel\ncommit   not recorded\n"},
		{"", "", debug.BuildInfo{}, "devel\ncommit   not recorded\n"},
	} {
		release, commit = c.release, c.commit
		if got := buildOf(&c.info).String(); !strings.HasPrefix(got, c.want) {
			t.Errorf("got %q, want it to begin with %q", got, c.want)
		}
	}
}
