// Package provision writes what a secure cluster needs. It is what "core init" runs.
//
//	DIR/private/  ca-key.pem, operator.token     stays with the operator
//	DIR/shared/   ca.pem, credentials.toml       goes to every host
//	DIR/ID/       node.toml, cert.pem, key.pem   goes to that node's host
//
// DIR and private are for their owner alone. The rest may also be read by its
// group, so that a copy or a mount can be given to a service by group.
package provision

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"strikebook/internal/cli"
	"strikebook/internal/gateway/access"
	"strikebook/internal/pki"
)

// Config holds the arguments and flags of core init.
type Config struct {
	Dir string
	// Nodes are each ID=HOST[:PORT[:RAFT_PORT]]. None means three on loopback.
	Nodes []string
	Add   bool // writes later nodes into a cluster's directory
	Renew bool // gives nodes new certificates, and leaves their config alone
	FIX   bool // has each node take FIX sessions
}

// Run writes a new cluster's directory, or adds to one.
func Run(cfg Config) (Result, error) {
	do, advice := found, Result.afterFounding
	switch {
	case (cfg.Add || cfg.Renew) && len(cfg.Nodes) == 0:
		return Result{}, cli.Usagef("name the nodes, each as ID=HOST")
	case cfg.Add:
		do, advice = add, Result.afterAdding
	case cfg.Renew:
		do, advice = renew, Result.afterRenewing
	case len(cfg.Nodes) == 0:
		cfg.Nodes = []string{"n1=127.0.0.1", "n2=127.0.0.1", "n3=127.0.0.1"}
	}
	nodes, err := parseNodes(strings.Split(strings.Join(cfg.Nodes, ","), ","))
	if err == nil && cfg.FIX {
		err = openFIX(nodes)
	}
	if err != nil {
		return Result{}, cli.Usage(err)
	}
	return Result{Dir: cfg.Dir, Nodes: nodes, advice: advice}, do(cfg.Dir, nodes)
}

func configFile(dir, id string) string { return filepath.Join(dir, id, "node.toml") }

type file struct {
	name string
	data []byte
}

// found writes a new cluster into dir, which must be empty or missing.
func found(dir string, nodes []Node) error {
	if entries, err := os.ReadDir(dir); len(entries) > 0 {
		return cli.Usagef("%s is not empty, and init never overwrites; choose another --dir, or give --add for a later node", dir)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return cli.Usage(err)
	}
	authority, err := pki.NewAuthority()
	if err != nil {
		return err
	}
	operator := access.Credential{Name: "operator", Roles: []access.Role{access.Operator}, Rate: 1_000_000}
	token := operator.Issue()
	credentials, err := access.Format([]access.Credential{operator})
	if err != nil {
		return err
	}
	founders := make([]string, len(nodes))
	for i, n := range nodes {
		founders[i] = fmt.Sprintf("%q", n.ID+"="+n.Raft)
	}
	files, err := nodeFiles(authority, nodes, "# Counts only at the first start.\nbootstrap = ["+strings.Join(founders, ", ")+"]")
	if err != nil {
		return err
	}
	if err := errors.Join(os.MkdirAll(dir, 0o700), os.Chmod(dir, 0o700)); err != nil {
		return err
	}
	return write(dir, append(files,
		file{pki.CAKeyFile, authority.Key}, file{pki.TokenFile, []byte(token + "\n")}, file{pki.CAFile, authority.Cert}, file{pki.CredentialsFile, credentials}))
}

// add writes later nodes into the directory of a cluster.
func add(dir string, nodes []Node) error {
	authority, err := readAuthority(dir)
	if err != nil {
		return err
	}
	for _, n := range nodes {
		if _, err := os.Lstat(filepath.Join(dir, n.ID)); err == nil {
			return cli.Usagef("%s already has a node %s; a new node needs a new id", dir, n.ID)
		}
	}
	files, err := nodeFiles(authority, nodes, "# Starts empty, and waits for \"core member add\" or \"core member replace\".\nwait-to-join = true")
	if err != nil {
		return err
	}
	return write(dir, files)
}

// renew gives nodes new certificates and keys, and leaves their config alone.
func renew(dir string, nodes []Node) error {
	authority, err := readAuthority(dir)
	if err != nil {
		return err
	}
	var files []file
	for _, n := range nodes {
		if _, err := os.Stat(configFile(dir, n.ID)); err != nil {
			return cli.Usagef("%s has no node %s to renew: %w", dir, n.ID, err)
		}
		pair, err := certificateFiles(authority, n)
		if err != nil {
			return err
		}
		files = append(files, pair...)
	}
	return write(dir, files)
}

func readAuthority(dir string) (pki.Pair, error) {
	cert, certErr := os.ReadFile(filepath.Join(dir, pki.CAFile))
	key, keyErr := os.ReadFile(filepath.Join(dir, pki.CAKeyFile))
	if err := errors.Join(certErr, keyErr); err != nil {
		return pki.Pair{}, cli.Usagef("%s is not a directory that init wrote: %w", dir, err)
	}
	return pki.Pair{Cert: cert, Key: key}, nil
}

func certificateFiles(authority pki.Pair, n Node) ([]file, error) {
	pair, err := authority.Issue(n.ID, n.Host)
	return []file{{n.ID + "/cert.pem", pair.Cert}, {n.ID + "/key.pem", pair.Key}}, err
}

const configText = `# One node. The keys are the flags of "core serve"; paths start from this file.
id = %q
data = "data"
listen = %q
advertise = %q
raft = %q
raft-advertise = %q
%s

tls-cert = "cert.pem"
tls-key = "key.pem"
tls-ca = "../` + pki.CAFile + `"
credentials = "../` + pki.CredentialsFile + `"

%s
`

func nodeFiles(authority pki.Pair, nodes []Node, firstStart string) (files []file, err error) {
	for _, n := range nodes {
		pair, err := certificateFiles(authority, n)
		if err != nil {
			return nil, err
		}
		config := fmt.Appendf(nil, configText, n.ID, n.bind(n.port), n.URL, n.bind(n.raftPort), n.Raft, n.fixSetting(), firstStart)
		files = append(append(files, pair...), file{n.ID + "/node.toml", config})
	}
	return files, nil
}

func write(dir string, files []file) error {
	for _, f := range files {
		path, dirMode := filepath.Join(dir, f.name), fs.FileMode(0o750)
		if strings.HasPrefix(f.name, "private/") {
			dirMode = 0o700
		}
		if err := os.MkdirAll(filepath.Dir(path), dirMode); err != nil {
			return err
		}
		if err := os.WriteFile(path, f.data, dirMode&0o640); err != nil {
			return err
		}
	}
	return nil
}
