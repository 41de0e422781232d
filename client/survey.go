package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"strikebook/protocol"
)

const (
	// A survey waits probeTimeout for its first answer, and after that only
	// stragglerWait for a better one: a frozen node must not hold it up.
	probeTimeout  = 5 * time.Second
	stragglerWait = 100 * time.Millisecond

	// checkInterval is how often a node that keeps a request open is checked,
	// and how long it has to answer.
	checkInterval = time.Second
)

// A sighting is one node's answer to a survey.
type sighting struct {
	url    string
	status protocol.Status
	leads  bool
	err    error
}

// rank orders the nodes that answered by how well they can serve.
func (s *sighting) rank() int {
	switch {
	case s.leads:
		return 4
	case s.status.Ready:
		return 3
	case s.status.Leader != "":
		return 2
	case s.url != "":
		return 1
	}
	return 0
}

// survey asks all nodes at once, but for those excepted, and returns the leader
// or else the best other.
func (c *Client) survey(ctx context.Context, except ...string) (sighting, error) {
	ctx, cancel := context.WithTimeout(ctx, min(probeTimeout, c.config.Timeout))
	defer func() { time.AfterFunc(stragglerWait, cancel) }() // lets healthy nodes finish, which keeps their connections
	urls := slices.DeleteFunc(c.nodes.urls(), func(url string) bool { return slices.Contains(except, url) })
	answers := make(chan sighting, len(urls))
	for _, url := range urls {
		go func() { answers <- c.probe(ctx, url) }()
	}
	var (
		best     sighting
		failures []error
		enough   <-chan time.Time
	)
	for range urls {
		select {
		case <-enough:
			return best, nil
		case s := <-answers:
			if s.err != nil {
				failures = append(failures, s.err)
			} else if s.leads {
				return s, nil
			} else if s.rank() > best.rank() {
				best, enough = s, time.After(stragglerWait)
			}
		}
	}
	if best.url == "" {
		return best, noneAnswered(failures)
	}
	return best, nil
}

func noneAnswered(failures []error) error {
	var causes []string
	for _, err := range failures {
		if !passing(err) {
			return err
		}
		causes = append(causes, err.Error())
	}
	slices.Sort(causes)
	return errors.New("no node answers: " + strings.Join(causes, "; "))
}

func (c *Client) probe(ctx context.Context, url string) sighting {
	s := sighting{url: url}
	response, err := c.exchange(ctx, url, request{method: http.MethodGet, path: "/v1/status"})
	if err != nil {
		return sighting{err: err}
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&s.status); err != nil || s.status.ID == "" {
		return sighting{err: fmt.Errorf("%s: its status is not that of a Strikebook node", url)}
	}
	if !c.nodes.note(url, &s.status) {
		return sighting{err: fmt.Errorf("%s: it belongs to another cluster", url)}
	}
	s.leads = c.nodes.leads(&s.status)
	return s
}

// guard abandons a request, by cancel, if its node is frozen or cut off while
// another is ready. It returns when ctx ends. A node that is only slow is
// waited for.
func (c *Client) guard(ctx context.Context, url string, cancel context.CancelCauseFunc) {
	for tick := time.Tick(checkInterval); len(c.nodes.urls()) > 1; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		brief, stop := context.WithTimeout(ctx, checkInterval)
		own := c.probe(brief, url)
		stop()
		if own.status.Ready {
			continue
		}
		if best, err := c.survey(ctx, url); err == nil && best.status.Ready {
			cancel(errors.New("it stopped serving"))
		}
	}
}
