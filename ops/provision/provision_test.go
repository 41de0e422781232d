package provision

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"strikebook/internal/pki"
)

func nodesOf(t *testing.T, specs string) []Node {
	t.Helper()
	nodes, err := parseNodes(strings.Fields(specs))
	if err != nil {
		t.Fatal(err)
	}
	return nodes
}

func TestPortsThatAreLeftOutDoNotCollideOnAHost(t *testing.T) {
	var got []string
	for _, n := range nodesOf(t, "a=One b=one c=two d=one:8000 e=[::1]:1:2") {
		got = append(got, fmt.Sprint(n.URL, " ", n.Raft, " ", n.bind(n.port)))
	}
	want := "https://one:7001 one:7101 :7001, https://one:7002 one:7102 :7002, https://two:7001 two:7101 :7001, " +
		"https://one:8000 one:8100 :8000, https://[::1]:1 [::1]:2 [::1]:1"
	if text := strings.Join(got, ", "); text != want {
		t.Errorf("got  %s\nwant %s", text, want)
	}
}

func TestSecretsAreForTheOwnerAndNothingIsForOthers(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "cluster")
	if err := found(dir, nodesOf(t, "n1=one")); err != nil {
		t.Fatal(err)
	}
	err := filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		barred := fs.FileMode(0o027)
		if path == dir || strings.HasPrefix(path, filepath.Join(dir, "private")) {
			barred = 0o077
		}
		if err == nil && info.Mode()&barred != 0 {
			t.Errorf("%s has the mode %v", path, info.Mode())
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
}

func TestRenewingChangesTheCertificateAndNotTheAuthorityOrTheConfig(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "cluster")
	read := func(name string) []byte {
		data, _ := os.ReadFile(filepath.Join(dir, name))
		return data
	}
	if err := found(dir, nodesOf(t, "n1=one")); err != nil {
		t.Fatal(err)
	}
	key, authority, config := read("n1/key.pem"), read(pki.CAFile), read("n1/node.toml")
	if err := renew(dir, nodesOf(t, "n1=10.0.0.9")); err != nil {
		t.Fatal(err)
	}
	if bytes.Equal(key, read("n1/key.pem")) || !bytes.Equal(authority, read(pki.CAFile)) || !bytes.Equal(config, read("n1/node.toml")) {
		t.Error("the wrong files changed")
	}
	identity, err := pki.Load(filepath.Join(dir, "n1/cert.pem"), filepath.Join(dir, "n1/key.pem"), filepath.Join(dir, pki.CAFile))
	if err != nil {
		t.Fatal(err)
	}
	for host, covered := range map[string]bool{"10.0.0.9": true, "localhost": true, "one": false} {
		if err := identity.Covers(host); (err == nil) != covered {
			t.Errorf("%s: %v", host, err)
		}
	}
}
