package connect

import (
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/testaid"
)

func TestAWrongSchemeOrAuthorityGetsItsRemedy(t *testing.T) {
	plain, secure := httptest.NewServer(http.NotFoundHandler()), httptest.NewUnstartedServer(http.NotFoundHandler())
	defer plain.Close()
	secure.Config.ErrorLog = log.New(io.Discard, "", 0)
	secure.StartTLS()
	defer secure.Close()
	for url, want := range map[string]string{
		"https://" + plain.Listener.Addr().String(): "begin its URL with http://",
		"http://" + secure.Listener.Addr().String(): "begin its URL with https://",
		secure.URL: "Give --ca",
	} {
		response, err := plain.Client().Do(testaid.Must(http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)))
		if err == nil {
			said, _ := io.ReadAll(response.Body) // the server may reset the connection after it
			err = errors.Join(errors.New(string(said)), response.Body.Close())
		}
		if got := Advised(err); !errors.Is(got, err) || !strings.Contains(got.Error(), want) {
			t.Errorf("%s: got %q, want %q", url, got, want)
		}
	}
	if Advised(nil) != nil {
		t.Error("success became a failure")
	}
}

func TestATokenOnTheCommandLineOverridesAnExportedOne(t *testing.T) {
	t.Chdir(t.TempDir())
	testaid.Check(t, os.WriteFile("operator.token", []byte("operator\n"), 0o600))
	t.Setenv("STRIKEBOOK_TOKEN_FILE", "operator.token")
	for args, want := range map[string]string{
		"":                       "token=operator",
		"--token trader":         "token=trader",
		"--token operator.token": "give it to --token-file",
	} {
		var out strings.Builder
		cmd := &cobra.Command{Use: "verb"}
		cmd.SetOut(&out)
		cmd.SetErr(&out)
		options := Flags(cmd)
		cmd.RunE = func(*cobra.Command, []string) error {
			config, err := options.config()
			cmd.Println("token=" + config.Token)
			return err
		}
		if cli.Run(t.Context(), cmd, strings.Fields(args)); !strings.Contains(out.String(), want) {
			t.Errorf("%q: got %q, want %q", args, &out, want)
		}
	}
}
