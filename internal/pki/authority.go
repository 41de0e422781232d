package pki

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"slices"
	"time"
)

const (
	year          = 365 * 24 * time.Hour
	authorityLife = 10 * year
	nodeLife      = 2 * year // Apple's systems refuse a server's certificate of over 825 days
)

var nodeUsages = []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth}

// Pair is a certificate and its private key, in PEM.
type Pair struct{ Cert, Key []byte }

// NewAuthority makes a cluster's certificate authority.
func NewAuthority() (Pair, error) {
	return sign(&x509.Certificate{
		// The suffix tells two clusters' authorities apart in an error message.
		Subject: pkix.Name{CommonName: "Strikebook cluster " + rand.Text()[:8]},
		IsCA:    true, MaxPathLenZero: true, KeyUsage: x509.KeyUsageCertSign,
	}, authorityLife, nil)
}

// Issue has an authority make a node's certificate. It is good for the hosts
// and for loopback, where health checks and tunnels reach a node.
func (authority Pair) Issue(node string, hosts ...string) (Pair, error) {
	signer, err := tls.X509KeyPair(authority.Cert, authority.Key)
	if err != nil {
		return Pair{}, err
	}
	template := &x509.Certificate{Subject: pkix.Name{CommonName: node}, KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: nodeUsages}
	hosts = append([]string{"localhost", "127.0.0.1", "::1"}, hosts...)
	slices.Sort(hosts)
	for _, host := range slices.Compact(hosts) {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	return sign(template, nodeLife, &signer)
}

// sign makes a key and its certificate, which with no signer signs itself.
func sign(template *x509.Certificate, life time.Duration, signer *tls.Certificate) (Pair, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader) // browsers do not take Ed25519
	if err != nil {
		return Pair{}, err
	}
	if signer == nil {
		signer = &tls.Certificate{Leaf: template, PrivateKey: key}
	}
	template.BasicConstraintsValid = true
	template.NotBefore = time.Now().Add(-time.Hour) // for hosts whose clocks are behind
	template.NotAfter = template.NotBefore.Add(life)
	cert, err := x509.CreateCertificate(rand.Reader, template, signer.Leaf, &key.PublicKey, signer.PrivateKey)
	if err != nil {
		return Pair{}, err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	return Pair{
		Cert: pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}),
		Key:  pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}),
	}, err
}
