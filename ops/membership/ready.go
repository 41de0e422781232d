package membership

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"strikebook/protocol"
)

// AwaitReady polls one node until it can serve. If ctx ends first, the error
// gives the node's last reason. It uses no client.Client, which needs a token
// and would go to another node.
func AwaitReady(ctx context.Context, url string, secure *tls.Config) error {
	caller := &http.Client{Transport: &http.Transport{TLSClientConfig: secure, DisableKeepAlives: true}}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, strings.TrimRight(url, "/")+"/readyz", nil)
	if err != nil || request.URL.Scheme != "http" && request.URL.Scheme != "https" {
		return fmt.Errorf("%q is not a node's URL, such as https://localhost:7001", url)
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
	return fmt.Errorf("%s is not ready: %w", url, reason)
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
