// Package access decides who a caller is, and what it may send and see. Every
// door asks it, so a rule here holds on all of them.
//
// The node that takes a request checks it and stamps the sender's name on each
// command. A follower then passes the stamped commands to the leader over the
// peer port, where only members are heard.
package access

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"strikebook/protocol"
)

// Role is a part that a credential may play.
type Role string

// The roles. An operator may do all that the others may, for every firm.
const (
	Trader   Role = "trader"
	Floor    Role = "floor"
	Feed     Role = "feed"
	Operator Role = "operator"
)

// Rate is commands or requests a second, on one node.
type Rate int

// Limits on a credential's rate.
const (
	DefaultRate = 10_000
	MaxRate     = 10_000_000
)

// UnmarshalText lets a file give the number in quotes or bare.
func (r *Rate) UnmarshalText(text []byte) error {
	n, err := strconv.Atoi(strings.ReplaceAll(strings.TrimSpace(string(text)), "_", ""))
	if *r = Rate(n); err != nil {
		return fmt.Errorf("rate %.48q must be a whole number", text)
	}
	return nil
}

// Credential is what a node knows of one caller. It never holds the token.
type Credential struct {
	// Name is the sender in the journal, and owns the caller's streams.
	Name    string   `toml:"name" json:"name"`
	SHA256  string   `toml:"sha256" json:"-"` // of the token, in hex
	Roles   []Role   `toml:"roles" json:"roles"`
	Firms   []string `toml:"firms,omitempty" json:"firms"`
	Origins []string `toml:"origins,omitempty" json:"origins"`
	Rate    Rate     `toml:"rate" json:"rate"`
}

// Issue gives the credential a new token, and returns it.
func (c *Credential) Issue() string {
	token := "sb_" + rand.Text()
	c.SHA256 = digest(token)
	return token
}

// A token has 128 random bits, so a fast hash hides it as well as a slow one.
func digest(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}

var (
	nameForm   = regexp.MustCompile(`^[a-z0-9][a-z0-9._@-]{0,63}$`)
	digestForm = regexp.MustCompile(`^[0-9a-f]{64}$`)
)

// normalize checks the credential, and gives its words their one spelling.
func (c *Credential) normalize() error {
	c.Name, c.SHA256 = fold(c.Name), fold(c.SHA256)
	if c.Rate == 0 {
		c.Rate = DefaultRate
	}
	switch {
	case !nameForm.MatchString(c.Name):
		return errors.New("its name must be 1 to 64 letters, digits or any of . _ @ -, and start with a letter or digit")
	case c.Name == localName:
		return errors.New("that name is kept for callers of a node that has no credentials")
	case !digestForm.MatchString(c.SHA256):
		return errors.New("sha256 must be the token's SHA-256 as 64 hex digits, not the token itself")
	case c.Rate < 1 || c.Rate > MaxRate:
		return fmt.Errorf("rate %d must be 1 to %d a second", c.Rate, MaxRate)
	}
	var errs [3]error
	c.Roles, errs[0] = parseAll(c.Roles, parseRole)
	c.Firms, errs[1] = parseAll(c.Firms, protocol.ParseFirm)
	c.Origins, errs[2] = parseAll(c.Origins, parseOrigin)
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	return c.checkScope()
}

// checkScope refuses a credential that would do less, or more, than it seems to.
func (c *Credential) checkScope() error {
	trades := slices.Contains(c.Roles, Trader) || slices.Contains(c.Roles, Floor)
	switch operator := slices.Contains(c.Roles, Operator); {
	case operator && len(c.Firms)+len(c.Origins) > 0:
		return errors.New("an operator acts for every firm and origin, so it cannot list any")
	case !operator && trades && (len(c.Firms) == 0 || len(c.Origins) == 0):
		return errors.New("a trader or floor credential needs at least one firm and one origin")
	}
	return nil
}

func fold(s string) string { return strings.ToLower(strings.TrimSpace(s)) }

func parseAll[T ~string](words []T, parse func(string) (T, error)) ([]T, error) {
	parsed := make([]T, len(words))
	for i, word := range words {
		var err error
		if parsed[i], err = parse(string(word)); err != nil {
			return nil, err
		}
	}
	slices.Sort(parsed)
	return slices.Compact(parsed), nil
}

func parseRole(word string) (Role, error) {
	role := Role(fold(word))
	if !slices.Contains([]Role{Trader, Floor, Feed, Operator}, role) {
		return "", fmt.Errorf("role %.48q must be one of trader, floor, feed, operator", word)
	}
	return role, nil
}

func parseOrigin(word string) (string, error) {
	var origin protocol.Origin
	if origin.UnmarshalText([]byte(word)) != nil || origin == 0 {
		return "", fmt.Errorf("origin %.48q must be one of customer, broker_dealer, market_maker", word)
	}
	return origin.String(), nil
}
