package httpapi

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/google/go-cmp/cmp"
)

// The tests in tests/doors check bodies against the document, and go by it to
// try each route's credentials. This one holds the document to the table.
func TestTheOpenAPIDocumentListsEachRouteAsTheTableHasIt(t *testing.T) {
	doc, err := openapi3.NewLoader().LoadFromData([]byte(openAPI))
	if err != nil {
		t.Fatal(err)
	}
	if err := doc.Validate(t.Context()); err != nil {
		t.Error(err)
	}
	type entry struct {
		Who    audience
		Params []string
	}
	table, documented := map[string]entry{}, map[string]entry{}
	for _, r := range routes {
		table[r.pattern] = entry{r.who, slices.Sorted(strings.FieldsSeq(r.params))}
	}
	maps.DeleteFunc(table, func(pattern string, _ entry) bool { return pattern == "GET /{$}" || pattern == "GET /console/" })
	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			e := entry{Who: callers}
			if operation.Security != nil && len(*operation.Security) == 0 {
				e.Who = anyone
			} else if strings.Contains(strings.ToLower(operation.Summary), "operator") {
				e.Who = operators
			}
			for _, p := range operation.Parameters {
				if p.Value.In == openapi3.ParameterInQuery {
					e.Params = append(e.Params, p.Value.Name)
				}
			}
			slices.Sort(e.Params)
			documented[method+" "+path] = e
		}
	}
	if diff := cmp.Diff(table, documented); diff != "" {
		t.Errorf("- the table, + openapi.json (where an operator's route says \"(operator)\" in its summary):\n%s", diff)
	}
}
