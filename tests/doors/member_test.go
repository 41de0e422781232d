package doors

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"strikebook/internal/cli"
	"strikebook/internal/pki"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

// The story of a secure cluster, told in the verbs that an operator types.
func TestAnOperatorGrowsReplacesAndShrinksASecureCluster(t *testing.T) {
	t.Parallel()
	dir, specs := filepath.Join(t.TempDir(), "cluster"), freeSpecs(t)
	config := func(id string) string { return "--config=" + filepath.Join(dir, id, "node.toml") }
	testaid.Output(t, "", "core", "init", "--dir", dir, specs[0])
	testaid.Output(t, "", "core", "init", "--dir", dir, "--add", specs[1], specs[2])
	n1, n2 := serve(t, config("n1")), serve(t, config("n2"))
	token := filepath.Join(dir, pki.TokenFile)
	connect := []string{"--timeout=90s", "--cluster", n1.URL + "," + n2.URL, "--ca", filepath.Join(dir, pki.CAFile), "--token-file", token}
	core := func(args ...string) testaid.Result { return testaid.Run(t, tick, "core", append(args, connect...)...) }
	members := func(want string, args ...string) {
		t.Helper()
		r := core(append(append([]string{"member"}, args...), "--json")...)
		var list struct{ Members []protocol.Member }
		var got []string
		_ = json.Unmarshal([]byte(r.Stdout), &list) // a failure shows below
		for _, m := range list.Members {
			got = append(got, m.ID+":"+m.Suffrage)
		}
		if strings.Join(got, " ") != want {
			t.Fatalf("member %s gave %v, want %s\n%s", args, got, want, r.Stderr)
		}
	}
	fails := func(cause string, args ...string) {
		t.Helper()
		if r := core(args...); r.Status != cli.ExitFailed || !strings.Contains(r.Stderr, cause) {
			t.Errorf("%s: status %d, want %q in\n%s", args, r.Status, cause, r.Stderr)
		}
	}

	testaid.Output(t, "", "core", "ready", n1.URL, "--timeout=90s", "--ca", filepath.Join(dir, pki.CAFile))
	core("send", "-")
	fails("no voter", "member", "remove", "n1")
	fails("no member is called", "member", "transfer", "n9")
	members("n1:voter n2:standby", "add", "n2", n2.Raft, "--standby")
	members("n1:voter n2:voter", "promote", "n2")
	members("n1:voter n2:voter", "transfer", "n2")

	join := []string{config("n3"), "--wait-to-join=false", "--join", n1.URL}
	if r := testaid.Run(t, "", "core", append([]string{"serve"}, join...)...); r.Status != cli.ExitFailed || !strings.Contains(r.Stderr, "--join-token-file") {
		t.Errorf("joining with no token: status %d\n%s", r.Status, r.Stderr)
	}
	n3 := serve(t, append(join, "--join-token-file", token)...)
	testaid.Eventually(t, "n3 has its vote", func() bool { return strings.Count(core("member", "list").Stdout, "voter") == 3 })

	// n3 loses its disk, and comes back at its old address under a new id.
	_, _ = n3.Process.Kill(), n3.Wait()
	testaid.Output(t, "", "core", "init", "--dir", dir, "--add", strings.Replace(specs[2], "n3", "n4", 1))
	fails("quorum", "member", "remove", "n1")
	members("n1:voter n2:voter n4:voter", "replace", "n3", "n4", serve(t, config("n4")).Raft)
	members("n1:voter n4:voter", "remove", "n2")
	if err := n2.Wait(); err != nil {
		t.Errorf("the removed node ended with %v\n%s", err, testaid.Must(os.ReadFile(n2.log)))
	}
	if r := core("send", "-"); !strings.Contains(r.Stderr, "seq 2") {
		t.Errorf("the cluster no longer trades:\n%s", r.Stderr)
	}
}

func TestTheCredentialVerbsAndInitNeverLoseWhatIsThere(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "cluster")
	testaid.Output(t, "", "core", "init", "--dir", dir)
	file := "--credentials=" + filepath.Join(dir, pki.CredentialsFile)
	first := testaid.Output(t, "", "core", "credential", "add", "Acme", file, "--roles=trader,floor", "--firms=acme,AC2", "--origins=customer")
	if second := testaid.Output(t, "", "core", "credential", "rotate", "acme", file); second == first || !strings.HasPrefix(second, "sb_") {
		t.Errorf("the tokens are %q and %q", first, second)
	}
	if list := testaid.Output(t, "", "core", "credential", "list", file); !strings.Contains(strings.Join(strings.Fields(list), " "), "acme floor,trader AC2,ACME customer 10,000") {
		t.Errorf("the list reads\n%s", list)
	}
	testaid.Output(t, "", "core", "credential", "revoke", "acme", file)

	before := listing(dir)
	for args, cause := range map[string]string{
		"credential revoke acme " + file:                   "no credential named",
		"credential revoke operator " + file:               "at least one credential",
		"credential add operator --roles=operator " + file: "already a credential",
		"credential add b --roles=trader " + file:          "at least one firm",
		"init --dir " + dir:                                "never overwrites",
		"init --add n4=a n1=b --dir " + dir:                "already has a node n1",
		"init --renew n1=a n7=a --dir " + dir:              "no node n7",
		"init --add ../x=a --dir " + dir:                   "must be ID=HOST",
		"init --add shared=a --dir " + dir:                 "already taken",
		"init --add n4=a:1 n5=a:1 --dir " + dir:            "a:1 is already taken",
	} {
		if r := testaid.Run(t, "", "core", strings.Fields(args)...); r.Status == 0 || r.Stdout != "" || !strings.Contains(r.Stderr, cause) {
			t.Errorf("%s: status %d\n%s%s", args, r.Status, r.Stdout, r.Stderr)
		}
	}
	if after := listing(dir); after != before {
		t.Errorf("the directory was\n%s\nand is now\n%s", before, after)
	}
}
