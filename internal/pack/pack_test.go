package pack_test

import (
	"bytes"
	"strings"
	"testing"

	"strikebook/internal/pack"
	"strikebook/internal/testaid"
)

type sample struct {
	Name  string
	Sizes []uint64
	Tags  map[string]string
}

func TestEqualValuesGiveEqualBytes(t *testing.T) {
	v := sample{Name: "n1", Sizes: []uint64{1, 1 << 40}, Tags: map[string]string{"a": "", "b": "", "c": "", "d": ""}}
	first, err := pack.Marshal(v)
	if err != nil {
		t.Fatal(err)
	}
	for range 20 {
		var back sample
		if err := pack.Unmarshal(first, &back); err != nil {
			t.Fatal(err)
		}
		if again, _ := pack.Marshal(back); !bytes.Equal(again, first) {
			t.Fatalf("% x, then % x", first, again)
		}
	}
}

func TestFalseLengthsStrayBytesAndDeepNestingAreRefused(t *testing.T) {
	for data, want := range map[string]string{
		"\xdd\xff\xff\xff\xff":                "too few bytes",
		"\xdf\xff\xff\xff\xff":                "too few bytes",
		"\xc6\xff\xff\xff\xff":                "too few bytes",
		"\x90\x00":                            "1 stray bytes",
		strings.Repeat("\x91", 1000) + "\x00": "nested too deeply",
	} {
		testaid.AllocatesLittle(t, len(data), func() {
			var v []uint64
			if err := pack.Unmarshal([]byte(data), &v); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("% .8x: got %v, want %s", data, err, want)
			}
		})
	}
}
