// Package pki makes and loads a cluster's certificates. One authority signs a
// certificate for each node, which it shows to clients and to other nodes.
// Whoever holds such a certificate can speak to the peer port, so the
// authority must sign no others.
package pki

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
)

// Identity is a node's certificate, and the authority that it trusts.
type Identity struct {
	// Expires is when the first certificate of its chain does.
	Expires time.Time

	certificate tls.Certificate
	authority   *x509.CertPool
}

// Load reads PEM files, and checks now what would otherwise show only as
// failed handshakes on other nodes.
func Load(certFile, keyFile, caFile string) (*Identity, error) {
	certificate, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("certificate %s with key %s: %w", certFile, keyFile, err)
	}
	id := &Identity{certificate: certificate}
	if id.authority, err = readAuthority(caFile); err != nil {
		return nil, err
	}
	if err := id.verify(); err != nil {
		return nil, fmt.Errorf("certificate %s is not one that %s vouches for, as a server and as a client: %w", certFile, caFile, err)
	}
	return id, nil
}

// Trusting returns the TLS of a caller that trusts the authority in a PEM file.
// With no file it returns nil, which trusts the system's.
func Trusting(caFile string) (*tls.Config, error) {
	if caFile == "" {
		return nil, nil
	}
	authority, err := readAuthority(caFile)
	if err != nil {
		return nil, fmt.Errorf("--ca: %w", err)
	}
	return &tls.Config{RootCAs: authority}, nil
}

func readAuthority(caFile string) (*x509.CertPool, error) {
	pem, err := os.ReadFile(caFile)
	if err != nil {
		return nil, fmt.Errorf("certificate authority: %w", err)
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("certificate authority %s holds no PEM certificate", caFile)
	}
	return pool, nil
}

func (id *Identity) verify() error {
	intermediates, err := x509.ParseCertificates(slices.Concat(id.certificate.Certificate[1:]...))
	if err != nil {
		return err
	}
	options := x509.VerifyOptions{Roots: id.authority, Intermediates: x509.NewCertPool()}
	for _, c := range intermediates {
		options.Intermediates.AddCert(c)
	}
	for _, usage := range nodeUsages {
		options.KeyUsages = []x509.ExtKeyUsage{usage}
		chains, err := id.certificate.Leaf.Verify(options)
		if err != nil {
			return err
		}
		id.Expires = slices.MinFunc(chains[0], func(a, b *x509.Certificate) int { return a.NotAfter.Compare(b.NotAfter) }).NotAfter
	}
	return nil
}

// Covers returns an error unless the certificate is good for a host.
func (id *Identity) Covers(host string) error {
	leaf := id.certificate.Leaf
	if leaf.VerifyHostname(host) == nil {
		return nil
	}
	names := slices.Clone(leaf.DNSNames)
	for _, ip := range leaf.IPAddresses {
		names = append(names, ip.String())
	}
	return fmt.Errorf("it names %s, and not %s", strings.Join(names, ", "), host)
}

// ForServing is the TLS of the client port. Callers prove themselves by token.
func (id *Identity) ForServing() *tls.Config {
	return &tls.Config{Certificates: []tls.Certificate{id.certificate}, NextProtos: []string{"http/1.1"}, MinVersion: tls.VersionTLS12}
}

// ForCalling is the TLS of a call to another node's client port.
func (id *Identity) ForCalling() *tls.Config {
	return &tls.Config{RootCAs: id.authority, MinVersion: tls.VersionTLS12}
}

// ForPeers is the TLS of the peer port, where both ends show a certificate.
func (id *Identity) ForPeers() *tls.Config {
	return &tls.Config{Certificates: []tls.Certificate{id.certificate}, RootCAs: id.authority, MinVersion: tls.VersionTLS13}
}
