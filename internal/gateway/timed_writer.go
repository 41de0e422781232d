package gateway

import (
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"time"
)

// Timed returns a writer that fails once out's reader has stalled. It times
// each piece and not the whole, so a large reply may cross a slow link.
func (g *Gateway) Timed(out io.Writer, setDeadline func(time.Time) error) io.Writer {
	return timedWriter{g, out, setDeadline}
}

type timedWriter struct {
	*Gateway
	out         io.Writer
	setDeadline func(time.Time) error
}

func (t timedWriter) Write(data []byte) (written int, err error) {
	const pieceBytes = 256 << 10
	for piece := range slices.Chunk(data, pieceBytes) {
		if err := t.setDeadline(time.Now().Add(t.Limits.PeerTimeout)); err != nil {
			return written, err
		}
		n, err := t.out.Write(piece)
		if written += n; err != nil {
			if errors.Is(err, os.ErrDeadlineExceeded) {
				t.Metrics.SlowReaders.Inc()
			}
			return written, err
		}
	}
	return written, nil
}

// Linger reads on for a moment after a last word. Closing a socket that has
// unread bytes resets it, which can destroy that word before the peer sees it.
func Linger(conn net.Conn) {
	if half, ok := conn.(interface{ CloseWrite() error }); ok && half.CloseWrite() == nil {
		_ = conn.SetReadDeadline(time.Now().Add(time.Second))
		_, _ = io.Copy(io.Discard, conn)
	}
}
