package local

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/cli"
	"strikebook/journal"
)

// Ports come from below the range that Linux and macOS give to outgoing
// connections, so none is taken by chance while its node is down.
const (
	firstPort = 10_000
	lastPort  = 32_000
)

// addressFile lists the nodes' Raft addresses, which are part of a cluster's
// membership and so must be the same when it starts again.
const addressFile = "raft-addresses"

// A port is a loopback TCP address that is kept for one node. Holding the UDP
// port of the same number tells every other local cluster to leave it alone.
type port struct {
	addr string
	hold net.PacketConn
}

// reservePort takes addr, or any free port if addr is empty.
func reservePort(addr string) (p port, err error) {
	if addr != "" {
		if p, err = tryPort(addr); err != nil {
			err = fmt.Errorf("%s is not free; is a cluster running there already? (%w)", addr, errors.Unwrap(err))
		}
		return p, err
	}
	for range 100 {
		if p, err = tryPort(fmt.Sprintf("127.0.0.1:%d", firstPort+rand.IntN(lastPort-firstPort))); err == nil {
			return p, nil
		}
	}
	return p, fmt.Errorf("found no free port on loopback: %w", err)
}

func tryPort(addr string) (port, error) {
	hold, err := net.ListenPacket("udp", addr)
	if err != nil {
		return port{}, err
	}
	probe, err := net.Listen("tcp", addr)
	if err != nil {
		hold.Close()
		return port{}, err
	}
	return port{addr, hold}, probe.Close()
}

// readAddresses gives empty addresses for a directory that is empty, absent or just restored.
func readAddresses(dir string) ([]string, error) {
	path := filepath.Join(dir, addressFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if entries, _ := os.ReadDir(dir); len(entries) > 0 && !restored(dir) {
			return nil, cli.Usagef("%s is not empty, and was not made by core dev or core demo; to start from a backup, restore it as n1, n2 and n3 in a new directory", dir)
		}
		return make([]string, Size), nil
	} else if err != nil {
		return nil, cli.Usage(err)
	}
	addresses := strings.Fields(string(text))
	if len(addresses) != Size {
		return nil, fmt.Errorf("%s must hold %d addresses", path, Size)
	}
	return addresses, nil
}

// restored reports whether every node's directory is a restore of one point
// that no node has opened, and so has no addresses yet.
func restored(dir string) bool {
	origins := map[string]bool{}
	for i := range Size {
		id, err := journal.ReadIdentity(vfs.Default, filepath.Join(dir, nodeID(i)))
		if err != nil || id.Node != "" {
			return false
		}
		origins[id.Origin] = true
	}
	return len(origins) == 1
}

func writeAddresses(dir string, addresses []string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, addressFile), []byte(strings.Join(addresses, "\n")+"\n"), 0o600)
}
