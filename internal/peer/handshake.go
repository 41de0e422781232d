package peer

import (
	"crypto/x509"
	"errors"
	"fmt"
	"io"

	"strikebook/internal/pack"
)

// The caller sends the greeting and a hello. The called node answers with a
// message that holds its reason to refuse, or nothing.
const greeting = "strikebook peer 1\n"

type hello struct {
	From, To Name
	Stream   Stream // empty if calls follow
}

var noAuthorities = x509.NewCertPool()

func sayHello(c io.ReadWriter, h hello) error {
	packed, err := pack.Marshal(h)
	if err != nil {
		return err
	}
	var refusal []byte
	if _, err = c.Write(appendMessage([]byte(greeting), packed)); err == nil {
		refusal, err = readMessage(c, maxHandshakeBytes)
	}
	switch {
	case err != nil:
		return fmt.Errorf("no handshake (is this a Raft port, with TLS set the same way?): %w", err)
	case len(refusal) > 0:
		return fmt.Errorf("refused: %q", refusal)
	}
	return nil
}

func hearHello(c io.ReadWriter, host Host) (h hello, err error) {
	var heard [len(greeting)]byte
	if _, err := io.ReadFull(c, heard[:]); err != nil {
		return h, err
	}
	if string(heard[:]) != greeting {
		return h, fmt.Errorf("it began with %q, not %q: it is no node of this version, or it uses TLS and this node does not", heard, greeting)
	}
	packed, err := readMessage(c, maxHandshakeBytes)
	if err != nil {
		return h, err
	}
	if err := pack.Unmarshal(packed, &h); err != nil {
		return h, err
	}
	refusal := host.Admit(h.From, h.To)
	if refusal == nil && h.Stream != "" && h.To.Disk == "" {
		refusal = errors.New("a stranger may only make calls")
	}
	if refusal != nil {
		return h, errors.Join(refusal, writeMessage(c, []byte(refusal.Error())))
	}
	return h, writeMessage(c, nil)
}
