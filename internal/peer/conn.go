package peer

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
)

// A conn is a connection that its network can close.
type conn struct {
	net.Conn
	network   *Network
	answering atomic.Bool // a call has been read, and not yet answered
	closed    sync.Once
	hungUp    func() // set on a peer's Raft connection to this node
}

// track adopts a new connection, or closes it if there is no room.
func (n *Network) track(raw net.Conn) (*conn, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case n.open == nil:
		return nil, errors.Join(net.ErrClosed, raw.Close())
	case len(n.open) >= maxConnections:
		return nil, errors.Join(fmt.Errorf("%d connections to peers are open already", maxConnections), raw.Close())
	}
	c := &conn{Conn: raw, network: n}
	n.open[c] = struct{}{}
	return c, nil
}

func (c *conn) Close() (err error) {
	c.closed.Do(func() {
		err = c.Conn.Close()
		c.network.mu.Lock()
		delete(c.network.open, c)
		hungUp := c.hungUp
		c.network.mu.Unlock()
		if hungUp != nil {
			hungUp()
		}
	})
	return err
}

// A message is its length (4 bytes, big-endian) and that many bytes.
const (
	lengthBytes       = 4
	maxHandshakeBytes = 4 << 10
	maxRequestBytes   = 2 * MaxCargoBytes
	// An answer may hold the events of a close that cancels millions of orders.
	maxAnswerBytes = 1 << 30
)

func appendMessage(dst, message []byte) []byte {
	return append(binary.BigEndian.AppendUint32(dst, uint32(len(message))), message...)
}

func writeMessage(w io.Writer, message []byte) error {
	_, err := w.Write(appendMessage(make([]byte, 0, lengthBytes+len(message)), message))
	return err
}

func readMessage(r io.Reader, limit uint32) ([]byte, error) {
	var length [lengthBytes]byte
	if _, err := io.ReadFull(r, length[:]); err != nil {
		return nil, err
	}
	size := binary.BigEndian.Uint32(length[:])
	if size > limit {
		return nil, fmt.Errorf("a message claims %d bytes, over the limit of %d", size, limit)
	}
	// Beyond a modest size, memory is spent only as bytes really arrive.
	const trustedBytes = 256 << 10
	if size <= trustedBytes {
		message := make([]byte, size)
		_, err := io.ReadFull(r, message)
		return message, err
	}
	var message bytes.Buffer
	_, err := io.CopyN(&message, r, int64(size))
	return message.Bytes(), err
}
