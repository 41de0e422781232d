package doors

import (
	"context"
	"encoding/json"
	"flag"
	"io"
	"net/http"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"strikebook/internal/testaid"
	"strikebook/protocol"
)

var overloadFor = flag.Duration("overload", 2*time.Second, "how long the overload test goes on once the node is refusing")

// memoryBoundBytes is what docs/http.md promises of a node with small books.
const memoryBoundBytes = 1 << 30

// flood posts one array again and again, and counts the answers.
type flood struct {
	caller
	body                      string
	applied, refused, unknown atomic.Int64
}

func (f *flood) once(ctx context.Context) {
	response, err := f.http.Do(f.request(http.MethodPost, "/v1/commands", f.body).WithContext(ctx))
	if err != nil {
		f.unknown.Add(1)
		return
	}
	defer response.Body.Close()
	switch status := response.StatusCode; {
	case status == http.StatusOK:
		f.applied.Add(1)
		_, _ = io.Copy(io.Discard, response.Body)
	case (status == http.StatusServiceUnavailable || status == http.StatusTooManyRequests) && response.Header.Get("Retry-After") != "":
		var answer struct{ Error protocol.Error }
		if json.NewDecoder(response.Body).Decode(&answer) != nil || answer.Error.Unknown {
			f.unknown.Add(1)
		} else {
			f.refused.Add(1)
		}
	case status == http.StatusRequestTimeout: // the test itself was starved
		f.refused.Add(1)
	default:
		f.t.Errorf("a flooded node answered %s with the headers %v", response.Status, response.Header)
	}
}

// offer starts three requests for each that the node has applied, until stop is
// closed. That is three times its capacity however fast the machine is just now.
func (f *flood) offer(stop <-chan struct{}) {
	const first = 8
	var all sync.WaitGroup
	defer all.Wait()
	for offered := int64(0); ; {
		for ; offered < first+3*f.applied.Load(); offered++ {
			all.Go(func() { f.once(f.t.Context()) })
		}
		select {
		case <-stop:
			return
		case <-time.After(time.Millisecond):
		}
	}
}

// harass leaves readers that never read, and connections that never finish.
func harass(c caller) {
	frames := slices.Repeat(frameOf(quotes(1000)...), 4)
	for range 8 {
		c.follow("")
		c.connect().send(frames)
		c.stallBody(1<<20, 4<<20)
	}
	for range 100 {
		c.dial()
		testaid.Must(io.WriteString(c.dial(), "GET /v1/status HTTP/1.1\r\n"))
	}
}

func TestAtThreeTimesItsCapacityANodeRefusesKeepsItsLeadAndStaysWithinItsMemory(t *testing.T) {
	const arrayLen, harassed = 2000, 8 * 4 * 1000
	flags := []string{"--election-timeout=10s"} // other tests may starve the nodes
	if *overloadFor > time.Minute/2 {
		flags = nil
	}
	cluster, c := processes(t, flags...)
	before := c.status()
	f := &flood{caller: c, body: array(quotes(arrayLen)...)}
	harass(c)

	start, stop, stopped := time.Now(), make(chan struct{}), make(chan struct{})
	go func() { f.offer(stop); close(stopped) }()
	var peak float64
	var since time.Time
	for deadline := time.Now().Add(testaid.Patience); since.IsZero() && time.Now().Before(deadline) || time.Since(since) < *overloadFor; {
		if since.IsZero() && f.refused.Load() > 0 {
			since = time.Now()
		}
		peak = max(peak, c.memory())
		time.Sleep(200 * time.Millisecond) // between samples
	}
	close(stop)
	<-stopped

	applied, refused, unknown := f.applied.Load(), f.refused.Load(), f.unknown.Load()
	t.Logf("took %.0f commands/s; arrays: %d applied, %d refused, %d unknown; peak memory %.0f MiB",
		float64(applied*arrayLen)/time.Since(start).Seconds(), applied, refused, unknown, peak/(1<<20))
	if refused == 0 || peak > memoryBoundBytes {
		t.Errorf("the node refused %d arrays, and took %.0f bytes", refused, peak)
	}
	if took := int64(c.seq() - before.Seq); took < applied*arrayLen || took > (applied+unknown)*arrayLen+harassed {
		t.Errorf("%d commands were applied, which the answers do not account for", took)
	}
	for _, status := range testaid.Must(cluster.Agree(t.Context())) {
		if status.Leader != before.Leader || status.Term != before.Term {
			t.Errorf("%s now follows %s in term %d; it was %s in term %d", status.ID, status.Leader, status.Term, before.Leader, before.Term)
		}
	}
}

// memory is the node's resident size, or where that is not known all that Go has mapped.
func (c caller) memory() float64 {
	if runtime.GOOS == "linux" {
		return c.metric("process_resident_memory_bytes")
	}
	return c.metric("go_memstats_sys_bytes")
}
