package properties

import (
	"flag"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"strikebook/internal/flow"
	"strikebook/protocol"
	"strikebook/state"
)

func TestMain(m *testing.M) {
	// Defaults for a quick run that is the same every time. The command line overrides them.
	for name, value := range map[string]string{"rapid.checks": "12", "rapid.seed": "1", "rapid.nofailfile": "true", "rapid.shrinktime": "1s"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	// The checkers make much garbage and keep little, so the default would collect all the time.
	debug.SetGCPercent(800)
	os.Exit(m.Run())
}

// A property runs commands, each with its time in At, on a new exchange. It
// calls violated if they break it.
type property func(lines []protocol.Line)

// violation is a panic, so that checkers read as plain statements of the rules.
type violation struct{ format, text string }

func violated(format string, args ...any) {
	panic(violation{format: format, text: fmt.Sprintf(format, args...)})
}

// try also reports a panic of the exchange's own as a violation.
func (p property) try(lines []protocol.Line) (v *violation) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case violation:
			v = &r
		default:
			v = &violation{format: "panic", text: fmt.Sprintf("panic: %v\n%s", r, debug.Stack())}
		}
	}()
	p(lines)
	return nil
}

func forRandomFlows(t *testing.T, config flow.Config, p property) {
	t.Parallel()
	var failing []protocol.Line
	t.Cleanup(func() {
		if failing != nil {
			failing = p.cutDown(failing)
			t.Logf("%s\nafter these commands:\n%s", p.try(failing).text, commandFile(failing))
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		// Rapid favours small numbers, and a flow needs a seed of its own.
		config.Seed = rapid.Uint64().Draw(t, "seed")<<16 + rapid.Uint64().Draw(t, "more seed")
		lines := generate(config, rapid.IntRange(600, 1200).Draw(t, "commands"))
		if p.try(lines) != nil {
			failing = lines
			t.Fatal("the property does not hold; the cause follows")
		}
	})
}

// generate runs a flow against an exchange. If that panics, the commands end
// with the one that did it.
func generate(config flow.Config, count int) (lines []protocol.Line) {
	defer func() { _ = recover() }()
	f, m := flow.New(config), state.New()
	for now := protocol.DefaultStart; len(lines) < count; {
		line := f.Next()
		now = line.When(now)
		lines = append(lines, protocol.Line{Command: line.Command, At: protocol.Some(now)})
		f.Watch(m.Apply(now, &line.Command).Events)
	}
	return lines
}

// cutDown drops ever shorter runs of commands while the same check still fails.
// Rapid cannot do this: each command of a flow depends on all before it.
func (p property) cutDown(lines []protocol.Line) []protocol.Line {
	format := p.try(lines).format
	for run := len(lines) / 2; run > 0; {
		before := len(lines)
		for end := len(lines); end >= run; end -= run {
			shorter := slices.Concat(lines[:end-run], lines[end:])
			if v := p.try(shorter); v != nil && v.format == format {
				lines = shorter
			}
		}
		if run > 1 || len(lines) == before {
			run /= 2
		}
	}
	return lines
}

func commandFile(lines []protocol.Line) (file []byte) {
	for i := range lines {
		file = append(lines[i].AppendJSON(file), '\n')
	}
	return file
}

func eventTexts(events []protocol.Event) []string {
	texts := make([]string, len(events))
	for i := range events {
		texts[i] = string(events[i].AppendJSON(nil))
	}
	return texts
}

func requireSame(what string, want, got []string) {
	if !slices.Equal(want, got) {
		violated("%s:\n%s\nin place of\n%s", what, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
