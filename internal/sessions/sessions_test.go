package sessions_test

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"strikebook/internal/sessions"
	"strikebook/protocol"
	"strikebook/state"
)

const call = "XYZ270115C00045000"

// A door plays the FIX door's part for one session.
type door struct {
	*testing.T
	m   *state.Machine
	via protocol.Via
	now protocol.Time
}

func newDoor(t *testing.T) *door {
	d := &door{T: t, m: state.New(), via: protocol.Via{Session: "BRK"}, now: protocol.DefaultStart}
	d.apply(&protocol.Class{Class: "XYZ"})
	d.apply(&protocol.List{Symbols: []string{call}})
	d.logOn(protocol.Session{})
	return d
}

func (d *door) apply(body protocol.Body) protocol.Reply {
	return d.m.Apply(d.now, &protocol.Command{Body: body})
}

func (d *door) logOn(logon protocol.Session) protocol.Reply {
	logon.Firm, logon.Action, logon.Epoch = "BRK", protocol.SessionLogon, cmp.Or(logon.Epoch, 1)
	if d.via.Link, d.via.N, d.via.In = d.via.Link+1, 0, d.via.In+1; logon.Reset {
		d.via.In = 1
	}
	return d.m.Apply(d.now, &protocol.Command{Body: &logon, Via: new(d.via)})
}

func (d *door) next(body protocol.Body) *protocol.Command {
	d.via.N, d.via.In = d.via.N+1, d.via.In+1
	return &protocol.Command{Body: body, Via: new(d.via)}
}

func (d *door) send(body protocol.Body) protocol.Reply { return d.m.Apply(d.now, d.next(body)) }

func (d *door) act(action protocol.SessionAction) {
	d.send(&protocol.Session{Firm: "BRK", Action: action, Notice: "notice"})
}

func (d *door) view() *sessions.View { return new(d.m.Sessions().View(d.via.Session)) }

func (d *door) last() *sessions.Report {
	messages := d.view().Messages
	return messages[len(messages)-1].Report
}

func order(firm, id string, side protocol.Side, qty int64) *protocol.Order {
	return &protocol.Order{Firm: firm, ID: id, Origin: protocol.Customer, Side: side, Qty: qty, Symbol: call, Price: protocol.Some[protocol.Price](100), TIF: protocol.GTC}
}

func TestACommandOfASessionAppliesOnceInItsTurnAndOnlyForTheLatestLink(t *testing.T) {
	d := newDoor(t)
	first, second, third := d.next(order("BRK", "1", protocol.Buy, 1)), d.next(order("BRK", "2", protocol.Buy, 1)), d.next(order("BRK", "3", protocol.Buy, 1))
	outcome := func(c *protocol.Command) string {
		before := d.m.Capture().Digest()
		switch reply := d.m.Apply(d.now, c); {
		case reply.Seq != 0:
			return "applied"
		case d.m.Capture().Digest() != before:
			return "changed the state with no seq"
		case reply.Duplicate:
			return "duplicate"
		default:
			return string(reply.Error.Code)
		}
	}
	stranger := *second
	stranger.Body = order("RET", "2", protocol.Buy, 1)
	got := []string{outcome(second), outcome(first), outcome(first), outcome(&stranger), outcome(second)}
	d.logOn(protocol.Session{})
	got = append(got, outcome(third))
	if want := "sequence_gap applied duplicate conflict applied conflict"; strings.Join(got, " ") != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if in := d.view().In; in != 3 {
		t.Errorf("the session has dealt with message %d; a logon past a gap must leave it at 3", in)
	}
}

func TestAVoidedOrderTakesItsTurnAndIsReportedAsRefused(t *testing.T) {
	d := newDoor(t)
	voided := d.next(order("BRK", "1", protocol.Buy, 1))
	voided.Voided = true
	d.m.Apply(d.now, voided)
	if r := d.last(); r.Kind != sessions.Refused || r.Refusals[0].Code != protocol.CodeVoided {
		t.Errorf("got %+v", r)
	}
	if d.send(order("BRK", "1", protocol.Buy, 1)); d.last().Kind != sessions.Accepted {
		t.Errorf("the next command gave %+v", d.last())
	}
}

func TestTheWordingOfARefusalIsSavedButIsNoPartOfTheDigest(t *testing.T) {
	d := newDoor(t)
	d.send(order("BRK", "1", protocol.Buy, 0))
	text, digest := d.last().Refusals[0].Text, d.m.Capture().Digest()
	if d.m = reloaded(t, d.m); text == "" || d.last().Refusals[0].Text != text {
		t.Errorf("%q came back as %q", text, d.last().Refusals[0].Text)
	}
	if d.last().Refusals[0].Text = "other words"; d.m.Capture().Digest() != digest {
		t.Error("the digest changed")
	}
	if d.act(protocol.SessionNotice); d.m.Capture().Digest() == digest {
		t.Error("the digest does not cover the outbox")
	}
}

func TestATimersFillOfAQuoteIsReportedOnTheQuoteThatItFilled(t *testing.T) {
	d := newDoor(t)
	const other = "XYZ270115C00050000"
	d.apply(&protocol.Class{Class: "XYZ", Settings: protocol.Settings{MarketMakers: protocol.Some([]string{"BRK"})}})
	d.apply(&protocol.List{Symbols: []string{other}})
	offer := func(qty int64) *protocol.Quote {
		return &protocol.Quote{Firm: "BRK", Symbol: call, Ask: protocol.Some[protocol.Price](200), AskQty: protocol.Some(qty)}
	}
	d.send(offer(5))
	bid := order("RET", "bid for the other leg", protocol.Buy, 9)
	bid.Symbol = other
	d.apply(bid)
	d.apply(&protocol.Complex{Firm: "RET", ID: "c", Origin: protocol.Customer, Qty: 2, COA: true, Price: protocol.Some[protocol.Price](100),
		Legs: []protocol.Leg{{Symbol: call, Side: protocol.Buy, Ratio: 1}, {Symbol: other, Side: protocol.Sell, Ratio: 1}}})
	d.now = d.now.Add(time.Second)
	d.send(offer(7))
	messages := d.view().Messages
	if fill := messages[len(messages)-2].Report; fill.Kind != sessions.Filled || fill.Order.Qty != 5 {
		t.Errorf("got %+v on %+v", fill, fill.Order)
	}
	checkOrders(t, "after the new quote", d.m)
}

func TestMessagesThatWereReadAreKeptUpToALimitAndUnreadOnesBeyondIt(t *testing.T) {
	d := newDoor(t)
	for range 2 * sessions.KeptRead {
		d.act(protocol.SessionNotice)
	}
	if first := d.view().First(); first != 1 {
		t.Errorf("unread messages were dropped, up to %d", first)
	}
	d.via.Read = d.view().Out
	if d.act(protocol.SessionNotice); len(d.view().Messages) != sessions.KeptRead {
		t.Errorf("%d messages are kept", len(d.view().Messages))
	}
}

func TestAFirmThatWasAwayTooLongIsToldHowManyReportsItLost(t *testing.T) {
	d := newDoor(t)
	d.send(order("BRK", "1", protocol.Buy, protocol.MaxContracts))
	d.act(protocol.SessionLogoff)
	for range sessions.MaxWaiting + 3 {
		d.apply(order("RET", "s", protocol.Sell, 1))
	}
	d.logOn(protocol.Session{})
	v := d.view()
	if word := v.Messages[v.Start+1-v.First()].Report; word.Kind != sessions.ReportsLost || word.Qty != 3 {
		t.Errorf("after the logon comes %+v", word)
	}
	if v.Out-v.Start-1 != sessions.MaxWaiting || d.last().Order.Fills.Qty != sessions.MaxWaiting+3 {
		t.Errorf("%d reports follow, the last on %+v", v.Out-v.Start-1, d.last().Order)
	}
}

func TestUsedNamesAreRememberedUpToALimit(t *testing.T) {
	d := newDoor(t)
	unfilled := func(n int) sessions.Kind {
		o := order("BRK", strconv.Itoa(n), protocol.Buy, 1)
		o.TIF = protocol.IOC
		d.send(o)
		return d.last().Kind
	}
	for n := range sessions.MaxFirmNames + 1 {
		unfilled(n)
	}
	if second, first := unfilled(1), unfilled(0); second != sessions.Refused || first != sessions.Ended {
		t.Errorf("the oldest name kept gave kind %d, and the one before it %d", second, first)
	}
}

func TestANewSessionPastTheLimitTakesThePlaceOfOneLongIdleWithNoOrders(t *testing.T) {
	d := newDoor(t)
	d.send(order("BRK", "1", protocol.Buy, 1))
	d.act(protocol.SessionLogoff)
	open := func(n int) *protocol.Error {
		d.via.Session = fmt.Sprintf("BRK-%03d", n)
		return d.logOn(protocol.Session{Reset: true}).Error
	}
	for n := 1; n < sessions.MaxFirmSessions; n++ {
		if err := open(n); err != nil {
			t.Fatal(err)
		}
		d.act(protocol.SessionLogoff)
	}
	if err := open(100); err == nil || !strings.Contains(err.Message, "limit of 64 sessions") {
		t.Fatalf("got %v", err)
	}
	d.now = d.now.Add(sessions.ForgetAfter)
	if err := open(100); err != nil || d.m.Sessions().View("BRK-001").Link != 0 || d.m.Sessions().View("BRK").Link == 0 {
		t.Errorf("got %v, or the wrong session went", err)
	}
}

// another logs a further session of the firm on.
func (d *door) another(name string, logon protocol.Session) *door {
	other := &door{T: d.T, m: d.m, via: protocol.Via{Session: name}, now: d.now}
	other.logOn(logon)
	return other
}

func TestANameThatComesTwiceIsRefusedOnlyToTheSessionThatRepeatsIt(t *testing.T) {
	d := newDoor(t)
	other, dropCopy := d.another("BRK-2", protocol.Session{}), d.another("BRK-RISK", protocol.Session{DropCopy: true})
	d.send(order("BRK", "1", protocol.Buy, 1))
	other.send(order("BRK", "1", protocol.Buy, 2))
	if d.last().Kind != sessions.Accepted || other.last().Kind != sessions.Refused || dropCopy.last().Kind != sessions.Refused {
		t.Errorf("the first session has %+v, the second %+v and the drop copy %+v", d.last(), other.last(), dropCopy.last())
	}
}

func TestACancelOrReplaceThatWorkedAndMayBeARepeatGetsTheStatus(t *testing.T) {
	d := newDoor(t)
	d.send(order("BRK", "a", protocol.Buy, 5))
	d.send(order("BRK", "other", protocol.Buy, 5))
	replace, cancel := &protocol.Replace{Firm: "BRK", ID: "a", Qty: protocol.Some[int64](4)}, &protocol.Cancel{Firm: "BRK", ID: "b"}
	for i, c := range []struct {
		body  protocol.Body
		ref   string
		again bool
		want  sessions.Kind
	}{
		{replace, "b", true, sessions.Replaced}, {replace, "b", true, sessions.Status}, {replace, "b", false, sessions.ReplaceRefused},
		{cancel, "other", true, sessions.CancelRefused}, {cancel, "c", false, sessions.Ended}, {cancel, "c", true, sessions.Status},
		{cancel, "d", true, sessions.CancelRefused},
	} {
		d.via.Ref, d.via.Again = c.ref, c.again
		if d.send(c.body); d.last().Kind != c.want {
			t.Errorf("request %d gave %+v, want kind %d", i, d.last(), c.want)
		}
	}
}

func TestASessionThatReplacesAnotherDoorsResponseIsAnswered(t *testing.T) {
	d := newDoor(t)
	const other = "XYZ270115C00050000"
	d.apply(&protocol.Class{Class: "XYZ", Settings: protocol.Settings{MarketMakers: protocol.Some([]string{"BRK"})}})
	d.apply(&protocol.List{Symbols: []string{other}})
	d.apply(&protocol.Quote{Firm: "BRK", Symbol: call, Ask: protocol.Some[protocol.Price](200), AskQty: protocol.Some[int64](5)})
	bid := order("RET", "bid for the other leg", protocol.Buy, 9)
	bid.Symbol = other
	d.apply(bid)
	d.apply(&protocol.Complex{Firm: "RET", ID: "c", Origin: protocol.Customer, Qty: 2, COA: true, Price: protocol.Some[protocol.Price](100),
		Legs: []protocol.Leg{{Symbol: call, Side: protocol.Buy, Ratio: 1}, {Symbol: other, Side: protocol.Sell, Ratio: 1}}})
	response := &protocol.Respond{Firm: "BRK", ID: "r", Auction: 1, Qty: 1, Side: protocol.Sell, Price: protocol.Some[protocol.Price](95)}
	d.apply(response)
	if d.send(response); d.last() == nil || d.last().Kind != sessions.Replaced {
		t.Errorf("got %+v", d.last())
	}
}

func TestALogonThatWaitedAtAFrozenNodeCannotTakeTheSessionBack(t *testing.T) {
	d := newDoor(t)
	frozen := *d
	d.via.Link, d.via.In = d.via.Link+1, d.via.In+1
	d.logOn(protocol.Session{Sent: d.now.Add(time.Second)})
	if reply := frozen.logOn(protocol.Session{Sent: d.now}); reply.Error == nil || d.view().Link != d.via.Link {
		t.Errorf("got %+v, and link %d has the session", reply, d.view().Link)
	}
}

func TestTheFirstLogonAfterARestoreIsMarkedEvenIfItResetsOrItsSessionWasLost(t *testing.T) {
	d := newDoor(t)
	for _, want := range []uint64{1, 0} {
		if d.logOn(protocol.Session{Epoch: 2, Reset: true}); d.view().Stale != want || d.view().Start != 1 {
			t.Errorf("a reset gave %+v, want it stale below %d", d.view(), want)
		}
	}
	if v := d.another("BRK-NEW", protocol.Session{Epoch: 2}).view(); v.Stale != 0 || v.Start != 1 {
		t.Errorf("a new session has %+v", v)
	}
	d.via = protocol.Via{Session: "BRK-LOST", In: 40}
	if d.logOn(protocol.Session{Epoch: 2}); d.view().Stale != 41 || d.view().Start < 1_000_000 {
		t.Errorf("a session from lost history has %+v", d.view())
	}
}

func TestMessagesThatWereReadGiveWayBeforeAReportThatWaits(t *testing.T) {
	d := newDoor(t)
	d.send(order("BRK", "1", protocol.Buy, protocol.MaxContracts))
	d.act(protocol.SessionLogoff)
	const fills = sessions.KeptRead + 100
	for range fills {
		d.apply(order("RET", "s", protocol.Sell, 1))
	}
	for n := range sessions.MaxAllMessages / sessions.KeptRead {
		busy := d.another(fmt.Sprint("BRK-", n), protocol.Session{})
		for busy.via.Read = 0; busy.via.Read < sessions.KeptRead; busy.via.Read++ {
			busy.act(protocol.SessionNotice)
		}
	}
	if d.logOn(protocol.Session{}); d.view().Out-d.view().Start != fills {
		t.Errorf("%d messages follow the logon, want %d", d.view().Out-d.view().Start, fills)
	}
}

func TestTwoRestoresOfOneBackupInTwoEpochsShareNoOutgoingNumber(t *testing.T) {
	const sentInOneEpoch = 9_000_000
	for _, name := range []string{"BRK", "BRK-LOST"} {
		start := func(epoch uint64) uint64 {
			d := newDoor(t)
			d.via.Session = name
			d.logOn(protocol.Session{Epoch: epoch})
			return d.view().Start
		}
		if first, second, far := start(2), start(3), start(20270104); second < first+sentInOneEpoch || far < second || far > math.MaxInt32 {
			t.Errorf("%s starts at %d in epoch 2, at %d in epoch 3, and at %d in a far one", name, first, second, far)
		}
	}
}
