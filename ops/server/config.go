package server

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"strikebook/internal/gateway"
	"strikebook/raftfsm"
)

// Config describes one node. Flags gives each field its flag and its meaning.
type Config struct {
	ID, Data            string
	Listen, Advertise   string
	Raft, RaftAdvertise string
	FIX                 string   // empty for no FIX port
	Peers               []string // ID=ADDR
	Bootstrap           []string // ID=ADDR, or this node's ID alone
	Join                []string // URLs
	JoinTokenFile       string
	Replaces            string
	Standby, WaitToJoin bool
	TLSCert, TLSKey     string
	TLSCA, Credentials  string
	Insecure            bool
	MaxConnections      int
	SnapshotBytes       int64
	TrailingEntries     uint64
	ElectionTimeout     time.Duration
	LogFormat, LogLevel string

	// Log, if set, takes the place of LogFormat and LogLevel.
	Log *slog.Logger
	// Limits is for this module's tests, and is no promise. If set, it takes the
	// place of the doors' defaults.
	Limits gateway.Limits
}

// Flags binds the config to flags. Their names are also the keys of a config file.
func (c *Config) Flags(f *pflag.FlagSet) {
	f.SortFlags = false
	f.StringVar(&c.ID, "id", "", "this node's `ID`, which stays with its data directory")
	f.StringVar(&c.Data, "data", "", "the data `DIR`")
	f.StringVar(&c.Listen, "listen", "127.0.0.1:7001", "the `ADDR` for clients: HTTP, the binary door and the console")
	f.StringVar(&c.Raft, "raft", "127.0.0.1:7101", "the `ADDR` for other nodes")
	f.StringVar(&c.FIX, "fix", "", "the `ADDR` for FIX 4.4 sessions (default: none)")
	f.StringVar(&c.Advertise, "advertise", "", "the `URL` at which clients reach this node, if not --listen")
	f.StringVar(&c.RaftAdvertise, "raft-advertise", "", "the `ADDR` at which other nodes reach this one, if not --raft")
	f.StringSliceVar(&c.Peers, "peer", nil, "reach members at `ID=ADDR,...` and not where they advertise, as behind NAT")

	f.StringSliceVar(&c.Bootstrap, "bootstrap", nil, "found a cluster of `ID=ADDR,...` (Raft addresses, the same on each), or with this node's ID alone a cluster of one")
	f.StringSliceVar(&c.Join, "join", nil, "ask the cluster at `URL[,URL...]` to add this node")
	f.StringVar(&c.JoinTokenFile, "join-token-file", "", "the `FILE` with an operator's token, for --join")
	f.BoolVar(&c.Standby, "standby", false, "with --join: keep a copy and never vote")
	f.StringVar(&c.Replaces, "replaces", "", "with --join: remove member `ID` once this node has caught up")
	f.BoolVar(&c.WaitToJoin, "wait-to-join", false, `start empty, and wait for "core member add"`)

	f.StringVar(&c.TLSCert, "tls-cert", "", "this node's certificate, a PEM `FILE`, for clients and other nodes")
	f.StringVar(&c.TLSKey, "tls-key", "", "the certificate's private key, a PEM `FILE`")
	f.StringVar(&c.TLSCA, "tls-ca", "", "the authority that signs the nodes' certificates and no others, a PEM `FILE`")
	f.StringVar(&c.Credentials, "credentials", "", "the credentials `FILE`; without one, every caller is an operator")
	f.BoolVar(&c.Insecure, "insecure", false, "listen beyond loopback without TLS or credentials")

	f.IntVar(&c.MaxConnections, "max-connections", gateway.DefaultLimits.Connections, "client connections; half may have a request in flight, and an eighth a feed or a binary or FIX session")
	f.DurationVar(&c.ElectionTimeout, "election-timeout", 0, "how long a silent leader is waited for (default 1s)")
	f.Int64Var(&c.SnapshotBytes, "snapshot-bytes", 0, "take a snapshot whenever the journal has grown by this much (default 32 MiB)")
	f.Uint64Var(&c.TrailingEntries, "trailing-entries", 0, "how far before the last snapshot a member may lag and still catch up without it (default 8192)")
	f.StringVar(&c.LogFormat, "log-format", "text", "text or json")
	f.StringVar(&c.LogLevel, "log-level", "info", "debug, info, warn or error")
}

// check finds what is wrong with the config on its face.
func (c *Config) check() error {
	ways := 0
	for _, given := range []bool{len(c.Bootstrap) > 0, len(c.Join) > 0, c.WaitToJoin} {
		if given {
			ways++
		}
	}
	switch {
	case c.ID == "":
		return errors.New("--id is missing: name this node, such as n1")
	case c.Data == "":
		return errors.New("--data is missing: name this node's data directory")
	case ways > 1:
		return errors.New("give only one of --bootstrap, --join and --wait-to-join")
	case len(c.Join) == 0 && (c.Standby || c.Replaces != ""):
		return errors.New("--standby and --replaces go with --join")
	case (c.TLSCert == "") != (c.TLSKey == "") || (c.TLSCert == "") != (c.TLSCA == ""):
		return errors.New(`--tls-cert, --tls-key and --tls-ca go together; "core init" makes all three`)
	case c.MaxConnections != 0 && (c.MaxConnections < 64 || c.MaxConnections > 1<<20):
		return fmt.Errorf("--max-connections %d must be 64 to %d", c.MaxConnections, 1<<20)
	case c.ElectionTimeout != 0 && (c.ElectionTimeout < 50*time.Millisecond || c.ElectionTimeout > time.Minute):
		return fmt.Errorf("--election-timeout %s must be 50ms to 1m", c.ElectionTimeout)
	case c.SnapshotBytes < 0:
		return fmt.Errorf("--snapshot-bytes %d must not be negative", c.SnapshotBytes)
	}
	if c.FIX != "" {
		if err := checkAddress("--fix", c.FIX, false); err != nil {
			return err
		}
	}
	return errors.Join(raftfsm.CheckID(c.ID), checkAddress("--listen", c.Listen, false), checkAddress("--raft", c.Raft, false), c.checkAdvertised())
}

func (c *Config) checkAdvertised() error {
	if c.RaftAdvertise != "" {
		if err := checkAddress("--raft-advertise", c.RaftAdvertise, true); err != nil {
			return err
		}
	}
	if u, err := url.Parse(c.Advertise); c.Advertise != "" &&
		(err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil || u.RawQuery != "") {
		return fmt.Errorf("--advertise %q must be a URL, such as https://n1.example:7001", c.Advertise)
	}
	return nil
}

// checkAddress checks HOST:PORT. One that others will dial must be specific.
func checkAddress(flag, address string, dialled bool) error {
	host, port, err := net.SplitHostPort(address)
	number, badPort := strconv.ParseUint(port, 10, 16)
	if err != nil || badPort != nil || strings.ContainsAny(host, "/?# ") {
		return fmt.Errorf("%s %q must be HOST:PORT; by default clients use port 7001, and Raft 7101", flag, address)
	}
	if dialled && (isWildcard(host) || number == 0) {
		return fmt.Errorf("%s %q must name a host and a port that other nodes can dial", flag, address)
	}
	return nil
}

func isWildcard(host string) bool { return host == "" || net.ParseIP(host).IsUnspecified() }

// addressBook reads a list of ID=ADDR.
func addressBook(flag string, pairs []string) (map[string]string, error) {
	book := map[string]string{}
	for _, pair := range pairs {
		id, address, ok := strings.Cut(pair, "=")
		if id, address = strings.TrimSpace(id), strings.TrimSpace(address); !ok || id == "" {
			return nil, fmt.Errorf("%s %q must be ID=HOST:PORT, such as n1=127.0.0.1:7101", flag, pair)
		}
		if err := raftfsm.CheckID(id); err != nil {
			return nil, fmt.Errorf("%s: %w", flag, err)
		}
		if err := checkAddress(flag+" "+id, address, true); err != nil {
			return nil, err
		}
		for other, taken := range book {
			if other == id || taken == address {
				return nil, fmt.Errorf("%s lists %s=%s and also %s=%s", flag, other, taken, id, address)
			}
		}
		book[id] = address
	}
	return book, nil
}

// founders gives the members that --bootstrap names. This node's address is
// empty if it is alone and named none.
func (c *Config) founders() (map[string]string, error) {
	if slices.Equal(c.Bootstrap, []string{c.ID}) {
		return map[string]string{c.ID: ""}, nil
	}
	book, err := addressBook("--bootstrap", c.Bootstrap)
	if len(book) == 0 {
		return nil, err
	}
	return book, nil
}

func (c *Config) doorLimits() gateway.Limits {
	limits := cmp.Or(c.Limits, gateway.DefaultLimits)
	if n := c.MaxConnections; n != 0 {
		limits.Connections, limits.Requests, limits.Sessions = n, n/2, n/8
	}
	return limits
}

func (c *Config) logger() (*slog.Logger, error) {
	if c.Log != nil {
		return c.Log, nil
	}
	var level slog.Level
	if level.UnmarshalText([]byte(cmp.Or(c.LogLevel, "info"))) != nil {
		return nil, fmt.Errorf("--log-level %q must be debug, info, warn or error", c.LogLevel)
	}
	options := &slog.HandlerOptions{Level: level}
	switch strings.ToLower(c.LogFormat) {
	case "", "text":
		return slog.New(slog.NewTextHandler(os.Stderr, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(os.Stderr, options)), nil
	}
	return nil, fmt.Errorf("--log-format %q must be text or json", c.LogFormat)
}
