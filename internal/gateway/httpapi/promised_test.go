package httpapi

import (
	"cmp"
	"encoding"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"strikebook/internal/admin"
	"strikebook/internal/gateway/access"
	"strikebook/internal/history"
	"strikebook/internal/testaid"
	"strikebook/internal/wire"
	"strikebook/protocol"
)

func TestTheRoutesAndStatusesAreAsPromised(t *testing.T) {
	lines := []string{"header " + wire.HeaderSeen, "header " + wire.HeaderNode}
	for _, r := range routes {
		lines = append(lines, r.pattern+" for "+[...]string{operators: "operators", callers: "callers", anyone: "anyone"}[r.who])
		for param := range strings.FieldsSeq(r.params) {
			lines = append(lines, r.pattern+" ?"+param)
		}
	}
	for code, status := range statusOf {
		lines = append(lines, fmt.Sprint("status ", status, " ", code))
	}
	testaid.Promised(t, "testdata/promised/routes.txt", lines)
}

// bodies gives the Go type behind each schema that a route takes or answers
// with. Commands and replies have encodings of their own, which protocol holds.
var bodies = map[string]any{
	"Orders": protocol.OrdersView{}, "Book": protocol.BookView{}, "ComplexBook": protocol.ComplexView{}, "Auctions": protocol.AuctionsView{},
	"Classes": protocol.ClassesView{}, "ClassSettings": protocol.SettingsView{}, "Chain": protocol.ChainView{}, "Status": protocol.Status{},
	"Stream": streamView{}, "Credential": access.Credential{}, "Health": health{}, "ErrorBody": errorBody{},
	"Snapshot": admin.SnapshotInfo{}, "Joiner": admin.Joiner{}, "Successor": successor{}, "PruneRequest": history.PruneRequest{}, "Pruned": history.Pruned{},
}

// A survey lists JSON fields by their schemas' names, and checks that the
// document has the same ones, even those that no test's answer happens to hold.
type survey struct {
	*testing.T
	lines []string
}

func TestTheFieldsOfBodiesAreAsPromisedAndDocumented(t *testing.T) {
	s, doc := &survey{T: t}, testaid.Must(openapi3.NewLoader().LoadFromData([]byte(openAPI)))
	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			if operation.RequestBody != nil {
				s.body(method+" "+path+" takes", operation.RequestBody.Value.Content)
			}
			for status, response := range operation.Responses.Map() {
				s.body(method+" "+path+" "+status, response.Value.Content)
			}
		}
	}
	testaid.Promised(t, "testdata/promised/bodies.txt", s.lines)
}

func (s *survey) body(what string, content openapi3.Content) {
	media := content.Get("application/json")
	if media == nil || media.Schema == nil || media.Schema.Ref == "" {
		return
	}
	body, known := bodies[schemaName(media.Schema)]
	if !known {
		s.Fatalf("%s: add the type behind %s to bodies", what, media.Schema.Ref)
	}
	s.lines = append(s.lines, what+" "+s.describe(reflect.TypeOf(body), media.Schema, what))
}

func schemaName(schema *openapi3.SchemaRef) string {
	return strings.TrimPrefix(schema.Ref, "#/components/schemas/")
}

// describe returns the JSON type of a Go type, and records any fields and words that it has.
func (s *survey) describe(t reflect.Type, schema *openapi3.SchemaRef, place string) string {
	zero := reflect.Zero(t).Interface()
	_, isText := zero.(encoding.TextMarshaler)
	_, isCustom := zero.(json.Marshaler)
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return s.describe(t.Elem(), schema, place)
	case strings.HasPrefix(t.Name(), "Opt["):
		value, _ := t.FieldByName("Value")
		return s.describe(value.Type, schema, place)
	case isText && kind == reflect.Uint8:
		s.words(t)
		return "word " + t.Name()
	case isText || isCustom:
		return strings.ToLower(t.Name())
	case kind == reflect.Slice:
		return "list of " + s.describe(t.Elem(), schema.Value.Items, place)
	case kind == reflect.Struct:
		return s.object(t, schema, cmp.Or(schemaName(schema), place))
	case kind == reflect.String || kind == reflect.Bool:
		return kind.String()
	}
	return "integer"
}

func (s *survey) words(t reflect.Type) {
	value := reflect.New(t).Elem()
	for n := range uint64(256) {
		value.SetUint(n)
		if word := fmt.Sprint(value); word != "" && word != strconv.FormatUint(n, 10) {
			s.lines = append(s.lines, "word "+t.Name()+" "+word)
		}
	}
}

func (s *survey) object(t reflect.Type, schema *openapi3.SchemaRef, name string) string {
	documented := maps.Clone(schema.Value.Properties)
	for _, field := range reflect.VisibleFields(t) {
		key, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.Anonymous && key == "" || !field.IsExported() || key == "-" {
			continue
		}
		if documented[key] == nil {
			s.Fatalf("the document's %s lacks the field %q of %s", name, key, t)
		}
		line := name + "." + key + " " + s.describe(field.Type, documented[key], name+"."+key)
		if options != "" {
			line += ", optional"
		}
		s.lines = append(s.lines, line)
		delete(documented, key)
	}
	if len(documented) > 0 {
		s.Errorf("the document's %s has %v, which %s lacks", name, slices.Sorted(maps.Keys(documented)), t)
	}
	return name
}
