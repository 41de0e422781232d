package gateway

import (
	"fmt"
	"sync"

	"strikebook/internal/gateway/access"
	"strikebook/protocol"
)

// Quota bounds one thing that callers hold. No credential may hold more than a
// quarter of it, so that one stalled firm cannot shut the others out; and the
// last eighth is kept for small holders, so that bulk cannot crowd out a cancel.
type Quota struct {
	what  string
	limit int

	mu   sync.Mutex
	used int
	held map[*access.Caller]int
}

func newQuota(what string, limit int) *Quota {
	return &Quota{what: what, limit: limit, held: map[*access.Caller]int{}}
}

// Share returns the most that one credential may hold.
func (q *Quota) Share() int { return max(1, q.limit/4) }

// Take holds n for the caller, or says at once why it cannot.
func (q *Quota) Take(caller *access.Caller, n int) error {
	const small = 16 << 10
	room := q.limit
	if n > small {
		room -= q.limit / 8
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	switch {
	case q.held[caller]+n > q.Share() && !caller.Local():
		return &protocol.Error{Code: protocol.CodeRateLimited, Message: fmt.Sprintf("credential %s is at its limit of %d %s", caller.Name, q.Share(), q.what)}
	case q.used+n > room:
		return &protocol.Error{Code: protocol.CodeOverloaded, Message: fmt.Sprintf("this node is at its limit of %d %s", q.limit, q.what)}
	}
	q.used += n
	q.held[caller] += n
	return nil
}

// Give returns what Take held.
func (q *Quota) Give(caller *access.Caller, n int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.used -= n
	if q.held[caller] -= n; q.held[caller] == 0 {
		delete(q.held, caller)
	}
}

// Used returns how much is held.
func (q *Quota) Used() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.used
}

// A Tab is what one request has taken of a quota, a piece at a time.
type Tab struct {
	quota  *Quota
	caller *access.Caller
	held   int
}

// Tab opens an empty tab, which the caller must close.
func (q *Quota) Tab(caller *access.Caller) *Tab { return &Tab{quota: q, caller: caller} }

// Take holds n more.
func (t *Tab) Take(n int) error {
	err := t.quota.Take(t.caller, n)
	if err == nil {
		t.held += n
	}
	return err
}

// Close gives all of it back.
func (t *Tab) Close() { t.quota.Give(t.caller, t.held) }
