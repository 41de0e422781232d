package peer

import (
	"crypto/tls"
	"crypto/x509"
	"testing"

	"strikebook/internal/pki"
)

func newAuthority(t *testing.T) pki.Pair {
	t.Helper()
	authority, err := pki.NewAuthority()
	if err != nil {
		t.Fatal(err)
	}
	return authority
}

// secured returns the config of a node with a certificate from one authority,
// which trusts another, or the same.
func secured(t *testing.T, issuer, trusted pki.Pair) Config {
	t.Helper()
	pair, err := issuer.Issue("node")
	if err != nil {
		t.Fatal(err)
	}
	certificate, err := tls.X509KeyPair(pair.Cert, pair.Key)
	if err != nil {
		t.Fatal(err)
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(trusted.Cert)
	return Config{TLS: &tls.Config{Certificates: []tls.Certificate{certificate}, RootCAs: roots}}
}

func TestUnderTLSBothEndsMustShowTheClustersCertificate(t *testing.T) {
	ours, theirs := newAuthority(t), newAuthority(t)
	a, b := listen(t, "a", secured(t, ours, ours)), listen(t, "b", secured(t, ours, ours))
	echoes(t, a, b.name, []byte("x"))

	anonymous := secured(t, ours, ours)
	anonymous.TLS.Certificates = nil
	for name, cfg := range map[string]Config{"plain": {}, "anonymous": anonymous, "foreign": secured(t, theirs, ours)} {
		other := listen(t, name, cfg)
		notSent(t, other, b.name, "handshake")
		notSent(t, a, other.name, "handshake")
		if other.host.admitted.Load() != 0 || b.host.admitted.Load() != 1 {
			t.Errorf("a %s node got as far as the greeting", name)
		}
	}
}

func TestTheCertificateMustNameTheAdvertisedHostWhereverThatIsDialled(t *testing.T) {
	ours := newAuthority(t)
	called, calling := secured(t, ours, ours), secured(t, ours, ours)
	called.Advertise = "b.invalid:7001"
	b := listen(t, "b", called)
	calling.Via = map[string]string{"b": b.cfg.Listener.Addr().String()}
	notSent(t, listen(t, "a", calling), b.name, "not b.invalid")
}
