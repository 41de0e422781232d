// Package client talks to a Strikebook cluster.
//
// A [Client] finds the leader and follows it. [Client.Send] applies one command
// exactly once, through any failover; a [Stream] does the same for many
// commands at a time; [Client.Events] reads the feed with no gap or repeat.
//
// What the cluster refuses, and what the client gives up on, is a
// [*protocol.Error]. Its Unknown field says whether a command may have been
// applied all the same. A refusal by the rules is no error: see
// [protocol.Reply.Rejection].
//
// [Config], [StreamConfig] and [Feed] will gain fields: build them with field names.
package client

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"strikebook/protocol"
)

// Config says where a cluster is and who is calling.
type Config struct {
	// URLs name one or more nodes. The client learns the others from them.
	// An address with no scheme is http, or https if TLS is set.
	URLs []string
	// Token is the caller's credential.
	Token string
	// TLS serves https URLs. Nil trusts the system's authorities.
	TLS *tls.Config
	// Timeout is how long the client keeps trying while it gets no answer.
	// Zero means 10 seconds, and 3 until some node has answered once.
	Timeout time.Duration
	// OnRetry, unless nil, is told of each failure that the client will try
	// again after, and how long it has been trying. It may be called from several
	// goroutines at once, and must not block.
	OnRetry func(cause error, waited time.Duration)
}

// Client is safe for use by many goroutines.
type Client struct {
	config       Config
	firstContact time.Duration // the timeout until some node has answered
	http         *http.Client
	nodes        directory

	life context.Context // ends at Close
	end  context.CancelFunc

	mu     sync.Mutex
	shared *Stream         // carries the commands of Send
	seen   protocol.Cursor // the furthest reply so far
}

// New checks config and returns a client. It connects on first use.
func New(config Config) (*Client, error) {
	if len(config.URLs) == 0 {
		return nil, errors.New("no node's URL is given")
	}
	if config.Timeout < 0 {
		return nil, fmt.Errorf("the timeout %s is negative", config.Timeout)
	}
	if strings.ContainsFunc(config.Token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, errors.New("the token must be one word of printable ASCII")
	}
	c := &Client{config: config, http: newHTTPClient(config.TLS), firstContact: cmp.Or(config.Timeout, defaultFirstContact)}
	c.config.Timeout = cmp.Or(config.Timeout, defaultTimeout)
	for _, raw := range config.URLs {
		base, err := baseURL(raw, config.TLS != nil)
		if err != nil {
			return nil, err
		}
		c.nodes.given = append(c.nodes.given, base)
	}
	c.life, c.end = context.WithCancel(context.Background())
	return c, nil
}

func newHTTPClient(config *tls.Config) *http.Client {
	return &http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			Proxy:               http.ProxyFromEnvironment,
			DialContext:         (&net.Dialer{Timeout: 10 * time.Second}).DialContext,
			TLSClientConfig:     config,
			TLSHandshakeTimeout: 10 * time.Second,
			IdleConnTimeout:     30 * time.Second,
			MaxIdleConnsPerHost: 16,
		},
	}
}

func baseURL(raw string, secure bool) (string, error) {
	full := strings.TrimSpace(raw)
	if !strings.Contains(full, "://") && secure {
		full = "https://" + full
	} else if !strings.Contains(full, "://") {
		full = "http://" + full
	}
	u, err := url.Parse(full)
	if err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" || u.User != nil || u.RawQuery != "" {
		return "", fmt.Errorf("%q is not a node's URL, such as http://127.0.0.1:7001", raw)
	}
	return u.Scheme + "://" + u.Host + strings.TrimRight(u.EscapedPath(), "/"), nil
}

// Node returns a client that talks only to the node at url, with the same
// credential. Closing c closes it too.
func (c *Client) Node(url string) *Client {
	node := &Client{config: c.config, firstContact: c.firstContact, http: c.http}
	node.nodes.given, node.nodes.pinned = []string{strings.TrimRight(url, "/")}, true
	node.life, node.end = c.life, func() {}
	return node
}

// Close ends the client's streams and feeds. Commands still unanswered fail.
func (c *Client) Close() {
	c.end()
	c.http.CloseIdleConnections()
}

// Send applies one command exactly once, and returns its reply when it is on
// disk on a majority. If ctx ends first, the outcome is unknown.
func (c *Client) Send(ctx context.Context, body protocol.Body) (protocol.Reply, error) {
	for {
		answer := make(chan protocol.Reply, 1)
		stream := c.sharedStream()
		err := stream.Send(ctx, protocol.Command{Body: body}, func(r protocol.Reply) { answer <- r })
		if errors.Is(err, errStopped) && c.life.Err() == nil {
			continue // the stream stopped just now, over another caller's command
		} else if err != nil {
			return protocol.Reply{}, err
		}
		select {
		case <-ctx.Done():
			return protocol.Reply{}, fmt.Errorf("%w: %w", unanswered("stopped waiting for the reply", true), ctx.Err())
		case reply := <-answer:
			if reply.Error == nil {
				return reply, nil
			}
			// A gap means that a command ahead was refused, or that the stream
			// lay idle until it ended. Either way a new stream can carry this one.
			if reply.Error.Code != protocol.CodeSequenceGap || reply.Error.Unknown {
				return reply, reply.Error
			}
		}
	}
}

func (c *Client) sharedStream() *Stream {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.shared == nil || c.shared.queue.failure() != nil {
		c.shared = c.NewStream(StreamConfig{})
	}
	return c.shared
}

// noteSeen remembers how far this client has been told that history goes, so
// that a cluster which has since lost that part can say so.
func (c *Client) noteSeen(epoch, seq uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if seq > 0 && (epoch > c.seen.Epoch || epoch == c.seen.Epoch && seq > c.seen.Seq) {
		c.seen = protocol.Cursor{Epoch: epoch, Seq: seq}
	}
}

func (c *Client) lastSeen() protocol.Cursor {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.seen
}
