package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"strikebook/internal/cli"
	"strikebook/internal/cli/clitest"
	"strikebook/internal/testaid"
)

func TestCommandsAndFlagsStayAsPromised(t *testing.T) {
	testaid.Promised(t, "testdata/promised-flags.txt", clitest.Surface(t, program))
}

func TestEveryCommandHasAnExampleThatParses(t *testing.T) { clitest.CheckExamples(t, program) }

func TestEveryCallInTheManualParses(t *testing.T) { clitest.CheckManual(t, program, "../..") }

func run(t *testing.T, args ...string) (status int, stdout, stderr string) {
	var out, problems bytes.Buffer
	root := program()
	root.SetOut(&out)
	root.SetErr(&problems)
	return cli.Run(t.Context(), root, args), out.String(), problems.String()
}

func TestTheShellIsOfferedWhatFits(t *testing.T) {
	const files, nothingElse, directories = ":0\n", ":4\n", ":16\n"
	for typed, want := range map[string][2]string{
		"dri":                            {"drill\t", nothingElse},
		"drill ":                         {"leader-killed\t", nothingElse},
		"drill all-killed ":              {"lost-site\t", nothingElse},
		"drill --from ":                  {"", directories},
		"member ":                        {"replace\t", nothingElse},
		"status ":                        {"", nothingElse},
		"status --cluster ":              {"", nothingElse},
		"status --ca ":                   {"", files},
		"send ":                          {"", files},
		"restore --from ":                {"", files},
		"serve --data ":                  {"", directories},
		"serve --log-level ":             {"debug\n", nothingElse},
		"serve --log-format ":            {"json\n", nothingElse},
		"watch --kind trade,":            {"trade,bbo\n", nothingElse},
		"credential add a --roles ":      {"operator\n", nothingElse},
		"credential add a --origins ":    {"market_maker\n", nothingElse},
		"credential list --credentials ": {"", files},
	} {
		_, got, _ := run(t, strings.Split("__complete "+typed, " ")...)
		if !strings.Contains(got, want[0]) || !strings.HasSuffix(got, want[1]) {
			t.Errorf("after %q: got %q, want %q", typed, got, want)
		}
	}
}

func TestAWrongDirectoryIsWrongUse(t *testing.T) {
	t.Chdir(t.TempDir())
	testaid.Check(t, os.Mkdir("notes", 0o700))
	testaid.Check(t, os.WriteFile(filepath.Join("notes", "mine"), nil, 0o600))
	for _, verb := range []string{
		"serve --id=n1 --bootstrap=n1 --listen=127.0.0.1:0 --raft=127.0.0.1:0 --data", "recover --data", "recover --dry-run --data",
		"restore --from=backup --data", "restore --data=new --from", "dev --port=0 --data", "demo --data", "drill --from",
		"backup --cluster=127.0.0.1:0 --to", "prune --cluster=127.0.0.1:0 --backup", "init --dir", "init --add n4=127.0.0.1 --dir",
	} {
		for _, dir := range []string{"notes", "notes/mine"} {
			if status, _, said := run(t, append(strings.Fields(verb), dir)...); status != cli.ExitUsage || !strings.Contains(said, dir) {
				t.Errorf("core %s %s: exit status %d: %s", verb, dir, status, said)
			}
		}
	}
	if left, _ := filepath.Glob("*/*"); len(left) != 1 {
		t.Errorf("they left %q", left)
	}
}

func TestANodesDirectoryInPlaceOfItsConfigNamesTheFile(t *testing.T) {
	dir := t.TempDir()
	if status, _, said := run(t, "serve", "--config", dir); status != cli.ExitUsage || !strings.Contains(said, filepath.Join(dir, "node.toml")) {
		t.Errorf("exit status %d: %s", status, said)
	}
}
