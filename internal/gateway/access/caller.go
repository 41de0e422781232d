package access

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/time/rate"

	"strikebook/internal/visible"
	"strikebook/protocol"
)

// localName is the sender on a node that has no credentials.
const localName = "local"

// Caller is a credential in use. All of its requests on one node share it.
type Caller struct {
	Credential

	viewer  visible.Viewer
	limiter *rate.Limiter // nil for no limit
	valid   context.Context
	revoke  context.CancelCauseFunc
}

func newCaller(credential Credential) *Caller {
	c := &Caller{Credential: credential}
	c.viewer = visible.Viewer{Operator: slices.Contains(c.Roles, Operator), Firms: c.Firms}
	c.valid, c.revoke = context.WithCancelCause(context.Background())
	if c.Rate > 0 {
		c.limiter = rate.NewLimiter(rate.Limit(c.Rate), int(c.Rate))
	}
	return c
}

// Local reports whether this is the one caller of a node with no credentials.
func (c *Caller) Local() bool { return c.Name == localName }

// Viewer returns the filter that every reply and event to the caller must pass.
func (c *Caller) Viewer() visible.Viewer { return c.viewer }

// Bind returns a context that also ends when the credential is revoked or
// changed. Its cause is then the *protocol.Error to give the caller.
func (c *Caller) Bind(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	stop := context.AfterFunc(c.valid, func() { cancel(context.Cause(c.valid)) })
	return ctx, func() { stop(); cancel(nil) }
}

// Lapsed returns an error if the credential has been revoked or changed since
// the caller was authenticated.
func (c *Caller) Lapsed() error { return context.Cause(c.valid) }

// Need returns an error unless the caller has one of the roles.
func (c *Caller) Need(roles ...Role) error {
	if c.viewer.Operator || slices.ContainsFunc(roles, func(r Role) bool { return slices.Contains(c.Roles, r) }) {
		return nil
	}
	names := make([]string, len(roles))
	for i, role := range roles {
		names[i] = string(role)
	}
	return c.forbid("lacks the role %s", strings.Join(names, " or "))
}

// NeedFirm returns an error unless the caller may act for the firm and see its orders.
func (c *Caller) NeedFirm(firm string) error {
	if c.viewer.Operator || slices.Contains(c.Firms, firm) {
		return nil
	}
	return c.forbid("is not for firm %s; its firms are [%s]", firm, strings.Join(c.Firms, " "))
}

// Admit checks that the caller may send a valid command, and makes it the
// command's sender, whoever the command said that was.
func (c *Caller) Admit(command *protocol.Command) error {
	if command.Voided {
		return &protocol.Error{Code: protocol.CodeForbidden, Message: `only "core recover" can mark a command voided`}
	}
	if command.Via != nil { // the FIX door adds it afterwards; from a caller it would speak in another's session
		return &protocol.Error{Code: protocol.CodeForbidden, Message: `only the FIX door can send a command "via" a session`}
	}
	if !c.viewer.Operator {
		if err := c.authorize(command); err != nil {
			return err
		}
	}
	command.Sender = c.Name
	return nil
}

func (c *Caller) authorize(command *protocol.Command) error {
	switch body := command.Body.(type) {
	case *protocol.Order:
		return c.needAll(body.Firm, body.Origin, Trader)
	case *protocol.Complex:
		return c.needAll(body.Firm, body.Origin, Trader)
	case *protocol.Quote:
		return c.needAll(body.Firm, protocol.MarketMaker, Trader)
	case *protocol.Respond:
		if body.Origin == 0 {
			return c.needAll(body.Firm, protocol.MarketMaker, Trader)
		}
		return c.needAll(body.Firm, body.Origin, Trader)
	case *protocol.Cancel, *protocol.Replace, *protocol.MassCancel:
		firm, _ := command.Owner()
		return c.needAll(firm, 0, Trader, Floor)
	case *protocol.Release:
		return c.needAll(body.Firm, 0, Floor)
	case *protocol.FloorTrade:
		return c.needAll(body.Firm, body.Origin, Floor)
	case *protocol.Away, *protocol.LinkageReport:
		return c.Need(Feed) // linkage reports on any firm's order
	}
	return c.Need(Operator) // so a new type of command is closed until it is listed above
}

// needAll checks role, firm and, for a command that has one, origin.
func (c *Caller) needAll(firm string, origin protocol.Origin, roles ...Role) error {
	if err := c.Need(roles...); err != nil {
		return err
	}
	if err := c.NeedFirm(firm); err != nil {
		return err
	}
	if origin != 0 && !slices.Contains(c.Origins, origin.String()) {
		return c.forbid("is not for origin %s; its origins are [%s]", origin, strings.Join(c.Origins, " "))
	}
	return nil
}

func (c *Caller) forbid(format string, args ...any) error {
	return &protocol.Error{Code: protocol.CodeForbidden, Message: "credential " + c.Name + " " + fmt.Sprintf(format, args...)}
}
