package doors

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/pflag"

	"strikebook/internal/gateway/access"
	"strikebook/internal/testaid"
	"strikebook/internal/wire"
	"strikebook/ops/server"
)

func TestTheMetricsAreAsPromised(t *testing.T) {
	t.Parallel()
	metrics := scrape(t)
	var lines []string
	for _, family := range regexp.MustCompile(`(?m)^# TYPE (strikebook_\w+ \w+)$`).FindAllStringSubmatch(metrics, -1) {
		lines = append(lines, family[1])
	}
	label := regexp.MustCompile(`(\w+)="[^"]*"`)
	for _, series := range regexp.MustCompile(`(?m)^(strikebook_\w+)\{(.*)\} `).FindAllStringSubmatch(metrics, -1) {
		lines = append(lines, series[1]+"{"+label.ReplaceAllString(series[2], "$1")+"}")
	}
	testaid.Promised(t, "testdata/promised/metrics.txt", lines)
}

func TestTheKeysOfFilesAreAsPromised(t *testing.T) {
	t.Parallel()
	var lines []string
	keys := pflag.NewFlagSet("", pflag.ContinueOnError)
	new(server.Config).Flags(keys)
	keys.VisitAll(func(key *pflag.Flag) { lines = append(lines, "node.toml "+key.Name+" "+key.Value.Type()) })

	credential := access.Credential{Name: "desk", Roles: []access.Role{access.Trader, access.Floor, access.Feed}, Firms: []string{"BRK"}, Origins: []string{"customer"}}
	credential.Issue()
	var file map[string][]map[string]any
	testaid.Check(t, toml.Unmarshal(testaid.Must(access.Format([]access.Credential{credential})), &file))
	for table, entries := range file {
		if len(entries[0]) != reflect.TypeOf(credential).NumField() {
			t.Errorf("give this test's credential every field; it has %v", entries[0])
		}
		for key, value := range entries[0] {
			lines = append(lines, fmt.Sprintf("credentials.toml %s.%s %s", table, key, reflect.TypeOf(value).Kind()))
		}
	}
	for _, role := range append(credential.Roles, access.Operator) {
		lines = append(lines, "credentials.toml role "+string(role))
	}
	testaid.Promised(t, "testdata/promised/files.txt", lines)
}

// What is inside a command or a reply is promised by protocol.
func TestTheBinaryDoorsFramesAreAsPromised(t *testing.T) {
	t.Parallel()
	lines := []string{"upgrade " + wire.Path + " " + wire.Protocol, fmt.Sprintf("frame commands with a tick % x", frameOf(tick))}
	for name, kind := range map[string]wire.Kind{"commands": wire.Commands, "replies": wire.Replies, "goodbye": wire.Goodbye, "leader": wire.Leader} {
		lines = append(lines, fmt.Sprintf("kind %s = %d", name, kind))
	}
	var b wire.Builder
	var hint strings.Builder
	b.AddHint(wire.Hint{Node: "N", Leader: "L", URL: "U"})
	testaid.Must(b.WriteTo(&hint))
	testaid.Promised(t, "testdata/promised/frames.txt", append(lines, fmt.Sprintf("frame leader from node N, with leader L at U % x", hint.String())))
}
