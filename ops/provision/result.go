package provision

import (
	"fmt"
	"path/filepath"
	"strings"

	"strikebook/internal/cli"
	"strikebook/internal/pki"
)

// Result says what was written.
type Result struct {
	Dir   string `json:"dir"`
	Nodes []Node `json:"nodes"`

	advice func(Result) string
}

// String says what to do next.
func (r Result) String() string {
	if r.advice == nil {
		return ""
	}
	return r.advice(r)
}

func (r Result) howToStart() string {
	text := "Start each node, on its own host with its directory and shared/:\n"
	for _, n := range r.Nodes {
		text += "  core serve --config " + cli.Safe(configFile(r.Dir, n.ID)) + "\n"
	}
	return text
}

func (r Result) afterFounding() string {
	urls := make([]string, len(r.Nodes))
	for i, n := range r.Nodes {
		urls[i] = n.URL
	}
	return r.howToStart() + fmt.Sprintf("Then call the cluster as its operator:\n  export STRIKEBOOK_CLUSTER=%s\n  export STRIKEBOOK_CA=%s\n  export STRIKEBOOK_TOKEN_FILE=%s\n  core status\n",
		strings.Join(urls, ","), cli.Safe(filepath.Join(r.Dir, pki.CAFile)), cli.Safe(filepath.Join(r.Dir, pki.TokenFile)))
}

func (r Result) afterAdding() string {
	text := r.howToStart() + "Then add it:\n"
	for _, n := range r.Nodes {
		text += "  core member add " + n.ID + " " + n.Raft + "\n"
	}
	return text
}

func (Result) afterRenewing() string {
	return "Copy each node's cert.pem and key.pem to its host, and restart the nodes one at a time.\n"
}
