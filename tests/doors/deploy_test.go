package doors

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"strikebook/internal/testaid"
)

const deployDir = "../../ops/deploy"

func deployFile(name string) string {
	return string(testaid.Must(os.ReadFile(filepath.Join(deployDir, name))))
}

// scrape returns the metrics of a node with TLS that has traded.
func scrape(t *testing.T) string {
	s := startSecure(t, 1, patient())
	return s.operator(s.nodes[0]).get("/metrics").body
}

func TestEveryMetricThatTheAlertsDashboardAndDocsNameExists(t *testing.T) {
	t.Parallel()
	metrics := scrape(t)
	named := regexp.MustCompile(`\b((?:strikebook|process|go)_[a-z_]+)(?:\{(\w+="\w+")\})?`)
	for _, name := range []string{"alerts.yml", "dashboard.json", "../../docs/deploy.md", "../../docs/runbook.md"} {
		found := named.FindAllStringSubmatch(deployFile(name), -1)
		if len(found) == 0 {
			t.Errorf("%s names no metric", name)
		}
		for _, metric := range found {
			if !regexp.MustCompile(`(?m)^` + metric[1] + `\b.*` + metric[2]).MatchString(metrics) {
				t.Errorf("%s names %s, which a node does not have", name, metric[0])
			}
		}
	}
}

func TestEveryAlertHasARunbookEntryAndARuleTest(t *testing.T) {
	t.Parallel()
	runbook, ruleTests := deployFile("../../docs/runbook.md"), deployFile("alerts_test.yml")
	alerts := regexp.MustCompile(`alert: (\w+)`).FindAllStringSubmatch(deployFile("alerts.yml"), -1)
	if len(alerts) == 0 {
		t.Fatal("found no alert")
	}
	for _, alert := range alerts {
		if !strings.Contains(runbook, "\n### "+alert[1]+"\n") || !strings.Contains(ruleTests, alert[1]) {
			t.Errorf("%s lacks one or both", alert[1])
		}
	}
}

func TestPromtoolAcceptsTheRulesTheDashboardAndTheMetrics(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("promtool"); err != nil {
		t.Skip("promtool is not on the PATH; Debian's prometheus package has it")
	}
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	testaid.Must(0, json.Unmarshal([]byte(deployFile("dashboard.json")), &dashboard))
	var rules []map[string]string
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			rules = append(rules, map[string]string{"record": fmt.Sprint("panel:", len(rules)), "expr": strings.ReplaceAll(target.Expr, "$__rate_interval", "1m")})
		}
	}
	queries := filepath.Join(t.TempDir(), "queries.yml") // JSON is YAML
	testaid.Must(0, os.WriteFile(queries, testaid.Must(json.Marshal(map[string]any{"groups": []any{map[string]any{"name": "dashboard", "rules": rules}}})), 0o600))

	metrics := scrape(t)
	for _, args := range [][]string{
		{"check", "rules", "alerts.yml", queries}, {"test", "rules", "alerts_test.yml"},
		{"check", "config", "--syntax-only", "prometheus.yml"}, {"check", "metrics"},
	} {
		cmd := exec.CommandContext(t.Context(), "promtool", args...)
		cmd.Dir, cmd.Stdin = deployDir, strings.NewReader(metrics)
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("promtool %s: %v\n%s", args, err, out)
		}
	}
}
