package server

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strconv"
	"strings"
	"syscall"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/durable"
	"strikebook/internal/gateway"
	"strikebook/internal/gateway/access"
	"strikebook/internal/pki"
	"strikebook/journal"
)

// plan is a Config with its files read and its ports bound: all that can go
// wrong before the data directory is touched.
type plan struct {
	Config
	log            *slog.Logger
	keys           *access.Keyring
	identity       *pki.Identity // nil without TLS
	founders, via  map[string]string
	cluster        *client.Client // nil without --join
	firstStart     bool           // the data directory is empty
	clients, peers net.Listener
	firms          net.Listener // nil without --fix
}

func prepare(config Config) (*plan, error) {
	p := &plan{Config: config}
	if err := p.read(); err != nil {
		return nil, cli.Usage(err)
	}
	if err := p.bind(); err != nil {
		closeAll(p.clients, p.peers)
		return nil, err
	}
	if err := errors.Join(p.checkFirstStart(), p.settleAddresses()); err != nil {
		closeAll(p.clients, p.peers, p.firms)
		return nil, cli.Usage(err)
	}
	return p, nil
}

func (p *plan) bind() (err error) {
	if p.clients, err = listen("--listen", p.Listen); err != nil {
		return err
	}
	if p.peers, err = listen("--raft", p.Raft); err != nil || p.FIX == "" {
		return err
	}
	p.firms, err = listen("--fix", p.FIX)
	return err
}

func closeAll(listeners ...net.Listener) {
	for _, l := range listeners {
		if l != nil {
			l.Close()
		}
	}
}

func (p *plan) read() (err error) {
	if err = p.check(); err != nil {
		return err
	}
	if err = p.readData(); err != nil {
		return err
	}
	if p.log, err = p.logger(); err != nil {
		return err
	}
	if p.founders, err = p.Config.founders(); err != nil {
		return err
	}
	if p.via, err = addressBook("--peer", p.Peers); err != nil {
		return err
	}
	if p.keys, err = access.Open(p.Credentials); err != nil {
		return fmt.Errorf("--credentials: %w", err)
	}
	if p.TLSCert != "" {
		if p.identity, err = pki.Load(p.TLSCert, p.TLSKey, p.TLSCA); err != nil {
			return err
		}
	}
	if err = p.checkExposure(); err != nil || len(p.Join) == 0 {
		return err
	}
	p.cluster, err = p.joinClient()
	return err
}

// readData refuses a directory that is not this node's. One that is damaged or
// in use is no wrong use, and is left for the journal to report.
func (p *plan) readData() error {
	names, err := durable.Contents(vfs.Default, p.Data)
	if err != nil {
		return fmt.Errorf("--data: %w", err)
	}
	p.firstStart = len(names) == 0
	id, err := journal.ReadIdentity(vfs.Default, p.Data)
	if errors.Is(err, journal.ErrNotDataDir) || id.Node != "" && id.Node != p.ID {
		store := journal.Config{Dir: p.Data, Node: p.ID}
		return store.Check()
	}
	return nil
}

func hostOf(address string) string {
	host, _, _ := net.SplitHostPort(address) // checked when it was read
	return host
}

// exposure says what a stranger on the network could do to this node, if anything.
func (p *plan) exposure() string {
	for _, door := range [...]struct{ flag, address string }{{"--listen", p.Listen}, {"--fix", p.FIX}} {
		switch open := door.address != "" && !gateway.IsLoopback(hostOf(door.address)); {
		case open && !p.keys.Required():
			return fmt.Sprintf("%s %s reaches beyond loopback, and without --credentials every caller would be an operator", door.flag, door.address)
		case open && p.identity == nil:
			return fmt.Sprintf("%s %s reaches beyond loopback, and without TLS tokens and orders would travel in the clear", door.flag, door.address)
		}
	}
	if !gateway.IsLoopback(hostOf(p.Raft)) && p.identity == nil {
		return fmt.Sprintf("--raft %s reaches beyond loopback, and without TLS anyone could pose as a member", p.Raft)
	}
	return ""
}

func (p *plan) checkExposure() error {
	if risk := p.exposure(); risk != "" && !p.Insecure {
		return fmt.Errorf(`%s; "core init" makes certificates and credentials, or --insecure accepts the risk`, risk)
	}
	return nil
}

// checkFirstStart keeps a mistyped path or a lost disk from founding a second,
// empty exchange at the first one's address.
func (p *plan) checkFirstStart() error {
	switch _, founds := p.founders[p.ID]; {
	case !p.firstStart || founds || p.WaitToJoin || len(p.Join) > 0:
		return nil
	case len(p.founders) > 0:
		return fmt.Errorf("--bootstrap does not list this node, %s; a later node takes --join", p.ID)
	}
	return fmt.Errorf("%s holds no node's data; check the path, or on a first start give "+
		"--bootstrap %s (one node alone), --bootstrap ID=ADDR,... (a new cluster) or --join URL", p.Data, p.ID)
}

func listen(flag, address string) (net.Listener, error) {
	l, err := net.Listen("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("%s %s: the address is already in use; is this node running already? Stop what holds the port, or choose another", flag, address)
	} else if err != nil {
		return nil, fmt.Errorf("%s %s: %w", flag, address, err)
	}
	return l, nil
}

// settleAddresses fills in where others reach this node, now that its ports are known.
func (p *plan) settleAddresses() error {
	p.RaftAdvertise = cmp.Or(p.RaftAdvertise, p.founders[p.ID], withPortOf(p.peers, hostOf(p.Raft)))
	host := hostOf(p.RaftAdvertise)
	guessed := isWildcard(host)
	if guessed && (p.firstStart || len(p.founders) > 0) {
		return fmt.Errorf("--raft %s names no host that other nodes can dial; give --raft-advertise HOST:PORT", p.Raft)
	} else if guessed { // the cluster has this node's address on record, so only the URL needs a host
		host, _ = os.Hostname()
		p.RaftAdvertise = withPortOf(p.peers, host)
	}
	if address, listed := p.founders[p.ID]; listed && address == "" {
		p.founders[p.ID] = p.RaftAdvertise
	}
	scheme := "http://"
	if p.identity != nil {
		if err := p.identity.Covers(host); err != nil && !guessed {
			return fmt.Errorf("--tls-cert %s: %w, where other nodes reach this one", p.TLSCert, err)
		}
		scheme = "https://"
	}
	if !isWildcard(hostOf(p.Listen)) {
		host = hostOf(p.Listen)
	}
	p.Advertise = cmp.Or(strings.TrimRight(p.Advertise, "/"), scheme+withPortOf(p.clients, host))
	if p.firms != nil {
		p.FIX = withPortOf(p.firms, hostOf(p.FIX))
	}
	return nil
}

func withPortOf(l net.Listener, host string) string {
	return net.JoinHostPort(host, strconv.Itoa(l.Addr().(*net.TCPAddr).Port))
}
