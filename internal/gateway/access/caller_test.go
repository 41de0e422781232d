package access

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"strikebook/protocol"
)

func command(t *testing.T, text string) *protocol.Command {
	t.Helper()
	c := new(protocol.Command)
	if err := c.UnmarshalJSON([]byte(text)); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return c
}

func codeOf(err error) protocol.Code {
	if refusal, ok := errors.AsType[*protocol.Error](err); ok {
		return refusal.Code
	}
	return ""
}

// needs lists every type of command, with the roles that may send it.
var needs = map[string][]Role{
	`{"type":"order","firm":"F","id":"a","origin":"market_maker","side":"buy","qty":1,"symbol":"X"}`:                            {Trader},
	`{"type":"complex","firm":"F","id":"a","origin":"market_maker","legs":[],"qty":1}`:                                          {Trader},
	`{"type":"quote","firm":"F","symbol":"X"}`:                                                                                  {Trader},
	`{"type":"respond","firm":"F","id":"a","auction":1,"qty":1}`:                                                                {Trader},
	`{"type":"respond","firm":"F","id":"a","auction":1,"qty":1,"origin":"market_maker"}`:                                        {Trader},
	`{"type":"cancel","firm":"F","id":"a"}`:                                                                                     {Trader, Floor},
	`{"type":"replace","firm":"F","id":"a"}`:                                                                                    {Trader, Floor},
	`{"type":"mass_cancel","firm":"F"}`:                                                                                         {Trader, Floor},
	`{"type":"release","firm":"F","id":"a"}`:                                                                                    {Floor},
	`{"type":"floor_trade","firm":"F","id":"a","crowd":[]}`:                                                                     {Floor},
	`{"type":"floor_trade","firm":"F","id":"a","crowd":[],"origin":"market_maker","qty":1,"price":1,"symbol":"X","side":"buy"}`: {Floor},
	`{"type":"away","symbol":"X"}`:                                                                                              {Feed},
	`{"type":"linkage_report","firm":"F","id":"a","filled":0}`:                                                                  {Feed},
	`{"type":"class","class":"X"}`:                                                                                              {},
	`{"type":"list","symbols":[]}`:                                                                                              {},
	`{"type":"series","symbol":"X"}`:                                                                                            {},
	`{"type":"venue"}`:                                                                                                          {},
	`{"type":"halt","class":"X"}`:                                                                                               {},
	`{"type":"resume","class":"X"}`:                                                                                             {},
	`{"type":"open"}`:                                                                                                           {},
	`{"type":"close","date":"2027-01-04"}`:                                                                                      {},
	`{"type":"tick"}`:                                                                                                           {},
}

func callerOf(firm, origin string, roles ...Role) *Caller {
	return newCaller(Credential{Name: "desk", Roles: roles, Firms: []string{firm}, Origins: []string{origin}})
}

func TestEachCommandNeedsItsRole(t *testing.T) {
	for text, roles := range needs {
		for _, role := range []Role{Trader, Floor, Feed, Operator, "none"} {
			err := callerOf("F", "market_maker", role).Admit(command(t, text))
			if allowed := role == Operator || slices.Contains(roles, role); (err == nil) != allowed || err != nil && codeOf(err) != protocol.CodeForbidden {
				t.Errorf("%s sending %s: %v", role, text, err)
			}
		}
	}
}

func TestNoCommandActsForAnotherFirmOrOrigin(t *testing.T) {
	for text, roles := range needs {
		if len(roles) == 0 || roles[0] == Feed {
			continue
		}
		if err := callerOf("G", "market_maker", Trader, Floor).Admit(command(t, text)); err == nil || !strings.Contains(err.Error(), "not for firm F") {
			t.Errorf("firm G sending %s: %v", text, err)
		}
		c := command(t, text)
		hasOrigin := strings.Contains(text, "origin") || c.Type() == "quote" || c.Type() == "respond"
		if err := callerOf("F", "customer", Trader, Floor).Admit(c); (err != nil) != hasOrigin {
			t.Errorf("a credential for customers sending %s: %v", text, err)
		}
	}
}

func TestNotEvenAnOperatorChoosesWhatOnlyTheNodeSets(t *testing.T) {
	operator := newCaller(Credential{Name: "ops", Roles: []Role{Operator}})
	claimed := command(t, `{"type":"tick","sender":"someone"}`)
	if err := operator.Admit(claimed); err != nil || claimed.Sender != "ops" {
		t.Errorf("the sender is %q: %v", claimed.Sender, err)
	}
	for _, text := range []string{`{"type":"tick","voided":true}`, `{"type":"cancel","firm":"F","id":"a","via":{"session":"F","link":1}}`} {
		if err := operator.Admit(command(t, text)); codeOf(err) != protocol.CodeForbidden {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestABatchAboveTheRatePassesOnceAndLeavesADebt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCaller(Credential{Name: "desk", Rate: 100})
		if err := c.Spend(350); err != nil || c.Debt() != 2500*time.Millisecond {
			t.Fatalf("the debt is %s: %v", c.Debt(), err)
		}
		if err := c.Spend(1); codeOf(err) != protocol.CodeRateLimited {
			t.Errorf("in debt: %v", err)
		}
		time.Sleep(c.Debt())
		if err := c.Spend(1); err != nil {
			t.Errorf("after the debt: %v", err)
		}
	})
}

func TestPacingHoldsACallerToItsRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, start := newCaller(Credential{Name: "desk", Rate: 300}), time.Now()
		for range 1000 {
			if err := c.Pace(context.Background(), 3); err != nil {
				t.Fatal(err)
			}
		}
		// The first second's worth was saved up.
		if took := time.Since(start); took.Round(100*time.Millisecond) != 9*time.Second {
			t.Errorf("3,000 commands at 300 a second took %s", took)
		}
	})
}
