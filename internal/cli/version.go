package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"strikebook/internal/frame"
)

// ops/release sets these through the linker. Other builds have what Go records.
var release, commit string

// build is what --version tells.
type build struct {
	Version string `json:"version"`
	// Commit is missing if the program was built outside a git checkout.
	Commit   string `json:"commit,omitempty"`
	Modified bool   `json:"modified,omitempty"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	// Rules and Formats are the newest that the program supports.
	Rules   int64             `json:"rules"`
	Formats map[string]uint32 `json:"formats"`
}

// Version names this build: its release, or else what Go recorded of its commit.
func Version() string { return thisBuild().Version }

func thisBuild() build {
	info, _ := debug.ReadBuildInfo()
	return buildOf(cmp.Or(info, new(debug.BuildInfo)))
}

func buildOf(info *debug.BuildInfo) build {
	b := build{
		Version: cmp.Or(release, strings.Trim(info.Main.Version, "()"), "devel"), Commit: commit,
		Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH, Formats: map[string]uint32{},
	}
	for _, s := range info.Settings {
		switch s.Key {
		case "vcs.revision":
			b.Commit = s.Value
		case "vcs.modified":
			b.Modified = s.Value == "true"
		}
	}
	for _, kind := range frame.Kinds {
		b.Formats[strings.ReplaceAll(kind.Name, " ", "_")] = kind.Format
	}
	return b
}

func (b build) String() string {
	var formats []string
	for _, kind := range frame.Kinds {
		formats = append(formats, fmt.Sprint(kind.Name, " ", kind.Format))
	}
	return fmt.Sprintf("%s\ncommit   %s%s\ngo       %s %s\nrules    %d\nformats  %s",
		b.Version, cmp.Or(b.Commit, "not recorded"), When(b.Modified, ", with changes"), b.Go, b.Platform, b.Rules, strings.Join(formats, ", "))
}

// AddVersion gives a program --version. Rules is the newest rules version that it applies.
func AddVersion(root *cobra.Command, rules int64) {
	b := thisBuild()
	b.Rules = rules
	asJSON, _ := json.Marshal(b) // it holds only text and numbers
	root.Version = b.String()
	root.SetVersionTemplate(fmt.Sprintf(`{{if eq (.Flag %q).Value.String "true"}}{{%q}}{{else}}{{.Name}} {{.Version}}{{end}}`+"\n", jsonFlag, asJSON))
}
