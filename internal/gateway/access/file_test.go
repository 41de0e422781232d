package access

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"

	"strikebook/internal/testaid"
	"strikebook/protocol"
)

func trader(name string) Credential {
	return Credential{Name: name, Roles: []Role{Trader}, Firms: []string{"acme"}, Origins: []string{"Customer"}}
}

// settle has the keyring look at its file as often as a change needs.
func settle(k *Keyring) {
	log := slog.New(slog.DiscardHandler)
	k.look(k.look(nil, log), log)
}

func TestTheFileHoldsNoTokenAndKeepsItsMode(t *testing.T) {
	path := filepath.Join(t.TempDir(), "credentials.toml")
	first := testaid.Must(Add(path, trader("a")))
	if err := os.Chmod(path, 0o640); err != nil {
		t.Fatal(err)
	}
	second := testaid.Must(Add(path, trader("b")))
	if text := string(testaid.Must(os.ReadFile(path))); strings.Contains(text, first) || strings.Contains(text, second) {
		t.Errorf("a token is in the file:\n%s", text)
	}
	if mode := testaid.Must(os.Stat(path)).Mode(); mode != 0o640 {
		t.Errorf("the mode became %v", mode)
	}
	k := testaid.Must(Open(path))
	if c := testaid.Must(k.Authenticate(second)); c.Name != "b" || c.Firms[0] != "ACME" || c.Origins[0] != "customer" || c.Rate != DefaultRate {
		t.Errorf("got %+v", c.Credential)
	}
	for _, token := range []string{"", "sb_wrong", digest(first)} {
		if _, err := k.Authenticate(token); codeOf(err) != protocol.CodeUnauthorized {
			t.Errorf("token %q: %v", token, err)
		}
	}
}

func TestEditsAtOnceLoseNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "credentials.toml")
	var edits sync.WaitGroup
	for i := range 8 {
		edits.Go(func() { testaid.Must(Add(path, trader(fmt.Sprint("desk", i)))) })
	}
	edits.Wait()
	if got := len(testaid.Must(ReadFile(path))); got != 8 {
		t.Errorf("8 edits left %d credentials", got)
	}
}

func TestAReloadEndsOnlyTheCallersThatChanged(t *testing.T) {
	path := filepath.Join(t.TempDir(), "credentials.toml")
	want := map[string]protocol.Code{"kept": "", "revoked": protocol.CodeUnauthorized, "rotated": protocol.CodeUnauthorized, "narrowed": protocol.CodeUnavailable}
	tokens, bound := map[string]string{}, map[string]context.Context{}
	for name := range want {
		tokens[name] = testaid.Must(Add(path, trader(name)))
	}
	k := testaid.Must(Open(path))
	for name, token := range tokens {
		ctx, cancel := testaid.Must(k.Authenticate(token)).Bind(t.Context())
		defer cancel()
		bound[name] = ctx
	}
	before := k.Fingerprint()
	tokens["rotated"] = testaid.Must(Rotate(path, "rotated"))
	testaid.Must(0, Revoke(path, "Revoked"))
	testaid.Must(0, editOne(path, "narrowed", func(all []Credential, i int) []Credential { all[i].Roles = nil; return all }))
	settle(k)
	for name, code := range want {
		testaid.Eventually(t, name+" has ended as it should", func() bool { return codeOf(context.Cause(bound[name])) == code })
		if _, err := k.Authenticate(tokens[name]); (err != nil) != (name == "revoked") {
			t.Errorf("%s: %v", name, err)
		}
	}
	if k.Fingerprint() == before || k.Fingerprint() != testaid.Must(Open(path)).Fingerprint() {
		t.Error("the fingerprint does not follow the credentials")
	}
}

func TestABadFileLeavesTheLastGoodOneInForce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "credentials.toml")
	token := testaid.Must(Add(path, trader("a")))
	good, k := testaid.Must(os.ReadFile(path)), testaid.Must(Open(path))
	for name, spoil := range map[string]func() error{
		"emptied": func() error { return os.WriteFile(path, nil, 0o600) },
		"garbled": func() error { return os.WriteFile(path, []byte("[[credential"), 0o600) },
		"deleted": func() error { return os.Remove(path) },
	} {
		testaid.Must(0, spoil())
		settle(k)
		if _, err := k.Authenticate(token); err != nil || !k.Stale() {
			t.Errorf("%s: stale is %v: %v", name, k.Stale(), err)
		}
		testaid.Must(0, os.WriteFile(path, good, 0o600))
		if settle(k); k.Stale() {
			t.Errorf("%s: still stale once mended", name)
		}
	}
}

var sampleFile = "[[credential]]\nname = \"a\"\nsha256 = \"" + digest("a") + "\"\nroles = [\"trader\"]\nfirms = [\"F\"]\norigins = [\"customer\"]\n"

func TestACredentialMeansTheSameHoweverItIsSpelt(t *testing.T) {
	want := testaid.Must(parse("file", []byte(sampleFile+"rate = 5000")))
	for _, text := range []string{strings.ToUpper(sampleFile) + "RATE = 5_000", sampleFile + `rate = "5000" # caf` + "\xe9"} {
		if got, err := parse("file", []byte(text)); err != nil || !reflect.DeepEqual(got, want) || got[0].Rate != 5000 {
			t.Errorf("%s\ngave %+v, %v", text, got, err)
		}
	}
}

func TestAWrongCredentialIsRefusedWithItsCause(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{"firms", "firm", `file:5: unknown key "credential.firm"`},
		{`["F"]`, `[]`, "needs at least one firm"},
		{`["F"]`, `["*"]`, `firm "*" must be`},
		{"trader", "admin", `role "admin" must be one of`},
		{"trader", "operator", "an operator acts for every firm"},
		{"customer", "", `origin "" must be one of`},
		{digest("a"), "sb_ABC", "not the token itself"},
		{`"a"`, `"local"`, "that name is kept"},
		{"roles", "rate = -1\nroles", "rate -1 must be"},
		{"roles", "rate = \"1,000\"\nroles", `file:4: rate "1,000" must be a whole number`},
		{`["F"]`, `"F"`, "file:5: the value is of the wrong type"},
		{"roles", "Name = \"b\"\nroles", `"Name" and "name" are the same key`},
		{"[[credential]]", sampleFile + "[[credential]]", "already a credential named a"},
		{"[[credential]]\nname = \"a\"", sampleFile + "[[credential]]\nname = \"b\"", "a and b have the same token"},
	} {
		if _, err := parse("file", []byte(strings.Replace(sampleFile, c.from, c.to, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: got %v, want %q", c.to, err, c.want)
		}
	}
}

func FuzzCredentialsFile(f *testing.F) {
	f.Add([]byte(sampleFile))
	f.Add([]byte(strings.ToUpper(sampleFile)))
	f.Fuzz(func(t *testing.T, text []byte) {
		var credentials []Credential
		var err error
		if testaid.AllocatesLittle(t, len(text), func() { credentials, err = parse("file", text) }); err != nil {
			return
		}
		if again, err := parse("file", testaid.Must(Format(credentials))); err != nil || !reflect.DeepEqual(again, credentials) {
			t.Errorf("%+v came back as %+v, %v", credentials, again, err)
		}
	})
}
