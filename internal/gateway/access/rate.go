package access

import (
	"context"
	"fmt"
	"time"

	"strikebook/protocol"
)

// A caller may save up one second of its rate. A batch larger than what is
// saved still passes, and leaves a debt that must drain before the next; so no
// batch is too large for a slow credential, and the average holds.

// Spend charges n commands or requests to the caller, unless it is in debt.
func (c *Caller) Spend(n int) error {
	if c.limiter == nil {
		return nil
	}
	if debt := c.Debt(); debt > 0 {
		return &protocol.Error{Code: protocol.CodeRateLimited, Message: fmt.Sprintf(
			"credential %s is over its rate of %d a second; try again in %s", c.Name, c.Rate, debt.Round(time.Millisecond)+time.Millisecond)}
	}
	c.Charge(n)
	return nil
}

// Charge is Spend for work that is already done, so it counts in debt too.
func (c *Caller) Charge(n int) {
	for now, burst := time.Now(), int(c.Rate); c.limiter != nil && n > 0; n -= burst {
		c.limiter.ReserveN(now, min(n, burst))
	}
}

// ChargeHold charges for the time that a view kept matching waiting. A short
// page of a long list costs the exchange far more than its size shows.
func (c *Caller) ChargeHold(held time.Duration) {
	const weight = 4 // so its whole rate buys a quarter of matching's time
	if !c.viewer.Operator {
		c.Charge(int(weight * held.Seconds() * float64(c.Rate)))
	}
}

// Debt returns how long the caller must wait before it can spend again.
func (c *Caller) Debt() time.Duration {
	if c.limiter == nil {
		return 0
	}
	return time.Duration(max(0, -c.limiter.Tokens()) * float64(time.Second) / float64(c.Rate))
}

// Pace is Spend for a door that slows its callers down and refuses none.
func (c *Caller) Pace(ctx context.Context, n int) error {
	for c.Spend(n) != nil {
		select {
		case <-time.After(c.Debt()):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}
