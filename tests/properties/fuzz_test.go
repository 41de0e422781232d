package properties

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"strikebook/internal/flow"
	"strikebook/protocol"
	"strikebook/state"
)

// FuzzMachine plays a flow with some of its numbers made extreme, and then any
// commands that the fuzzer can spell. Nothing may panic, hang or lose a contract.
func FuzzMachine(f *testing.F) {
	for seed := range uint64(12) {
		lines := generate(flow.Config{Seed: seed}, 120)
		var packed []byte
		for _, line := range lines[100:] {
			packed = line.Command.AppendPack(packed)
		}
		f.Add(seed, uint8(seed*5), uint8(seed), packed)
	}
	f.Fuzz(func(t *testing.T, seed uint64, percent, scale uint8, packed []byte) {
		lines := extremeFlow(seed, int(percent%64), scale%4)
		var decoder protocol.Decoder
		for at := lines[len(lines)-1].At.Value; len(packed) > 0 && len(lines) < 300; at += 300_000_000 {
			line := protocol.Line{At: protocol.Some(at)}
			var err error
			if packed, err = decoder.Command(packed, &line.Command); err != nil {
				break
			}
			line.Command.Stream, line.Command.N, line.Command.Voided = "", 0, false // these are state's, and may take no seq
			lines = append(lines, line)
		}
		for _, p := range []property{eachStep(checkLedger, checkBooksAreNotCrossed), restoresChangeNothing(40)} {
			if v := p.try(lines); v != nil {
				lines = p.cutDown(lines)
				t.Fatalf("%s\nafter these commands:\n%s", p.try(lines).text, commandFile(lines))
			}
		}
	})
}

var extremes = []int64{
	math.MinInt64, -int64(protocol.MaxPrice) - 10, -int64(protocol.MaxPrice), -1, 0, 1, 99, 100, 101, 10_000,
	protocol.MaxContracts - 1, protocol.MaxContracts, protocol.MaxContracts + 1, int64(protocol.MaxMultiplier),
	int64(protocol.MaxPrice) - 10, int64(protocol.MaxPrice), int64(protocol.MaxPrice) + 10,
	math.MaxInt32, math.MaxInt32 + 1, math.MaxInt64 / 100, math.MaxInt64 - 7, math.MaxInt64,
}

// extremeFlow replaces a percentage of a flow's numbers. The first bit of scale
// makes all its quantities huge, and the second all its prices.
func extremeFlow(seed uint64, percent int, scale uint8) (lines []protocol.Line) {
	defer func() { _ = recover() }() // as in generate
	f, m, r := flow.New(flow.Config{Seed: seed}), state.New(), rand.New(rand.NewPCG(seed, 1))
	for now := protocol.DefaultStart; len(lines) < 150; {
		line := f.Next()
		eachNumber(reflect.ValueOf(line.Command.Body).Elem(), "", func(name string, n reflect.Value) {
			switch {
			case len(lines) > 4 && r.IntN(400) < percent:
				n.SetInt(extremes[r.IntN(len(extremes))])
			case scale&1 != 0 && (name == "Qty" || name == "BidQty" || name == "AskQty"):
				n.SetInt(protocol.MaxContracts - n.Int())
			case scale&2 != 0 && n.Type() == reflect.TypeFor[protocol.Price]() && name != "ComplexIncrement" && name != "COAIncrement":
				n.SetInt(n.Int() * 19_000)
			}
		})
		if line.Command.Validate() == nil {
			now = line.When(now)
			lines = append(lines, protocol.Line{Command: line.Command, At: protocol.Some(now)})
			f.Watch(m.Apply(now, &line.Command).Events)
		}
	}
	return lines
}

// eachNumber visits the 64-bit numbers that are present in a command's body.
func eachNumber(v reflect.Value, name string, visit func(name string, n reflect.Value)) {
	switch v.Kind() {
	case reflect.Int64:
		visit(name, v)
	case reflect.Slice:
		for i := range v.Len() {
			eachNumber(v.Index(i), name, visit)
		}
	case reflect.Struct:
		if set := v.FieldByName("Set"); set.IsValid() {
			if set.Bool() {
				eachNumber(v.FieldByName("Value"), name, visit)
			}
			return
		}
		for i := range v.NumField() {
			eachNumber(v.Field(i), v.Type().Field(i).Name, visit)
		}
	}
}
