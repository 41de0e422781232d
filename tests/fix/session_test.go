package fix

import (
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"testing"
	"time"

	"strikebook/internal/gateway"
	"strikebook/internal/gateway/fix/fixmsg"
	"strikebook/internal/gateway/fix/initiator"
	"strikebook/internal/testaid"
	"strikebook/ops/server"
)

const (
	restingBuy = "47=C|55=$C45|54=1|38=5|40=2|44=2.05"
	resent     = "43=Y|122=20270101-00:00:00"
	marketSell = `{"type":"order","firm":"RET","id":"s","origin":"customer","side":"sell","qty":2,"symbol":"$C45"}`
)

func TestMessagesAfterAGapWaitForIt(t *testing.T) {
	v, _ := startNode(t)
	p := v.peer("BRK").logOn("")
	p.send("35=D|34=4|11=third|" + restingBuy)
	p.expect("35=2|7=2|16=0")
	p.send("35=D|34=2|" + resent + "|11=first|" + restingBuy)
	p.send("35=4|34=3|" + resent + "|123=Y|36=4")
	p.send("35=D|34=4|" + resent + "|11=third|" + restingBuy)
	p.expect("150=0|11=first", "150=0|11=third")
	p.send("35=4|34=1|36=3")
	p.send("35=4|34=1|36=10")
	p.next = 10
	p.expect("35=3|371=36")
	p.expectNoMore()
	p.send("35=0|34=10")
	p.expect("35=5|58=~too low, expecting 11 but received 10")
	p.expectClosed()
}

func TestAGapThatTheFirmDoesNotFillIsAskedForAgain(t *testing.T) {
	v, _ := startNode(t)
	p := v.peer("BRK").logOn("")
	p.send("35=D|34=4|11=a|" + restingBuy)
	p.expect("35=2|7=2")
	p.send("35=4|34=2|" + resent + "|123=Y|36=3")
	p.expect("35=2|7=3")
	p.send("35=4|34=3|" + resent + "|123=Y|36=4")
	p.expect("150=0|11=a")
}

func TestAResendRepeatsReportsAndFillsTheGapsBetween(t *testing.T) {
	v, _ := startNode(t)
	p := v.peer("BRK").logOn("")
	p.send("35=D|11=a|" + restingBuy)
	first := p.expect("34=2|150=0")
	p.expectNoMore()
	p.expectNoMore()
	p.send("35=D|11=b")
	p.expect("35=3|34=5")
	p.expectNoMore()
	p.send("35=2|7=1|16=0")
	p.expect("35=4|34=1|43=Y|123=Y|36=2", "34=2|43=Y|122=~:|17="+first.Get(17), "35=4|34=3|36=5", "35=3|34=5|43=Y", "35=4|34=6|36=7")
	p.send("35=2|7=3|16=3")
	p.expect("35=4|34=3|36=4")
}

func TestAStockEngineResendsMessagesThatEndInAGroup(t *testing.T) {
	v, _ := startNode(t)
	mm := v.engine(initiator.Config{Sender: "MM1", Addresses: []string{v.fix}})
	// It has not connected yet, so these go only when they are asked for.
	const orders = 600 // enough for some whose two trailers are equal
	for i := range orders {
		mm.send(fmt.Sprintf("35=AB|11=%d|47=M|54=1|38=1|40=2|44=0.10|%s", i, spreadLegs))
	}
	mm.send("35=i|117=q|296=1|302=s|295=2|299=e1|55=$C45|132=2.00|134=1|299=e2|55=$C50|132=1.00|134=1")
	for i := range orders {
		mm.expect(fmt.Sprintf("150=0|11=%d", i))
	}
	mm.expect("35=b|297=0")
	if mm.Logons() != 1 {
		t.Errorf("it took %d logons", mm.Logons())
	}
}

func TestStartingTheNumbersOverLosesNoReport(t *testing.T) {
	v, _ := startNode(t)
	p := v.peer("BRK").logOn("")
	p.send("35=D|11=a|59=1|" + restingBuy)
	unconfirmed := p.expect("150=0")
	p.conn.Close()

	p = v.peer("BRK").logOn("|141=Y")
	p.expect("34=2|97=Y|43=|17=" + unconfirmed.Get(17))
	p.send("35=5")
	p.expect("35=5")
	v.do(marketSell)

	p = v.peer("BRK").logOn("|141=Y")
	p.expect("34=2|150=F|11=a|97=|14=2")
	p.expectNoMore()
}

// confirm answers TestRequests until one covers the message of that number.
func (p *peer) confirm(number int) {
	for read := 0; read < number; {
		id := p.skipTo("1").Get(112)
		p.send("35=0|112=" + id)
		read, _ = strconv.Atoi(strings.TrimPrefix(id, "READ-"))
	}
}

func TestALogoutIsNoReceiptWhileTheFirmMayHaveAGap(t *testing.T) {
	v, _ := startNode(t)
	for sender, openGap := range map[string]func(*peer) *peer{
		"BRK": func(p *peer) *peer { return p.dial(v.fix).logOn("") }, // and it never read the report
		"BD1": func(p *peer) *peer { p.send("35=2|7=2|16=0"); return p },
	} {
		p := v.peer(sender).logOn("")
		p.send("35=D|11=unread|" + restingBuy)
		p.expect("150=0")
		p = openGap(p)
		p.send("35=5")
		p.skipTo("5")
		p = v.peer(sender).logOn("|141=Y")
		p.send("35=1|112=after the reports")
		p.expect("97=Y|150=0|11=unread")
	}
}

func TestALogoutIsAReceiptAgainOnceTheGapIsShownClosed(t *testing.T) {
	v, _ := startNode(t)
	p := v.peer("BRK").logOn("").dial(v.fix).logOnBriskly()
	p.confirm(number(p.expect("35=A")))
	p.send("35=D|11=a|" + restingBuy)
	p.skipTo("8")
	p.send("35=5")
	p.skipTo("5")
	v.peer("BRK").logOn("|141=Y").expectNoMore()
}

func TestAnAnsweredTestRequestConfirmsTheReportsBeforeIt(t *testing.T) {
	v, _ := startNode(t)
	p := v.peer("BRK").logOnBriskly()
	p.send("35=D|11=a|" + restingBuy)
	p.confirm(number(p.skipTo("8")))
	p.send("35=1|112=carry the receipt")
	for p.skipTo("0").Get(112) == "" {
		continue
	}
	p.conn.Close()
	v.peer("BRK").logOn("|141=Y").expectNoMore()
}

func TestASessionWithNoReportsIsAskedToConfirmItsHeartbeats(t *testing.T) {
	v, _ := startNode(t)
	p := v.peer("BRK").logOnBriskly()
	p.confirm(1)
	testaid.Eventually(t, "a TestRequest comes though the firm is never silent", func() bool {
		p.send("35=1|112=ping")
		for {
			if m := p.expect(""); m.Get(35) == "1" || m.Get(112) == "ping" {
				return m.Get(35) == "1"
			}
		}
	})
}

func TestASilentFirmIsTestedAndThenLoggedOut(t *testing.T) {
	v, _ := startNode(t)
	p := v.peer("BRK")
	_, err := p.conn.Write(append(p.frame("35=A|98=0|108=1|9001=Y"), p.frame("35=D|11=a|"+restingBuy)...))
	testaid.Check(t, err)
	p.skipTo("8")
	p.skipTo("1")
	match(t, p.skipTo("5"), "58=~no message came")
	v.awaitLive("BRK", "")
}

func TestCancelOnDisconnectTakesOnlyThatSessionsDayOrdersAndQuotes(t *testing.T) {
	v, _ := startNode(t)
	v.do(`{"type":"mass_cancel","firm":"MM3"}`)
	other, p := v.peer("MM3-2").logOn(""), v.peer("MM3").logOn("|9001=Y")
	other.send("35=D|11=other|" + restingBuy)
	other.expect("150=0")
	p.send("35=D|11=day|" + restingBuy)
	p.send("35=D|11=gtc|59=1|" + restingBuy)
	p.send("35=i|117=q|296=1|302=s|295=1|299=e|55=$C50|132=0.90|134=1")
	p.expect("150=0", "150=0", "35=b")
	v.do(`{"type":"halt","class":"XYZ"}`)
	p.conn.Close()
	other.conn.Close()
	v.awaitLive("MM3", "other gtc")
	p.dial(v.fix).logOn("").expect("150=4|11=day|34=6", "150=4|11=e|34=7")
}

func TestALogonThatIsRefusedSaysWhyAndLeavesTheSessionAlone(t *testing.T) {
	v, _ := startNode(t)
	holder := v.peer("BRK").logOn("")
	stale := time.Now().Add(-time.Minute).UTC().Format("20060102-15:04:05")
	for _, c := range []struct{ message, want string }{
		{logon, "too low, expecting 2 but received 1"},
		{logon + "|141=Y|9002=Y", "a drop copy needs a name of its own"},
		{"35=A|52=" + stale + "|98=0|108=30|141=Y", "before the session's last"},
		{"35=A|52=20200101-00:00:00|98=0|108=30", "SendingTime (52)"},
		{"35=A|52=00010101-00:00:00|98=0|108=30", "SendingTime (52)"},
		{"35=A|56=OTHER|98=0|108=30", "must be STRIKEBOOK"},
		{"35=A|49=TOOLONG|98=0|108=30", "SenderCompID (49)"},
		{"35=A|98=0|108=0", "HeartBtInt (108)"},
		{"35=0", "must be a Logon"},
	} {
		p := v.peer("BRK")
		p.send(c.message)
		p.expect("35=5|58=~" + c.want)
		p.expectClosed()
	}
	holder.expectNoMore()
}

func TestAGarbledOrOversizedPeerLosesOnlyItsOwnConnection(t *testing.T) {
	v, _ := startNode(t)
	good := v.peer("BRK").logOn("")
	wrongSum := fixmsg.Seal(nil, onWire("35=0|34=2|"))
	wrongSum[len(wrongSum)-2] ^= 1
	for i, bad := range [][]byte{
		[]byte("GET / HTTP/1.1\r\n\r\n"), onWire("8=FIX.4.2|9=5|35=0|10=000|"), onWire("8=FIX.4.4|9=999999999|"), wrongSum,
		fixmsg.Seal(nil, onWire("35=0|34=|")), fixmsg.Seal(nil, onWire("35=0|34=2|212=99999|213=x|")),
	} {
		for _, p := range []*peer{v.peer("RET"), v.peer(fmt.Sprint("RET-", i)).logOn("")} {
			_, err := p.conn.Write(bad)
			testaid.Check(t, err)
			p.expect("35=5|58=~garbled message")
			p.expectClosed()
		}
	}
	good.expectNoMore()
}

func TestASlowPeerLosesOnlyItsOwnConnectionAndNoReport(t *testing.T) {
	v, _ := startNode(t, func(c *server.Config) {
		c.Limits.HeaderTimeout, c.Limits.PeerTimeout = gateway.DefaultLimits.HeaderTimeout, 2*time.Second
	})
	mute := v.peer("RET")
	_, err := mute.conn.Write(onWire("8=FIX.4.4|9=70|35=A|"))
	testaid.Check(t, err)

	slow := v.peer("BRK").logOn("|9001=Y")
	testaid.Check(t, slow.conn.(*net.TCPConn).SetReadBuffer(4096))
	slow.send("35=D|11=a|" + restingBuy)
	v.awaitLive("BRK", "a")
	// It asks for answers and reads none, until the node stops waiting for it.
	testaid.Eventually(t, "the slow peer is cut off", func() bool {
		var batch []byte
		for range 2000 {
			batch = append(batch, slow.frame("35=H|11=a|54=1|790="+strings.Repeat("x", 32))...)
		}
		_, err := slow.conn.Write(batch)
		return err != nil || v.live("BRK") == ""
	})
	v.awaitLive("BRK", "")
	v.peer("BD1").logOn("").expectNoMore()

	back := slow.dial(v.fix).logOn("")
	back.send("35=2|7=2|16=2")
	for m := back.skipTo("8"); m.Get(34) != "2"; m = back.skipTo("8") {
		match(t, m, "150=4|11=a")
	}
	if _, err := io.Copy(io.Discard, mute.conn); err != nil {
		t.Errorf("the peer that never finished its logon: %v", err)
	}
}

func TestAnIdleSessionWritesOnlyItsHeartbeatsAndAnEndedOneNothing(t *testing.T) {
	v, node := startNode(t)
	before := v.do(`{"type":"tick"}`).Seq
	p := v.peer("BRK").logOnBriskly()
	for range 3 {
		p.expect("")
		p.send("35=0")
	}
	p.send("35=5")
	sent := number(p.skipTo("5"))
	if wrote := v.do(`{"type":"tick"}`).Seq - before - 1; wrote != uint64(sent) {
		t.Errorf("the session took %d seqs for the %d messages that it was sent", wrote, sent)
	}

	p = p.dial(v.fix).logOn("")
	testaid.Check(t, node.Close())
	p.expect("35=5|58=~this node is stopping")
}
