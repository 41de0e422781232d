package server

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"

	"strikebook/internal/testaid"
)

const cleanFile = `# A comment.
id = "n1"
data = "data"
tls-ca = "/etc/ca.pem"
bootstrap = ["n1=a:1", "n2=b:2"]
insecure = true
max-connections = 100
election-timeout = "2s"
`

func bound() (*Config, *pflag.FlagSet) {
	config, flags := new(Config), pflag.NewFlagSet("", pflag.ContinueOnError)
	config.Flags(flags)
	return config, flags
}

func TestAConfigFileMeansTheSameHoweverItWasSaved(t *testing.T) {
	path := filepath.Join(t.TempDir(), "node.toml")
	want, _ := bound()
	want.ID, want.Data, want.TLSCA = "n1", filepath.Join(filepath.Dir(path), "data"), "/etc/ca.pem"
	want.Bootstrap, want.Insecure, want.MaxConnections, want.ElectionTimeout = []string{"n1=a:1", "n2=b:2"}, true, 100, 2*time.Second
	crlf := strings.ReplaceAll(cleanFile, "\n", "\r\n")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(cleanFile)
	for name, text := range map[string]string{
		"clean": cleanFile, "byte-order mark": "\uFEFF" + cleanFile, "CRLF": crlf, "UTF-16LE": little, "UTF-16BE, unmarked": big,
		"CR":                 strings.ReplaceAll(cleanFile, "\n", "\r"),
		"an old code page":   "# caf\xe9\n" + cleanFile,
		"empty values":       cleanFile + "snapshot-bytes = \"\"\nlisten = \"\"\njoin = []",
		"DOS end":            crlf + "\x1a",
		"spaces and blanks":  strings.NewReplacer("\n", " \t\n\n  ", `"n1"`, `" n1 "`).Replace(cleanFile),
		"other spellings":    strings.NewReplacer("id =", "ID =", "tls-ca", "TLS_CA", "max-connections", "Max_Connections").Replace(cleanFile),
		"values as text":     strings.NewReplacer("true", `"TRUE"`, "100", `"100"`).Replace(cleanFile),
		"a list as one text": strings.Replace(cleanFile, `["n1=a:1", "n2=b:2"]`, `"n1=a:1,n2=b:2"`, 1),
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		got, flags := bound()
		if err := ApplyFile(flags, path); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestAFlagOverridesTheFile(t *testing.T) {
	config, flags := bound()
	if err := flags.Parse([]string{"--id=n9", "--bootstrap=n9", "--insecure=false"}); err != nil {
		t.Fatal(err)
	}
	if err := applyText(flags, "node.toml", []byte(cleanFile)); err != nil {
		t.Fatal(err)
	}
	if config.ID != "n9" || len(config.Bootstrap) != 1 || config.Insecure || config.MaxConnections != 100 {
		t.Errorf("got %+v", config)
	}
}

func TestAFlagThatSaysHowToStartOverridesHowTheFileDoes(t *testing.T) {
	for _, test := range []struct {
		flag, file string
		founds     bool
	}{
		{"--bootstrap=n4", "wait-to-join = true", true},
		{"--bootstrap=n4", "join = \"http://a:1\"\nstandby = true", true},
		{"--wait-to-join", `bootstrap = "n4"`, false},
		{"--wait-to-join=false", `bootstrap = "n4"`, true},
	} {
		config, flags := bound()
		if err := flags.Parse([]string{"--id=n4", "--data=n4", test.flag}); err != nil {
			t.Fatal(err)
		}
		if err := applyText(flags, "node.toml", []byte(test.file)); err != nil {
			t.Fatal(err)
		}
		if err := config.check(); err != nil || (len(config.Bootstrap) > 0) != test.founds {
			t.Errorf("%s over %q: bootstrap %v, error %v", test.flag, test.file, config.Bootstrap, err)
		}
	}
}

func TestAWrongConfigFileNamesThePlaceAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		`lissen = "a:1"`:            `node.toml: unknown key "lissen"`,
		`config = "other.toml"`:     `unknown key "config"`,
		"\nid = n1":                 `node.toml:2: `,
		"data = \"caf\xe9\"":        "save the file as UTF-8",
		"id: n1":                    `a line reads key = "text"`,
		"id = “n1”":                 "use straight quotes",
		`data = "C:\data"`:          "single quotes",
		"id = \"a\"\nID = \"b\"":    `"ID" and "id" are the same key`,
		`max-connections = "1,000"`: `key max-connections: "1,000" is not a whole number`,
		`max-connections = "0100"`:  "might mean octal",
		`election-timeout = 500`:    `"500" is not a duration, such as "500ms"`,
		`insecure = "no"`:           `"no" is not true or false`,
		`listen = ["a:1", "b:2"]`:   "one value, not a list",
		"[listen]\nhost = \"a\"":    "it must be text in quotes",
		`snapshot-bytes = 1.5`:      "a whole number",
	} {
		_, flags := bound()
		if err := applyText(flags, "node.toml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot  %v\nwant %s", text, err, want)
		}
	}
}

func FuzzConfigFile(f *testing.F) {
	f.Add([]byte(cleanFile))
	f.Add([]byte("peer = [[\"a\"], {b = 1}]\n[raft.x]\ny = 2027-01-04"))
	f.Fuzz(func(t *testing.T, text []byte) {
		config, flags := bound()
		testaid.AllocatesLittle(t, len(text), func() {
			if err := applyText(flags, "node.toml", text); err != nil {
				if !strings.HasPrefix(err.Error(), "node.toml:") {
					t.Errorf("the error names no file: %v", err)
				}
			} else if config.check() == nil {
				_, _ = config.founders()
			}
		})
	})
}
