package testaid

import (
	"encoding/json"
	"net/netip"
	"strings"
	"testing"
)

func TestJSONFieldsAreThoseThatWouldBeWritten(t *testing.T) {
	type inner struct {
		Open bool `json:"open,omitempty"`
	}
	type outer struct {
		inner
		List    []*inner         `json:"list"`
		Counts  map[string]int64 `json:"counts"`
		Address netip.Addr       `json:"address"`
		Raw     json.RawMessage  `json:"raw"`
		Bare    string
		Skipped int `json:"-"`
		_       int
	}
	want := "x .open boolean, x .list[].open boolean, x .counts.* number, x .address string, x .raw value, x .Bare string"
	if got := strings.Join(JSONFields[outer]("x"), ", "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
