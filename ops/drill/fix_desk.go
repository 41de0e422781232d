package drill

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync"
	"time"

	"strikebook/internal/gateway/fix/initiator"
	"strikebook/internal/local"
	"strikebook/protocol"
)

// A fixDesk is one firm's FIX session, and its own books.
type fixDesk struct {
	firm     string
	dropCopy bool
	session  *initiator.Session
	requests []string // the ClOrdIDs that it sent

	mu             sync.Mutex
	tally          fixTally
	answers        int // to status requests
	lastAt         time.Time
	longestSilence time.Duration
}

func (d *fixDesk) name() string {
	if d.dropCopy {
		return d.firm + "-COPY"
	}
	return d.firm
}

func (d *fixDesk) connect(nodes []*local.Node) (err error) {
	config := initiator.Config{Sender: d.name(), Receive: d.receive}
	for _, node := range nodes {
		config.Addresses = append(config.Addresses, node.FIX)
	}
	if d.dropCopy {
		config.Logon = initiator.Parse("9002=Y")
	}
	d.tally = newFIXTally()
	d.session, err = initiator.Start(config)
	return err
}

func (d *fixDesk) receive(m initiator.Message) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if m.Get(tagExecType) == "I" {
		d.answers++
		return
	}
	d.tally.add(m)
	if !d.lastAt.IsZero() {
		d.longestSilence = max(d.longestSilence, time.Since(d.lastAt))
	}
	d.lastAt = time.Now()
}

func (d *fixDesk) count() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return len(d.tally.reports)
}

// ask sends a status request, and returns a test of whether it has been answered.
func (d *fixDesk) ask() (answered func() bool) {
	answers := func() int {
		d.mu.Lock()
		defer d.mu.Unlock()
		return d.answers
	}
	before := answers()
	d.send(initiator.Parse("35=H|11=none|54=1"))
	return func() bool { return answers() > before }
}

func (d *fixDesk) send(m initiator.Message) {
	if err := d.session.Send(m); err != nil {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.tally.problem("it could not send %s: %v", m, err)
	}
}

// trade sends orders, spreads, replaces and cancels at a steady rate. It does not
// stop while the session is down, so those go by FIX's own recovery.
func (d *fixDesk) trade(ctx context.Context, rate int) {
	var side int
	for ticks := time.Tick(time.Second / time.Duration(rate)); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		n := len(d.requests)
		id, last := strconv.Itoa(n), strconv.Itoa(n-1)
		d.requests = append(d.requests, id)
		qty, step := 1+rand.IntN(9), protocol.Price(5*rand.IntN(4))
		if n%6 != 1 {
			side = 1 + rand.IntN(2)
		}
		switch n % 6 {
		case 0, 2:
			d.send(initiator.Parsef("35=D|11=%s|47=C|55=%s|54=%d|38=%d|40=2|44=%s|59=1", id, fixCall, side, qty, 200+step))
		case 1:
			d.send(initiator.Parsef("35=G|11=%s|41=%s|55=%s|54=%d|38=%d|40=2|44=%s", id, last, fixCall, side, qty, 200+step))
		case 3:
			d.send(initiator.Parsef("35=F|11=%s|41=%s", id, last))
		case 4:
			d.send(initiator.Parsef("35=D|11=%s|47=C|55=%s|54=%d|38=%d|40=2|44=%s", id, fixFarCall, side, qty, 100+step))
		default:
			d.send(initiator.Parsef("35=AB|11=%s|47=C|54=%d|38=%d|40=2|44=%s|555=2|600=%s|624=1|600=%s|624=2", id, side, qty, 95+step, fixCall, fixFarCall))
		}
	}
}

// compare counts what the journal has and the desk lacks, or the other way
// round, and what either has twice.
func (d *fixDesk) compare(journal fixJournal) (lost, repeated int, problems []string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	truth, t := journal.of(d.firm), &d.tally
	problems, repeated = append(d.session.Problems(), t.problems...), t.repeats
	for _, id := range d.requests {
		if entered := truth.requests[id]; entered != 1 || t.answers[id] != 1 {
			problems = append(problems, fmt.Sprintf("request %s is in the journal %d times, and was answered %d times", id, entered, t.answers[id]))
			repeated += max(entered-1, 0)
		}
	}
	for id, want := range truth.reports {
		if got := t.reports[id]; got != want {
			lost++
			problems = append(problems, fmt.Sprintf("report %s is %q by the journal, and %q by the firm", id, want, got))
		}
	}
	for id, got := range t.reports {
		if truth.reports[id] == "" {
			lost++
			problems = append(problems, fmt.Sprintf("report %s (%s) is not in the journal", id, got))
		}
	}
	return lost, repeated, problems
}
