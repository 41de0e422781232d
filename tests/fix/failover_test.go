package fix

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"strikebook/client"
	"strikebook/internal/local"
	"strikebook/internal/testaid"
)

// roles returns the leader first.
func roles(t *testing.T, cluster *local.Cluster) []*local.Node {
	leader, err := cluster.Leader(t.Context())
	testaid.Check(t, err)
	return append([]*local.Node{leader}, slices.DeleteFunc(cluster.Running(), func(n *local.Node) bool { return n == leader })...)
}

// resume logs on, through any election, and returns the answer's number.
func (p *peer) resume(address, more string) (*peer, int) {
	for {
		p = p.dial(address)
		p.send(logon + more)
		if m := p.expect(""); m.Get(35) == "A" {
			return p, number(m)
		} else {
			match(p.T, m, "58=~cannot take the session")
		}
	}
}

func TestASessionMovesToAnotherNodeWithItsNumbersAndEntersNothingTwice(t *testing.T) {
	v, cluster := startCluster(t, local.Config{})
	nodes := roles(t, cluster)
	p, stays := v.peerAt(nodes[0].FIX, "BRK").logOn(""), v.peerAt(nodes[1].FIX, "BD1").logOn("")
	p.send("35=D|11=a|" + restingBuy)
	p.send("35=G|11=b|41=a|55=$C45|54=1|38=6|40=2|44=2.10")
	p.expect("150=0", "150=5")
	v.do(marketSell)
	missed := p.expect("150=F|34=4") // read here only to compare

	nodes[0].Kill()
	p.next++ // a message that died with the node
	stays.send("35=D|11=s|47=C|55=$C45|54=2|38=1|40=1")
	stays.expect("150=0", "150=F")

	p, _ = p.resume(nodes[2].FIX, "")
	match(t, p.skipTo("2"), "7=4")
	p.send("35=D|34=2|" + resent + "|11=a|" + restingBuy)
	p.send("35=D|34=4|" + resent + "|11=c|" + restingBuy)
	match(t, p.skipTo("8"), "150=0|11=c")
	p.send("35=2|7=4|16=0")
	p.expect("34=4|43=Y|11=b|14=2|17=" + missed.Get(17) + "|37=" + missed.Get(37) + "|60=" + missed.Get(60))
	match(t, p.skipTo("8"), "150=F|11=b|14=3|151=3|6=2.10")
	v.awaitLive("BRK", "a c")
}

func TestAFrozenNodeCannotSpeakForASessionThatHasMoved(t *testing.T) {
	v, cluster := startCluster(t, local.Config{})
	nodes := roles(t, cluster)
	old := v.peerAt(nodes[1].FIX, "BRK").logOn("|9001=Y")
	old.send("35=D|11=before|" + restingBuy)
	old.expect("150=0")

	nodes[1].Freeze()
	testaid.Eventually(t, "the signal has stopped every thread", func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
		defer cancel()
		_, err := nodes[1].Status(ctx)
		return err != nil
	})
	old.send("35=D|11=stuck|" + restingBuy)
	waiting := v.peerAt(nodes[1].FIX, "BRK")
	waiting.send(logon + "|141=Y")

	p, _ := old.resume(nodes[2].FIX, "|9001=Y")
	p.expect("150=4|11=before", "35=2|7=3")
	p.send("35=4|34=3|" + resent + "|123=Y|36=4") // the firm chooses not to send it again
	p.send("35=D|11=after|" + restingBuy)
	p.expect("150=0|11=after")

	nodes[1].Thaw()
	old.expectClosed()
	waiting.expect("35=5")
	p.expectNoMore()
	v.awaitLive("BRK", "after")
}

func TestCancelOnDisconnectWorksWhenTheNodeDies(t *testing.T) {
	v, cluster := startCluster(t, local.Config{})
	enter := func(p *peer, gtc string) {
		p.send("35=D|11=day" + gtc + "|" + restingBuy)
		p.send("35=D|11=" + gtc + "|59=1|" + restingBuy)
		match(t, p.skipTo("8"), "150=0")
		p.expect("150=0")
	}
	nodes := roles(t, cluster)
	enter(v.peerAt(nodes[0].FIX, "BRK").logOn("|9001=Y"), "one")
	nodes[0].Kill()
	v.awaitLive("BRK", "one")

	// With all nodes killed at once, each clears up after itself.
	enter(v.peerAt(nodes[1].FIX, "BRK-2").logOn("|9001=Y"), "two")
	cluster.Kill()
	testaid.Check(t, cluster.Found(t.Context(), cluster.Nodes...))
	v.awaitLive("BRK", "one two")
}

func TestAPartitionedNodeDropsItsSessionsAndSaysSoAtLogon(t *testing.T) {
	v, cluster := startCluster(t, local.Config{Partitionable: true, Flags: []string{"--election-timeout=1s"}}) // which the test must wait out
	nodes := roles(t, cluster)
	p := v.peerAt(nodes[0].FIX, "BRK").logOn("|9001=Y")
	p.send("35=D|11=a|" + restingBuy)
	p.expect("150=0")
	cluster.Cut(nodes[0], local.Inbound|local.Outbound)
	p.expectClosed()

	p = p.dial(nodes[0].FIX)
	p.send(logon)
	p.expect("35=3|58=~cannot take the session", "35=5|58=~no_leader: node "+nodes[0].ID+" cannot take the session")
	v.connect(client.Config{URLs: local.URLs(nodes[1:])})
	v.awaitLive("BRK", "")
	p, first := p.resume(nodes[1].FIX, "")
	p.expect(fmt.Sprintf("150=4|11=a|34=%d", first+1))
}

func TestAGTCFillReachesItsFirmAfterPruningAndARestore(t *testing.T) {
	v, cluster := startCluster(t, local.Config{})
	core := func(args ...string) {
		t.Helper()
		_, err := cluster.Core(t.Context(), args...)
		testaid.Check(t, err)
	}
	p := v.peer("BRK").logOn("")
	p.send("35=D|11=a|59=1|" + restingBuy)
	p.send("35=G|11=b|41=a|55=$C45|54=1|38=6|40=2|44=2.10")
	order := p.expect("150=0", "150=5").Get(37)
	p.send("35=5")
	p.expect("35=5")
	v.do(`{"type":"close","date":"2020-01-02"}`)
	v.do(`{"type":"open"}`)
	fill := v.do(marketSell)

	backup := filepath.Join(t.TempDir(), "backup")
	core("snapshot", cluster.Flag())
	v.do(`{"type":"tick"}`)
	core("snapshot", cluster.Flag())
	core("backup", "--to", backup, cluster.Flag())
	core("prune", "--backup", backup, cluster.Flag())
	cluster.Kill()
	heir, err := cluster.Add()
	testaid.Check(t, err)
	core("restore", "--from", backup, "--data", heir.Dir)
	testaid.Check(t, cluster.Found(t.Context(), heir))
	v.connect(client.Config{URLs: []string{heir.URL}})

	p.next++ // an order that the old cluster may have taken after the backup
	p, first := p.resume(heir.FIX, "")
	if first < 1_000_000 {
		t.Errorf("the new epoch's numbers start at %d, among those that lost history may have used", first)
	}
	p.expect(fmt.Sprintf("150=F|11=b|97=|14=2|151=4|6=2.10|37=%s|17=1.%d.1B", order, fill.Seq), "35=B|148=Exchange restored", "35=2|7=5")
	p.send("35=D|34=5|" + resent + "|11=lost|" + restingBuy)
	p.expect("35=j|379=lost|58=~before the exchange was restored")
	v.do(marketSell)
	p.expect("150=F|11=b|14=4|17=~2.|37=" + order)

	testaid.Check(t, heir.Stop())
	events := testaid.Output(t, "", "replay", "events", backup, "--json")
	if again := testaid.Output(t, testaid.Output(t, "", "replay", "export", backup), "replay", "run", "-", "--json"); again != events {
		t.Errorf("the export replays to other events:\n%s\nwant:\n%s", again, events)
	}
}
