package doors

import (
	"flag"
	"fmt"
	"io"
	"net/http"
	"slices"
	"testing"
	"time"

	"strikebook/internal/local"
	"strikebook/internal/testaid"
)

var soakFor = flag.Duration("soak", 0, "run the soak test for this long, such as 20m")

// A vital is the highest value of one measure among the nodes.
type vital struct {
	name    string
	read    func(caller) float64
	slack   float64 // what it may grow by, beyond a quarter
	samples []float64
}

// soakRound is a second or so of everything that callers do, well or badly. It
// leaves the books as it found them, so nothing has cause to grow.
func soakRound(c caller, round int) {
	id := fmt.Sprint("o", round)
	feed, session := c.follow(""), c.connect()
	session.send(frameOf(quotes(1500)...))
	session.read(1500)
	c.post("/v1/commands", array(quotes(500)...)).want(http.StatusOK)
	c.post("/v1/commands", array(order("BRK", id, "buy", "2.10"), order("BD1", id, "sell", "2.10"), onStream(tick, "soak", round))).want(http.StatusOK).lacks("rejected")
	c.post("/v1/commands", "{").want(http.StatusBadRequest)
	c.get("/v1/chain?class=XYZ").want(http.StatusOK)
	feed.next()
	if round%30 == 0 { // old enough to be made again from a snapshot
		old := c.follow(fmt.Sprintf("from=%d&to=%[1]d", c.seq()/2))
		old.rest()
		old.conn.Close()
	}
	session.send(frameOf(quotes(50)...)[:99])
	feed.conn.Close()
	session.conn.Close()
	c.stallBody(10, 99).Close()
	testaid.Must(io.WriteString(c.dial(), "GET /")) // left for the node to time out
}

func TestASoakLeavesMemoryAndDescriptorsFlat(t *testing.T) {
	if *soakFor == 0 {
		t.Skip("run it with -soak 20m -timeout 30m")
	}
	const samples = 40
	cluster, _ := processes(t, "--snapshot-bytes=8388608")
	var nodes []caller
	for _, url := range local.URLs(cluster.Nodes) {
		nodes = append(nodes, newCaller(t, url, nil))
	}
	vitals := []*vital{
		{name: "resident MiB", slack: 32, read: func(c caller) float64 { return c.memory() / (1 << 20) }},
		{name: "heap goal MiB", slack: 32, read: func(c caller) float64 { return c.metric("go_memstats_next_gc_bytes") / (1 << 20) }},
		{name: "descriptors", slack: 16, read: func(c caller) float64 { return c.metric("process_open_fds") }},
		{name: "goroutines", slack: 16, read: func(c caller) float64 { return c.metric("go_goroutines") }},
	}
	start, pace := time.Now(), time.Tick(time.Second)
	for round := 1; len(vitals[0].samples) < samples; round++ {
		soakRound(nodes[(round+round/30)%len(nodes)], round)
		if <-pace; time.Since(start) > *soakFor/samples*time.Duration(len(vitals[0].samples)+1) {
			t.Logf("%6s  seq %8d  %s", time.Since(start).Round(time.Second), nodes[0].seq(), sample(vitals, nodes))
		}
	}
	// Caches fill during the first half.
	for _, v := range vitals {
		third, last := slices.Max(v.samples[samples/2:samples*3/4]), slices.Max(v.samples[samples*3/4:])
		if last > third*1.25+v.slack {
			t.Errorf("%s grew from %.0f in the third quarter to %.0f in the last", v.name, third, last)
		}
	}
	testaid.Must(cluster.Agree(t.Context()))
}

func sample(vitals []*vital, nodes []caller) (line string) {
	for _, v := range vitals {
		var highest float64
		for _, node := range nodes {
			highest = max(highest, v.read(node))
		}
		v.samples = append(v.samples, highest)
		line += fmt.Sprintf("%s %4.0f  ", v.name, highest)
	}
	return line
}
