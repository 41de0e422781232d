package membership

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"strikebook/internal/cli"
	"strikebook/internal/pki"
	"strikebook/protocol"
)

// ReadyConfig holds the argument and flags of core ready.
type ReadyConfig struct {
	URL     string
	CA      string // a PEM file; empty trusts the system's authorities
	Timeout time.Duration
}

// Ready polls one node until it can serve. If time runs out first, the error
// gives the node's last reason. It uses no client.Client, which needs a token
// and would go to another node.
func Ready(ctx context.Context, cfg ReadyConfig) error {
	secure, err := pki.Trusting(cfg.CA)
	if err != nil {
		return cli.Usage(err)
	}
	if !strings.Contains(cfg.URL, "://") { // as --cluster takes it
		cfg.URL = "http" + cli.When(cfg.CA != "", "s") + "://" + cfg.URL
	}
	ctx, cancel := context.WithTimeout(ctx, cfg.Timeout)
	defer cancel()
	caller := &http.Client{Transport: &http.Transport{TLSClientConfig: secure, DisableKeepAlives: true}}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, strings.TrimRight(cfg.URL, "/")+"/readyz", nil)
	if err != nil || request.URL.Scheme != "http" && request.URL.Scheme != "https" {
		return cli.Usagef("%q is not a node's URL, such as https://localhost:7001", cfg.URL)
	}
	var reason error
	for ctx.Err() == nil || reason == nil {
		if err = askReady(caller, request); err == nil {
			return nil
		}
		if ctx.Err() == nil || reason == nil {
			reason = err
		}
		time.Sleep(pollInterval)
	}
	return fmt.Errorf("%s is not ready: %w", cfg.URL, reason)
}

func askReady(caller *http.Client, request *http.Request) error {
	response, err := caller.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	var answer struct {
		OK    bool
		Error *protocol.Error
	}
	body, _ := io.ReadAll(io.LimitReader(response.Body, 4<<10)) // a short body is no answer either
	switch _ = json.Unmarshal(body, &answer); {
	case answer.OK:
		return nil
	case answer.Error != nil:
		return answer.Error
	}
	return fmt.Errorf("it answered %s: %.100s", response.Status, body)
}
