package fix

import (
	"crypto/tls"
	"crypto/x509"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"strikebook/client"
	"strikebook/internal/gateway/access"
	"strikebook/internal/gateway/fix/fixmsg"
	"strikebook/internal/gateway/fix/initiator"
	"strikebook/internal/pki"
	"strikebook/internal/testaid"
	"strikebook/ops/server"
)

func TestASessionIsHeldToItsCredentialOverTLS(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "cluster")
	testaid.Output(t, "", "core", "init", "--fix", "--dir", dir, "n1=127.0.0.1")
	if config, _ := os.ReadFile(filepath.Join(dir, "n1/node.toml")); !strings.Contains(string(config), "\nfix = \"127.0.0.1:7201\"\n") {
		t.Errorf("core init --fix wrote:\n%s", config)
	}
	keys, ca := filepath.Join(dir, pki.CredentialsFile), filepath.Join(dir, pki.CAFile)
	trader, err := access.Add(keys, access.Credential{Name: "desk", Roles: []access.Role{access.Trader}, Firms: []string{"BRK"}, Origins: []string{"customer"}})
	testaid.Check(t, err)
	watcher, err := access.Add(keys, access.Credential{Name: "risk", Firms: []string{"BRK"}})
	testaid.Check(t, err)
	v, node := startNode(t, func(c *server.Config) {
		c.Credentials, c.TLSCA, c.TLSCert, c.TLSKey = keys, ca, filepath.Join(dir, "n1/cert.pem"), filepath.Join(dir, "n1/key.pem")
	})
	pem, _ := os.ReadFile(ca)
	token, _ := os.ReadFile(filepath.Join(dir, pki.TokenFile))
	secure := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: "127.0.0.1"}
	secure.RootCAs.AppendCertsFromPEM(pem)
	v = openVenue(t, v.fix, client.Config{URLs: []string{node.URL()}, TLS: secure, Token: strings.TrimSpace(string(token))})
	dial := func(sender string) *peer {
		p := v.peer(sender)
		p.conn = tls.Client(p.conn, secure)
		p.frames = fixmsg.NewFrames(p.conn)
		return p
	}

	for _, c := range []struct{ sender, fields, want string }{
		{"BRK", "", "unauthorized"},
		{"BRK", "|553=desk|554=wrong", "unauthorized"},
		{"BRK", "|553=risk|554=" + trader, "unauthorized"},
		{"RET", "|553=desk|554=" + trader, "not for firm RET"},
		{"BRK", "|553=risk|554=" + watcher, "lacks the role trader"},
	} {
		p := dial(c.sender)
		p.send(logon + c.fields)
		p.expect("35=5|58=~" + c.want)
	}
	plain := v.peer("BRK")
	plain.send(logon + "|553=desk|554=" + trader)
	plain.expectClosed()

	copies := dial("BRK-RISK").logOn("|553=risk|554=" + watcher + "|9002=Y")
	brk := v.engine(initiator.Config{Sender: "BRK", Logon: initiator.Parse("553=desk|554=" + trader),
		Settings: map[string]string{"SocketUseSSL": "Y", "SocketCAFile": ca}}).await()
	brk.send("35=D|11=a|47=M|55=$C45|54=1|38=1|40=1")
	brk.send("35=F|11=b|41=calendar") // RET's
	brk.send("35=D|11=c|" + restingBuy)
	brk.expect("35=j|380=6|379=a|58=~not for origin market_maker", "35=9|102=1", "150=0")
	copies.expect("150=0|11=c")

	testaid.Check(t, access.Revoke(keys, "risk"))
	copies.expect("35=5|58=~was revoked")
	brk.expectNoMore()
}

func TestFIXBeyondLoopbackNeedsCredentials(t *testing.T) {
	_, err := server.Start(server.Config{ID: "n1", Data: t.TempDir(), Listen: "127.0.0.1:0", Raft: "127.0.0.1:0", FIX: "0.0.0.0:0", Bootstrap: []string{"n1"}})
	if err == nil || !strings.Contains(err.Error(), "--fix 0.0.0.0:0 reaches beyond loopback") {
		t.Fatalf("got %v", err)
	}
}
