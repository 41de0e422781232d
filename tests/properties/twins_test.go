package properties

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"strikebook/internal/explain"
	"strikebook/internal/flow"
	"strikebook/internal/testaid"
	"strikebook/matching"
	"strikebook/protocol"
	"strikebook/state"
	"strikebook/tests/internal/machines"
	"strikebook/tests/internal/mirror"
)

// Each property here runs a twin of the exchange that differs in a way that must not matter.

func TestARefusedCommandChangesNothing(t *testing.T) {
	forRandomFlows(t, flow.Config{}, refusalsChangeNothing)
}

// The scenarios have refusals that a random flow seldom reaches, such as that
// of a release which has already begun to trade its order.
func TestNoRefusalInTheScenariosChangesAnything(t *testing.T) {
	paths := testaid.Must(filepath.Glob("../scenarios/testdata/*/*.jsonl"))
	if len(paths) == 0 {
		t.Fatal("there are no scenarios")
	}
	for _, path := range paths {
		file := testaid.Must(protocol.ReadFile(path, bytes.NewReader(testaid.Must(os.ReadFile(path)))))
		var lines []protocol.Line
		now := file.Start()
		for line := range file.Lines() {
			now = line.When(now)
			lines = append(lines, protocol.Line{Command: line.Command, At: protocol.Some(now)})
		}
		if v := property(refusalsChangeNothing).try(lines); v != nil {
			t.Errorf("%s: %s", path, v.text)
		}
	}
}

// refusalsChangeNothing gives the twin a tick in place of each refused command.
func refusalsChangeNothing(lines []protocol.Line) {
	m, twin := state.New(), state.New()
	for _, line := range lines {
		reply := m.Apply(line.At.Value, &line.Command)
		refused := reply.Rejection() != nil
		if refused {
			line.Command.Body = &protocol.Tick{}
		}
		requireSame("the twin that got no refused commands has the events", withoutRefusal(reply.Events), withoutRefusal(twin.Apply(line.At.Value, &line.Command).Events))
		if refused && !bytes.Equal(written(m.Exchange().Capture()), written(twin.Exchange().Capture())) {
			violated("a refusal changed the state: %s", reply.Rejection().AppendJSON(nil))
		}
	}
}

func withoutRefusal(events []protocol.Event) []string {
	var kept []protocol.Event
	for _, e := range events {
		if e.I = 0; e.Kind != protocol.EventRejected {
			kept = append(kept, e)
		}
	}
	return eventTexts(kept)
}

func written(image *matching.Image) []byte {
	var data bytes.Buffer
	testaid.Must(image.WriteTo(&data))
	return data.Bytes()
}

func TestASnapshotAndRestoreAtAnyCommandChangesNothing(t *testing.T) {
	forRandomFlows(t, flow.Config{}, restoresChangeNothing(5))
}

// restoresChangeNothing restores the twin after every so many commands. Its
// snapshots are compared with the original's, which are written a command late,
// as a node writes them while it goes on matching.
func restoresChangeNothing(every int) property {
	return func(lines []protocol.Line) {
		m, twin := state.New(), state.New()
		var captured *state.Image
		var saved []byte
		for i, line := range lines {
			requireSame("the restored twin has the events", eventTexts(m.Apply(line.At.Value, &line.Command).Events), eventTexts(twin.Apply(line.At.Value, &line.Command).Events))
			if captured != nil {
				var late bytes.Buffer
				if testaid.Must(captured.WriteTo(&late)); !bytes.Equal(late.Bytes(), saved) {
					violated("equal states gave different snapshots at seq %d", captured.Seq)
				}
				captured = nil
			}
			if i%every == 0 {
				twin = testaid.Must(machines.Restored(twin))
				captured, saved = m.Capture(), testaid.Must(machines.Save(twin))
			}
		}
	}
}

func TestSwappingBuyersAndSellersMirrorsTheResult(t *testing.T) {
	forRandomFlows(t, flow.Config{Symmetric: true}, func(lines []protocol.Line) {
		m, twin, glass := state.New(), state.New(), mirror.New(300_00)
		for _, line := range lines {
			events := m.Apply(line.At.Value, &line.Command).Events
			mirrored := glass.Events(twin.Apply(line.At.Value, glass.Command(line.Command)).Events)
			requireSame("the mirrored twin has the events", whatMirrors(events), whatMirrors(mirrored))
			glass.Watch(events)
		}
	})
}

// whatMirrors leaves out what the rules leave open: the order of events, the
// words of a refusal, and the choice of leg prices.
func whatMirrors(events []protocol.Event) []string {
	events = slices.Clone(events)
	for i := range events {
		e := &events[i]
		e.I, e.Trade, e.Message = 0, 0, ""
		if e.Rule == protocol.RuleComplex {
			e.Price.Value = 0
		}
	}
	return slices.Sorted(slices.Values(eventTexts(events)))
}

func TestObservingAndViewingChangeNothing(t *testing.T) {
	forRandomFlows(t, flow.Config{}, func(lines []protocol.Line) {
		m, twin := state.New(), state.New()
		twin.Exchange().Observe(func(explain.Note) {})
		for i, line := range lines {
			requireSame("the observed twin has the events", eventTexts(m.Apply(line.At.Value, &line.Command).Events), eventTexts(twin.Apply(line.At.Value, &line.Command).Events))
			if i%10 == 0 {
				look(twin.Exchange())
			}
		}
		if m.Capture().Digest() != twin.Capture().Digest() {
			violated("the observed twin has a different state")
		}
	})
}
