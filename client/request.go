package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"strings"
	"time"

	"strikebook/protocol"
)

const maxErrorBytes = 64 << 10

type request struct {
	method, path string
	header       http.Header
	body         []byte
}

// Do calls any route of the HTTP door, on whichever node serves. It sends in
// as JSON and reads the answer into out; either may be nil. Only a GET is tried
// again when its outcome is unknown.
func (c *Client) Do(ctx context.Context, method, path string, in, out any) (err error) {
	r := request{method: method, path: path}
	if in != nil {
		if r.body, err = json.Marshal(in); err != nil {
			return err
		}
		r.header = http.Header{"Content-Type": {"application/json"}}
	}
	return c.persist(ctx, r, func(body io.ReadCloser) error {
		defer body.Close()
		data, err := io.ReadAll(body)
		if err != nil || out == nil {
			return err
		}
		if err := json.Unmarshal(data, out); err != nil {
			return &protocol.Error{Code: protocol.CodeUnreadable, Message: fmt.Sprintf("the answer to %s: %s", path, err)}
		}
		return nil
	})
}

// Download is Do for a GET whose answer is long. The caller reads it and closes it.
// Reading fails if the node dies, freezes or is cut off.
func (c *Client) Download(ctx context.Context, path string) (answer io.ReadCloser, err error) {
	err = c.persist(ctx, request{method: http.MethodGet, path: path}, func(body io.ReadCloser) error {
		answer = body
		return nil
	})
	return answer, err
}

// persist tries r until take, which owns the body, is content.
func (c *Client) persist(ctx context.Context, r request, take func(io.ReadCloser) error) error {
	for start := time.Now(); ; {
		url, err := c.choose(ctx, r)
		if err == nil {
			var body io.ReadCloser
			if body, err = c.attempt(ctx, url, r); err == nil {
				err = take(body)
			}
			if err == nil {
				return nil
			}
			if passing(err) && r.method != http.MethodGet && mayHaveActed(err) {
				c.nodes.favour("")
				return unanswered(err.Error()+"; the request may have been carried out", true)
			}
		}
		if passing(err) {
			c.nodes.favour("")
		}
		if c.life.Err() != nil {
			return errClosed
		}
		if err := c.pause(ctx, start, err); err != nil {
			return err
		}
	}
}

// choose picks the node for a request. One that cannot be repeated goes to a
// node that has just been seen alive.
func (c *Client) choose(ctx context.Context, r request) (string, error) {
	if url := c.nodes.favourite(); url != "" && r.method == http.MethodGet {
		return url, nil
	}
	best, err := c.survey(ctx)
	c.nodes.favour(best.url)
	return best.url, err
}

func mayHaveActed(err error) bool {
	if refusal, ok := errors.AsType[*protocol.Error](err); ok {
		return refusal.Unknown
	}
	network, ok := errors.AsType[*net.OpError](err)
	return !ok || network.Op != "dial"
}

// attempt makes one request under guard. A GET has Config.Timeout to begin its
// answer; other requests may be long work, which only ctx bounds.
func (c *Client) attempt(ctx context.Context, url string, r request) (io.ReadCloser, error) {
	ctx, cancel := c.bind(ctx)
	go c.guard(ctx, url, cancel)
	if r.method == http.MethodGet {
		defer time.AfterFunc(c.config.Timeout, func() { cancel(context.DeadlineExceeded) }).Stop()
	}
	response, err := c.exchange(ctx, url, r) //nolint:bodyclose // guardedBody closes it
	if err != nil {
		cancel(nil)
		return nil, err
	}
	return guardedBody{response.Body, cancel}, nil
}

type guardedBody struct {
	io.ReadCloser
	release context.CancelCauseFunc
}

func (b guardedBody) Close() error {
	defer b.release(nil)
	return b.ReadCloser.Close()
}

// exchange is one round trip to one node. An answer that reports an error
// becomes that error.
func (c *Client) exchange(ctx context.Context, url string, r request) (*http.Response, error) {
	out, err := http.NewRequestWithContext(ctx, r.method, url+r.path, bytes.NewReader(r.body))
	if err != nil {
		return nil, err
	}
	maps.Copy(out.Header, r.header)
	if c.config.Token != "" {
		out.Header.Set("Authorization", "Bearer "+c.config.Token)
	}
	response, err := c.http.Do(out)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, fmt.Errorf("%s: no answer in time", url)
	case err != nil:
		return nil, fmt.Errorf("%s: %w", url, errors.Unwrap(err)) // the wrapper only repeats the URL
	case response.StatusCode < http.StatusMultipleChoices:
		return response, nil
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(io.LimitReader(response.Body, maxErrorBytes)) // the status is news enough
	if refusal := parseRefusal(text); refusal != nil {
		return nil, refusal
	}
	line, _, _ := strings.Cut(string(text), "\n")
	return nil, fmt.Errorf("%s: %s: %.100s", url, response.Status, line)
}

func parseRefusal(text []byte) *protocol.Error {
	var answer struct{ Error *protocol.Error }
	if json.Unmarshal(text, &answer) != nil || answer.Error == nil || answer.Error.Code == "" {
		return nil
	}
	return answer.Error
}
