package access

import (
	"testing"
	"time"
)

func TestWorkThatIsDoneIsChargedEvenToADebtor(t *testing.T) {
	c := newCaller(Credential{Name: "acme", Rate: 1})
	c.Charge(1000)
	c.Charge(1000)
	if debt := c.Debt(); debt < 1500*time.Second {
		t.Errorf("two charges of 1,000 at 1 a second leave a debt of %s", debt)
	}
}

func TestHoldingMatchingUpPutsAllButOperatorsInDebt(t *testing.T) {
	firm := newCaller(Credential{Name: "acme", Rate: DefaultRate})
	operator := newCaller(Credential{Name: "ops", Roles: []Role{Operator}, Rate: DefaultRate})
	firm.ChargeHold(100 * time.Second)
	operator.ChargeHold(100 * time.Second)
	if debt := firm.Debt(); debt < 300*time.Second || debt > 400*time.Second {
		t.Errorf("a hold of 100 s leaves a firm a debt of %s; want nearly 400 s", debt)
	}
	if debt := operator.Debt(); debt != 0 {
		t.Errorf("a hold leaves an operator a debt of %s", debt)
	}
}
