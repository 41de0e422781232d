package fix

import (
	"strings"
	"testing"

	"strikebook/internal/gateway/fix/initiator"
)

func TestAnOrderIsFilledReplacedAndCancelledDownItsChainOfNames(t *testing.T) {
	v, _ := startNode(t)
	brk := v.logOn("BRK", "")
	brk.send("35=D|11=a|1=ACC 7|47=F|55=$C45|54=1|38=10|40=2|44=2.05|59=1|77=O")
	order := brk.expect("35=8|150=0|39=0|11=a|1=ACC 7|47=F|77=O|55=$C45|54=1|38=10|44=2.05|59=1|151=10|14=0|6=0").Get(37)

	v.do(`{"type":"order","firm":"RET","id":"s1","origin":"customer","side":"sell","qty":1,"symbol":"$C45","price":"2.05"}`)
	fill := brk.expect("150=F|39=1|11=a|32=1|31=2.05|151=9|14=1|6=2.05|442=|37=" + order)
	if strings.Contains(fill.String(), "RET") || strings.Contains(fill.String(), "s1") {
		t.Errorf("the report names the other side: %s", fill)
	}

	brk.send("35=G|11=b|41=a|55=$C45|54=1|38=8|40=2|44=2.10")
	brk.expect("150=5|39=1|11=b|41=a|38=8|44=2.10|151=7|14=1|37=" + order)
	v.do(`{"type":"order","firm":"RET","id":"s2","origin":"customer","side":"sell","qty":2,"symbol":"$C45"}`)
	brk.expect("150=F|11=b|41=|1=ACC 7|32=2|31=2.10|151=5|14=3|6=2.083333")

	brk.send("35=G|11=c|41=a|55=$C45|54=1|38=9|40=2|44=2.10")
	brk.send("35=G|11=c|41=b|55=$C45|54=2|38=9|40=2|44=2.10")
	brk.send("35=G|11=c|41=b|55=$C45|54=1|38=9|40=2|44=2.11")
	brk.send("35=G|11=a|41=b|55=$C45|54=1|38=9|40=2|44=2.10")
	brk.expect(`35=9|11=c|41=a|434=2|39=1|58=~now "b"|37=`+order, "35=9|58=~in its side", "35=9|102=99|58=~bad_increment", "35=9|102=6")

	brk.send("35=H|11=a|54=1|790=ask")
	brk.send("35=F|11=d|41=b")
	brk.send("35=F|11=e|41=b")
	brk.send("35=F|11=f|41=never")
	brk.send("35=H|11=b|54=1")
	brk.send("35=H|11=never|54=2|55=XYZ")
	brk.expect("150=I|17=0|790=ask|39=1|38=8|151=5|14=3|6=2.083333",
		"150=4|39=4|11=d|41=b|151=0|14=3|6=2.083333|37="+order,
		"35=9|11=e|41=b|434=1|102=0|39=4",
		"35=9|11=f|102=1|39=8|37=NONE",
		"150=I|39=4|14=3",
		"150=I|39=8|103=5|54=2|55=XYZ")
}

func TestAnInstrumentMayBeARootWithItsTerms(t *testing.T) {
	v, _ := startNode(t)
	brk := v.logOn("BRK", "")
	brk.send("35=D|11=month|47=C|55=XYZ|200=$MONTH|201=1|202=45|54=1|38=1|40=2|44=1.00")
	brk.send("35=D|11=date|47=C|55=XYZ|541=$DATE|201=0|202=45.000|54=1|38=1|40=2|44=0.50")
	brk.send("35=D|11=stock|47=C|55=XYZ|54=1|38=100|40=1")
	brk.send("35=D|11=unlisted|47=C|55=XYZ|541=$DATE|201=0|202=46|54=1|38=1|40=1")
	brk.expect("150=0|55=$C45", "150=0|55=$P45", "150=0|55=XYZ|40=1|44=", "150=F|39=2|31=46.02|32=100", "150=8|39=8|103=1|37=NONE|58=~unknown_symbol")
}

func TestASpreadIsReportedWholeAndByLeg(t *testing.T) {
	v, _ := startNode(t)
	brk := v.logOn("BRK", "")
	// The 45 call is offered 160 at 2.20 and 40 at 2.25. The 50 call is bid 250 at 1.00.
	brk.send("35=AB|11=buy|47=C|54=1|38=200|40=2|44=1.25|" + spreadLegs)
	brk.expect("150=0|442=3|55=XYZ|167=MLEG|54=1|44=1.25|555=2|600=$C45|600=$C50",
		"150=F|442=3|39=1|32=160|31=1.20|14=160|151=40|6=1.20",
		"150=F|442=2|55=$C45|54=1|38=200|31=2.20|44=|555=", "442=2|55=$C45|39=1|14=160|151=40|6=2.20",
		"442=2|55=$C50|54=2|31=1.00", "442=2|55=$C50|14=160",
		"150=F|442=3|39=2|32=40|31=1.25|14=200|151=0|6=1.21",
		"442=2|55=$C45|39=2|32=40|31=2.25|14=200|151=0|6=2.21",
		"442=2|55=$C50|39=1", "442=2|55=$C50|39=2|14=200|151=0|6=1.00")
	brk.expectNoMore()
}

func TestAMultilegSaleReversesItsLegsAndItsPrice(t *testing.T) {
	v, _ := startNode(t)
	brk := v.logOn("BRK", "")
	brk.send("35=AB|11=a|47=C|54=2|38=5|40=2|44=1.10|" + spreadLegs)
	brk.send("35=AC|11=b|41=a|54=2|38=6|40=2|44=1.05|555=2|600=$C50|624=2|600=$C45|624=1")
	brk.send("35=AC|11=c|41=b|54=2|38=6|40=2|44=1.05|555=2|600=$C45|624=1|600=$C55|624=2")
	brk.expect("150=0|54=2|44=1.10", "150=5|11=b|41=a|442=3|54=2|38=6|44=1.05", "35=9|58=~in its legs")

	v.do(`{"type":"complex","firm":"RET","id":"x","origin":"customer","qty":2,"price":"1.10","legs":[{"symbol":"$C45","side":"buy"},{"symbol":"$C50","side":"sell"}]}`)
	brk.expect("150=F|442=3|11=b|54=2|32=2|31=1.05|6=1.05|151=4", "442=2|55=$C45|54=2|32=2|151=4", "442=2|55=$C50|54=1|32=2")
	brk.send("35=F|11=d|41=b")
	brk.expect("150=4|442=3|14=2|151=0")
}

func TestAStockOptionOrderReportsItsStockLegInShares(t *testing.T) {
	v, _ := startNode(t)
	brk := v.logOn("BRK", "")
	brk.send("35=AB|11=a|47=C|54=1|38=2|40=2|44=45.72|555=2|600=XYZ|623=100|624=1|600=XYZ|608=OCXXXX|610=$MONTH|612=55|623=1|624=2")
	brk.expect("150=0|600=XYZ|623=100|600=$C55", "442=3|39=2|31=45.72|32=2", "442=2|55=$C55|54=2|32=2|31=0.30", "442=2|55=XYZ|54=1|38=200|32=200|31=46.02|39=2")
}

func TestQuotesAreAcknowledgedFilledAndCancelled(t *testing.T) {
	v, _ := startNode(t)
	mm := v.logOn("MM1", "")
	mm.send("35=i|117=q1|296=2|302=s1|295=2|299=e1|55=$C45|132=2.10|133=2.15|134=5|135=6|299=e2|55=$C50|132=1.11|134=5|302=s2|295=2|299=e3|55=$P45|133=0.95|135=4|299=e4|55=NONE")
	mm.expect("35=b|117=q1|297=0|296=2|302=s1|299=e2|368=8|302=s2|299=e4|368=1|58=~bad_increment")
	v.do(`{"type":"order","firm":"RET","id":"b","origin":"customer","side":"buy","qty":2,"symbol":"$C45"}`)
	mm.expect("35=8|150=F|11=e1|526=q1|47=M|54=2|38=6|32=2|31=2.15|14=2|151=4")

	mm.send("35=D|11=stays|47=M|55=$C55|54=1|38=1|40=2|44=0.05")
	mm.send("35=Z|117=z1|298=1|295=1|55=$P45")
	mm.send("35=Z|117=z2|298=3|295=1|55=ABC")
	mm.send("35=Z|117=z3|298=4")
	mm.expect("150=0", "35=b|117=z1|297=1", "35=b|117=z2|297=3", "150=4|11=e1|54=1", "150=4|11=e1|54=2|14=2", "35=b|117=z3|297=4")
	v.awaitLive("MM1", "stays")

	brk := v.logOn("BRK", "")
	brk.send("35=i|117=q|296=1|302=s|295=1|299=e|55=$C45|132=2.00|134=1")
	brk.expect("35=b|297=5|300=9|368=9")
}

func TestAMassCancelReportsEachOrderAndThenTheCount(t *testing.T) {
	v, _ := startNode(t)
	brk := v.logOn("BRK", "")
	brk.send("35=D|11=a|47=C|55=$C45|54=1|38=1|40=2|44=1.00")
	brk.send("35=D|11=b|47=C|55=$ABCC25|54=1|38=1|40=2|44=0.50")
	brk.send("35=q|11=m1|530=2|311=ABC")
	brk.send("35=q|11=m2|530=2|55=NONE")
	brk.send("35=q|11=m3|530=7")
	brk.expect("150=0", "150=0", "150=4|11=b", "35=r|11=m1|530=2|531=2|533=1", "35=r|11=m2|531=0|532=2", "150=4|11=a", "35=r|531=7|533=1")
}

func TestOnlySessionsThatElectAuctionsHearOfThemAndACOAHasNoSide(t *testing.T) {
	whileAnAuctionRuns(t, func(v *venue) bool {
		mm, deaf, brk := v.engine(initiator.Config{Sender: "MM1", Logon: initiator.Parse("9003=Y")}), v.engine(initiator.Config{Sender: "MM2"}), v.logOn("BRK", "")
		mm.await()
		deaf.await()
		brk.send("35=AB|11=a|47=C|54=2|38=10|40=2|44=0.90|9010=Y|" + spreadLegs)
		auction := mm.expect("35=R|9030=C|55=XYZ|38=10|555=2|600=$C45|54=|44=|9032=")

		mm.send("35=S|117=r|131=" + auction.Get(131) + "|132=0.95|134=4")
		mm.send("35=S|117=r|131=" + auction.Get(131) + "|132=1.00|134=12")
		mm.send("35=S|117=withdrawn|131=" + auction.Get(131) + "|133=1.15|135=1")
		mm.send("35=F|11=w|41=withdrawn")
		mm.send("35=S|117=late|131=999|133=1.15|135=1")
		if !mm.beat(auction) {
			return false
		}
		mm.expect("150=0|11=r|54=1|44=0.95|442=3", "150=5|11=r|38=12|44=1.00", "150=0|54=2|44=1.15", "150=4|41=withdrawn", "150=8|54=2|58=~unknown_auction",
			"150=F|442=3|11=r|32=10|31=1.00|151=2", "442=2|55=$C45|54=1", "442=2|55=$C50|54=2", "150=C|39=C|14=10|151=0")
		brk.expect("150=0", "150=F|442=3|39=2|54=2|31=1.00")
		deaf.expectNoMore()
		return true
	})
}

func TestAFlashShowsItsSideAndPriceAndItsResponseIsCommitted(t *testing.T) {
	whileAnAuctionRuns(t, func(v *venue) bool {
		mm := v.logOn("MM1", "9003=Y")
		v.do(`{"type":"order","firm":"RET","id":"f","origin":"customer","side":"buy","qty":3,"symbol":"$ABCP20","price":"0.80","attributable":true}`)
		auction := mm.expect("35=R|9030=H|9032=RET|55=$ABCP20|54=1|44=0.75|38=3")
		mm.send("35=S|117=wrong side|131=" + auction.Get(131) + "|134=3")
		mm.send("35=S|117=r|131=" + auction.Get(131) + "|135=3")
		mm.send("35=F|11=c|41=r")
		if !mm.beat(auction) {
			return false
		}
		mm.expect("150=8|11=wrong side|54=1|58=~commits to sell", "150=0|54=2|44=0.75", "35=9|102=0|58=~committed", "150=F|39=2|31=0.75|32=3")
		return true
	})
}

func TestParkingFillsAwayAndExpiryAreReported(t *testing.T) {
	v, _ := startNode(t)
	v.do(`{"type":"away","symbol":"$C45","ask":"2.10"}`)
	brk := v.logOn("BRK", "")
	brk.send("35=D|11=a|47=C|55=$C45|54=1|38=5|40=2|44=2.10")
	brk.send("35=D|11=day|47=C|55=$C50|54=1|38=5|40=2|44=0.50")
	brk.expect("150=0", "150=D|39=0|58=parked at linkage: away_better", "150=0")
	v.do(`{"type":"linkage_report","firm":"BRK","id":"a","filled":2,"price":"2.05"}`)
	brk.expect("150=F|30=AWAY|32=2|31=2.05|151=3", "150=4|14=2|58=unfilled")

	v.do(`{"type":"close","date":"2020-01-02"}`)
	brk.expect("150=C|39=C|11=day")
	v.do(`{"type":"open"}`)
	brk.send("35=D|11=day|47=C|55=$C50|54=1|38=5|40=2|44=0.50")
	brk.expect("150=0|11=day")
}

func TestADropCopyGetsAllOfItsFirmsReportsAndNoOthers(t *testing.T) {
	v, _ := startNode(t)
	v.do(`{"type":"order","firm":"BRK","id":"older","origin":"customer","side":"sell","qty":4,"symbol":"$C45","price":"2.15"}`)
	copies, other, brk := v.engine(initiator.Config{Sender: "BRK-COPY", Logon: initiator.Parse("9002=Y")}), v.engine(initiator.Config{Sender: "BRK-2"}), v.logOn("BRK", "")
	copies.await()
	other.await()
	brk.send("35=D|11=a|47=C|55=$C45|54=1|38=1|40=1")
	copies.expect("17=" + brk.expect("150=0").Get(17))
	copies.expect("17="+brk.expect("150=F|11=a|17=~B").Get(17), "150=F|11=older|17=~S|151=3")

	v.do(`{"type":"order","firm":"BD1","id":"not ours","origin":"customer","side":"buy","qty":1,"symbol":"$C50"}`)
	v.do(`{"type":"floor_trade","firm":"FB1","id":"f","origin":"customer","side":"buy","qty":2,"symbol":"$C50","price":"1.10","crowd":[{"firm":"BRK","price":"1.10","qty":9,"rank":1}]}`)
	copies.send("35=D|11=b|47=C|55=$C45|54=1|38=1|40=1")
	copies.expect("150=F|11=crowd|54=2|32=2|39=2", "35=j|380=6|379=b|58=~drop-copy")

	other.send("35=F|11=c|41=older")
	other.expect("150=4|11=c|41=older|14=1")
	copies.expect("150=4|11=c")
	brk.expectNoMore()
}

func TestANameUsedTwiceEntersOneOrder(t *testing.T) {
	v, _ := startNode(t)
	brk := v.logOn("BRK", "")
	const order = "11=a|47=C|55=$C55|54=1|38=1|40=1"
	brk.send("35=D|" + order)
	brk.send("35=D|" + order)
	brk.send("35=D|97=Y|" + order)
	brk.expect("150=0", "150=F|39=2", "150=8|103=6|39=2|14=1", "150=I|39=2|14=1|103=")
	brk.expectNoMore()
}

func TestRejectsNameTheTag(t *testing.T) {
	v, _ := startNode(t)
	brk := v.logOn("BRK", "")
	brk.send("35=D|11=a|55=$C45|54=1|38=1|40=1")
	brk.send("35=D|11=a|47=C|55=$C45|54=1|38=1|40=2|44=1.085")
	brk.send("35=D|11=a|47=C|55=$C45|54=1|38=1|40=2")
	brk.send("35=V|262=prices")
	brk.expect("35=3|45=2|371=47|372=D|373=1|58=~Rule80A (47)", "35=3|371=44|373=5", "35=j|380=5|379=a|58=~Price (44)", "35=j|380=3|372=V")
	v.awaitLive("BRK", "")
}
