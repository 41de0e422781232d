package flow

import (
	"bytes"
	"testing"
)

// That flows reach every rule is tested with the exchange, in tests/properties.

func commandFile(t *testing.T, config Config) []byte {
	var file []byte
	f := New(config)
	for range 5000 {
		line := f.Next()
		if err := line.Command.Validate(); err != nil {
			t.Fatalf("%s: %v", line.AppendJSON(nil), err)
		}
		file = append(line.AppendJSON(file), '\n')
	}
	return file
}

func TestTheSeedDecidesTheFlow(t *testing.T) {
	first := commandFile(t, Config{Seed: 1})
	if !bytes.Equal(first, commandFile(t, Config{Seed: 1})) {
		t.Error("one seed gave two flows")
	}
	if bytes.Equal(first, commandFile(t, Config{Seed: 2})) {
		t.Error("two seeds gave one flow")
	}
}

func TestAFlowThatSharesItsExchangeKeepsToItsClassesAndNeverCloses(t *testing.T) {
	file := commandFile(t, Config{Seed: 1, Classes: []string{"OWN"}, KeepOpen: true})
	for _, word := range []string{`"close"`, `"venue"`, "XYZ", "ABC"} {
		if bytes.Contains(file, []byte(word)) {
			t.Errorf("the flow has %s", word)
		}
	}
}
