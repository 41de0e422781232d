package scenarios

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"strikebook/protocol"
)

type scenario struct {
	name  string
	text  string
	start protocol.Time
	steps []step
}

// step is a command, and the lines under it by their mark.
type step struct {
	protocol.Line
	wants map[byte][]fields
}

// fields is an event or a view as text, or a pattern for one.
type fields map[string]string

func parseScenario(name, text string) (*scenario, error) {
	file, err := protocol.ReadFile(name, strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	s := &scenario{name: name, text: text, start: file.Start()}
	for line := range file.Lines() {
		s.steps = append(s.steps, step{Line: line, wants: map[byte][]fields{}})
	}
	under := -1
	for i, line := range strings.Split(text, "\n") {
		if under+1 < len(s.steps) && s.steps[under+1].Number == i+1 {
			under++
		}
		if len(line) < 2 || line[0] != '#' || line[1] == ' ' {
			continue
		}
		want, ok := parsePattern(line[2:])
		if !ok || under < 0 || !strings.Contains("=>!?", line[1:2]) {
			return nil, fmt.Errorf("%s:%d: want a comment, or under a command #=, #>, #! or #? with a kind and field=value pairs", name, i+1)
		}
		s.steps[under].wants[line[1]] = append(s.steps[under].wants[line[1]], want)
	}
	return s, nil
}

func parsePattern(text string) (fields, bool) {
	words := strings.Fields(text)
	if len(words) == 0 {
		return nil, false
	}
	want := fields{"event": words[0]}
	for _, word := range words[1:] {
		name, value, ok := strings.Cut(word, "=")
		if !ok {
			return nil, false
		}
		want[name] = value
	}
	var kind protocol.EventKind
	return want, words[0] == "book" || words[0] == "cob" || kind.UnmarshalText([]byte(words[0])) == nil
}

func (f fields) matches(got fields) bool {
	for name, want := range f {
		if value, ok := got[name]; value != want && (ok || want != "-") {
			return false
		}
	}
	return true
}

func (f fields) String() string {
	text := f["event"]
	for _, name := range slices.Sorted(maps.Keys(f)) {
		if !slices.Contains([]string{"event", "seq", "i"}, name) {
			text += " " + name + "=" + f[name]
		}
	}
	return text
}

// flatten goes by the event's JSON, so that scenarios also hold its field names.
func flatten(e protocol.Event) fields {
	var values map[string]any
	decoder := json.NewDecoder(bytes.NewReader(e.AppendJSON(nil)))
	decoder.UseNumber()
	if err := decoder.Decode(&values); err != nil {
		panic(err)
	}
	flat := fields{}
	for name, value := range values {
		if value != false && value != nil {
			flat[name] = fmt.Sprint(value)
		}
	}
	for name, prefix := range map[string]string{"order": "", "buy": "buy_", "sell": "sell_"} {
		if id, ok := flat[prefix+"id"]; ok {
			flat[name] = flat[prefix+"firm"] + "/" + id
		}
	}
	if len(e.Legs) > 0 {
		flat["legs"] = legsText(e.Legs)
	}
	if e.Change != nil && len(e.Change.Symbols) > 0 {
		flat["symbols"] = strings.Join(e.Change.Symbols, ",")
	}
	return flat
}

// legsText gives such as +A-2*B.
func legsText(legs []protocol.Leg) (text string) {
	for _, leg := range legs {
		text += map[protocol.Side]string{protocol.Buy: "+", protocol.Sell: "-"}[leg.Side]
		if leg.Ratio != 1 {
			text += fmt.Sprint(leg.Ratio, "*")
		}
		text += leg.Symbol
	}
	return text
}

func levelsText(levels []protocol.LevelView) string {
	if len(levels) == 0 {
		return "-"
	}
	var texts []string
	for _, level := range levels {
		text := fmt.Sprintf("%d@%s", level.Qty, level.Price)
		for _, named := range level.Attributed {
			text += fmt.Sprintf("(%s:%d)", named.Firm, named.Qty)
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, ",")
}
