package doors

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"strikebook/internal/gateway"
	"strikebook/internal/gateway/access"
	"strikebook/internal/local"
	"strikebook/internal/pki"
	"strikebook/internal/testaid"
	"strikebook/ops/provision"
	"strikebook/ops/server"
	"strikebook/protocol"
)

const (
	call45 = "XYZ270115C00045000"
	call50 = "XYZ270115C00050000"
	market = `[{"type":"class","class":"XYZ","market_makers":["MM1"],"penny_pricing":true,"coa_interval":"3s"},
		{"type":"list","symbols":["` + call45 + `","` + call50 + `"]}]`
)

func order(firm, id, side, price string) string {
	return fmt.Sprintf(`{"type":"order","firm":%q,"id":%q,"origin":"customer","side":%q,"qty":5,"symbol":%q,"price":%q}`, firm, id, side, call45, price)
}

func array(items ...string) string { return "[" + strings.Join(items, ",") + "]" }

// patientElection keeps a busy machine from causing an election. The first one
// does not wait for it.
const patientElection = 10 * time.Second

// patient are the real limits on size, with time limits that no load can trip.
func patient() gateway.Limits {
	limits := gateway.DefaultLimits
	limits.HeaderTimeout, limits.PeerTimeout, limits.WorkTimeout = testaid.Patience, testaid.Patience, testaid.Patience
	return limits
}

func start(t testing.TB, config server.Config) *server.Server {
	t.Helper()
	config.Log = slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	node, err := server.Start(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := node.Close(); err != nil {
			t.Error(err)
		}
	})
	return node
}

func aloneConfig(t testing.TB) server.Config {
	return server.Config{ID: "n1", Data: filepath.Join(t.TempDir(), "n1"), Listen: "127.0.0.1:0", Raft: "127.0.0.1:0",
		Bootstrap: []string{"n1"}, Limits: patient(), ElectionTimeout: patientElection}
}

// alone starts one node with no credentials, and lists the market at seq 1 and 2.
func alone(t testing.TB, changes ...func(*server.Config)) (*server.Server, caller) {
	t.Helper()
	config := aloneConfig(t)
	for _, change := range changes {
		change(&config)
	}
	node := start(t, config)
	c := newCaller(t, node.URL(), nil)
	c.awaitReady()
	c.post("/v1/commands", market).want(http.StatusOK)
	return node, c
}

// secure is a cluster as core init describes it, with TLS and credentials.
type secure struct {
	t     testing.TB
	dir   string
	nodes []*server.Server
	tls   *tls.Config
}

func startSecure(t testing.TB, size int, limits gateway.Limits) *secure {
	t.Helper()
	s := &secure{t: t, dir: filepath.Join(t.TempDir(), "cluster"), tls: &tls.Config{RootCAs: x509.NewCertPool()}}
	written := testaid.Must(provision.Run(provision.Config{Dir: s.dir, Nodes: freeSpecs(t)[:size]}))
	s.tls.RootCAs.AppendCertsFromPEM(testaid.Must(os.ReadFile(s.path(pki.CAFile))))
	for _, node := range written.Nodes {
		config := readConfig(s.path(node.ID + "/node.toml"))
		config.Limits, config.MaxConnections, config.ElectionTimeout = limits, 0, patientElection
		s.nodes = append(s.nodes, start(t, config))
	}
	for _, node := range s.nodes {
		s.operator(node).awaitReady()
	}
	s.operator(s.nodes[0]).post("/v1/commands", market).want(http.StatusOK)
	return s
}

// freeSpecs gives core init's arguments for three nodes on ports kept for the test.
func freeSpecs(t testing.TB) (specs []string) {
	unstarted := testaid.Must(local.New(local.Config{Program: testaid.Program(t, "core"), Scratch: t.TempDir()}))
	t.Cleanup(func() { unstarted.Close() })
	for _, node := range unstarted.Nodes {
		specs = append(specs, node.ID+"="+strings.TrimPrefix(node.URL, "http://")+strings.TrimPrefix(node.Raft, "127.0.0.1"))
	}
	return specs
}

// processes starts three real nodes, lists the market, and returns a caller of the leader.
func processes(t testing.TB, flags ...string) (*local.Cluster, caller) {
	cluster := testaid.Must(local.Start(t.Context(), local.Config{Program: testaid.Program(t, "core"), Scratch: t.TempDir(), Flags: flags}))
	t.Cleanup(func() { cluster.Close() })
	c := newCaller(t, testaid.Must(cluster.Leader(t.Context())).URL, nil)
	c.post("/v1/commands", market).want(http.StatusOK)
	return cluster, c
}

func readConfig(path string) server.Config {
	config, flags := new(server.Config), pflag.NewFlagSet("", pflag.ContinueOnError)
	config.Flags(flags)
	testaid.Must(0, server.ApplyFile(flags, path))
	return *config
}

func (s *secure) path(name string) string { return filepath.Join(s.dir, name) }

func (s *secure) stranger(node *server.Server) caller { return newCaller(s.t, node.URL(), s.tls) }

func (s *secure) operator(node *server.Server) caller {
	return s.stranger(node).as(strings.TrimSpace(string(testaid.Must(os.ReadFile(s.path(pki.TokenFile))))))
}

func (s *secure) follower() *server.Server {
	for _, node := range s.nodes {
		if s.operator(node).status().Role == protocol.RoleFollower {
			return node
		}
	}
	s.t.Fatal("no node follows")
	return nil
}

// traders adds a credential for each firm, and waits until the node knows them.
func (s *secure) traders(node *server.Server, rate access.Rate, firms ...string) []caller {
	callers := make([]caller, len(firms))
	for i, firm := range firms {
		callers[i] = s.stranger(node).as(testaid.Must(access.Add(s.path(pki.CredentialsFile), access.Credential{
			Name: firm, Roles: []access.Role{access.Trader}, Firms: []string{firm}, Origins: []string{"customer"}, Rate: rate})))
	}
	testaid.Eventually(s.t, "the node knows the credentials", func() bool { return callers[len(firms)-1].get("/v1/status").status == http.StatusOK })
	return callers
}
