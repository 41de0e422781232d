package doors

import (
	"bufio"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"strikebook/internal/cli"
	"strikebook/internal/pki"
	"strikebook/internal/testaid"
	"strikebook/ops/server"
)

// served is a core serve process.
type served struct {
	*exec.Cmd
	URL, Raft string
	log       string
}

func serve(t *testing.T, args ...string) *served {
	t.Helper()
	s := &served{Cmd: exec.Command(testaid.Program(t, "core"), append([]string{"serve", "--json", "--election-timeout=3s"}, args...)...), log: filepath.Join(t.TempDir(), "log")}
	log := testaid.Must(os.Create(s.log))
	defer log.Close()
	s.Stderr = log
	out := testaid.Must(s.StdoutPipe())
	testaid.Must(0, s.Start())
	t.Cleanup(func() { _, _ = s.Process.Kill(), s.Wait() })
	if line, _ := bufio.NewReader(out).ReadBytes('\n'); json.Unmarshal(line, s) != nil {
		t.Fatalf("core serve %s did not start:\n%s", args, testaid.Must(os.ReadFile(s.log)))
	}
	return s
}

func (s *served) stop(t *testing.T) {
	t.Helper()
	testaid.Must(0, s.Process.Signal(syscall.SIGTERM))
	if err := s.Wait(); err != nil {
		t.Fatalf("after SIGTERM: %v\n%s", err, testaid.Must(os.ReadFile(s.log)))
	}
}

var anyPorts = []string{"--listen=127.0.0.1:0", "--raft=127.0.0.1:0"}

func TestANodeAloneStopsCleanlyAndRestartsWithItsOrders(t *testing.T) {
	t.Parallel()
	flags := append([]string{"--id=n1", "--log-format=json", "--data", filepath.Join(t.TempDir(), "a", "b")}, anyPorts...)
	first := serve(t, append(flags, "--bootstrap=n1")...)
	c := newCaller(t, first.URL, nil)
	c.awaitReady()
	c.post("/v1/commands", market).want(http.StatusOK)
	c.post("/v1/commands", order("BRK", "kept", "buy", "1.00")).want(http.StatusOK)
	c.follow("") // an open feed must not hold the stop up
	first.stop(t)
	for line := range strings.Lines(string(testaid.Must(os.ReadFile(first.log)))) {
		var entry struct{ Time, Level, Msg, Node string }
		if err := json.Unmarshal([]byte(line), &entry); err != nil || entry.Node != "n1" || entry.Level != "INFO" {
			t.Errorf("a log line reads %s", line)
		}
	}
	c = newCaller(t, serve(t, flags...).URL, nil)
	c.awaitReady()
	c.get("/v1/orders?firm=BRK").want(http.StatusOK, `"id":"kept"`)
}

func TestAWrongStartSaysWhyAndMakesNoDirectory(t *testing.T) {
	t.Parallel()
	taken := testaid.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer taken.Close()
	ours, other := filepath.Join(t.TempDir(), "pki"), filepath.Join(t.TempDir(), "other")
	for _, dir := range []string{ours, other} {
		testaid.Output(t, "", "core", "init", "--dir", dir)
	}
	certificate := "--tls-cert=" + ours + "/n1/cert.pem --tls-key=" + ours + "/n1/key.pem --tls-ca="
	secure, credentials := certificate+ours+"/"+pki.CAFile, "--credentials="+ours+"/"+pki.CredentialsFile
	for _, c := range []struct {
		flags, cause string
		status       int
	}{
		{"--bootstrap=n1 --listen=" + taken.Addr().String(), "--listen " + taken.Addr().String() + ": the address is already in use", cli.ExitFailed},
		{"--bootstrap=n1 --raft=" + taken.Addr().String(), "--raft " + taken.Addr().String() + ": the address is already in use", cli.ExitFailed},
		{"", "holds no node's data", cli.ExitUsage},
		{"--bootstrap=n2=a:1", "does not list this node", cli.ExitUsage},
		{"--id=n/1", "must be 1 to 64 letters", cli.ExitUsage},
		{"--bootstrap=n1=a:1,n/2=a:2", "must be 1 to 64 letters", cli.ExitUsage},
		{"--bootstrap=n1=a:1,n2=a:1", "lists n1=a:1 and also n2=a:1", cli.ExitUsage},
		{"--bootstrap=n1=0.0.0.0:7101", "that other nodes can dial", cli.ExitUsage},
		{"--bootstrap=n1 --join=http://127.0.0.1:1", "only one of", cli.ExitUsage},
		{"--bootstrap=n1 --listen=7001", "must be HOST:PORT", cli.ExitUsage},
		{"--bootstrap=n1 --log-level=loud", "must be debug", cli.ExitUsage},
		{"--bootstrap=n1 --config=missing.toml", "missing.toml", cli.ExitUsage},
		{"--bootstrap=n1 --credentials=missing.toml", "missing.toml", cli.ExitUsage},
		{"--bootstrap=n1 --listen=:0 " + secure, "every caller would be an operator", cli.ExitUsage},
		{"--bootstrap=n1 --listen=0.0.0.0:0 " + credentials, "in the clear", cli.ExitUsage},
		{"--bootstrap=n1 --raft=[::]:0 " + credentials, "pose as a member", cli.ExitUsage},
		{"--bootstrap=n1 --tls-cert=cert.pem", "go together", cli.ExitUsage},
		{"--bootstrap=n1 " + certificate + other + "/" + pki.CAFile, "vouches for", cli.ExitUsage},
		{"--bootstrap=n1=elsewhere.invalid:7101 " + secure, "and not elsewhere.invalid", cli.ExitUsage},
	} {
		data := filepath.Join(t.TempDir(), "data")
		r := testaid.Run(t, "", "core", slices.Concat([]string{"serve", "--id=n1", "--data", data}, anyPorts, strings.Fields(c.flags))...)
		if _, err := os.Stat(data); r.Status != c.status || !strings.Contains(r.Stderr, c.cause) || err == nil {
			t.Errorf("%s: status %d, directory made: %v\n%s", c.flags, r.Status, err == nil, r.Stderr)
		}
	}
}

func TestADirectoryThatIsNotThisNodesIsRefusedAndLeftAlone(t *testing.T) {
	t.Parallel()
	locked, stopped, foreign := aloneConfig(t), aloneConfig(t), aloneConfig(t)
	start(t, locked)
	node, _ := alone(t, func(config *server.Config) { *config = stopped })
	testaid.Must(0, node.Close())
	testaid.Must(0, os.MkdirAll(foreign.Data, 0o700))
	testaid.Must(0, os.WriteFile(filepath.Join(foreign.Data, "notes.txt"), []byte("mine"), 0o600))
	stopped.ID, stopped.Bootstrap = "n2", nil

	for cause, config := range map[string]server.Config{"in use": locked, "n1": stopped, "not a Strikebook data directory": foreign} {
		before := listing(config.Data)
		if _, err := server.Start(config); err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), config.Data) {
			t.Errorf("want %q, got %v", cause, err)
		}
		if after := listing(config.Data); cause != "in use" && after != before {
			t.Errorf("%s: the directory was\n%s\nand is now\n%s", cause, before, after)
		}
	}
}

func listing(dir string) (text string) {
	_ = filepath.WalkDir(dir, func(path string, entry os.DirEntry, _ error) error {
		data, _ := os.ReadFile(path)
		text += fmt.Sprintf("%s %08x\n", entry.Name(), crc32.ChecksumIEEE(data))
		return nil
	})
	return text
}

func TestInsecureListensBeyondLoopbackAndSaysSo(t *testing.T) {
	t.Parallel()
	node := serve(t, "--id=n1", "--data", t.TempDir(), "--bootstrap=n1", "--listen=:0", "--raft=127.0.0.1:0", "--insecure")
	newCaller(t, node.URL, nil).with("Host", "exchange.example").get("/v1/status").want(http.StatusOK)
	if log := string(testaid.Must(os.ReadFile(node.log))); !strings.Contains(log, "every caller would be an operator") {
		t.Errorf("the log has no warning:\n%s", log)
	}
}
