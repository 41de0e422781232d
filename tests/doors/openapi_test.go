package doors

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"

	"strikebook/internal/history"
	"strikebook/internal/testaid"
)

// contract is the document that the first node to be asked serves.
var contract struct {
	once   sync.Once
	doc    *openapi3.T
	router routers.Router
}

func (c caller) loadContract() {
	response := testaid.Must(c.http.Get(c.url + "/openapi.json")) //nolint:bodyclose // the linter cannot see through must
	defer response.Body.Close()
	doc := testaid.Must(openapi3.NewLoader().LoadFromData(testaid.Must(io.ReadAll(response.Body))))
	// Answers may gain fields, but none may be left out of the document.
	for _, schema := range doc.Components.Schemas {
		if len(schema.Value.Properties) > 0 {
			schema.Value.AdditionalProperties.Has = new(false)
		}
	}
	contract.doc, contract.router = doc, testaid.Must(legacy.NewRouter(doc)) // which validates it
}

// checkContract checks every answer against the document, and every request
// that the node accepted.
func (c caller) checkContract(r *http.Request, a answer) {
	c.t.Helper()
	const maxBytes = 64 << 10 // the validator is slow, and a long body says nothing new
	contract.once.Do(c.loadContract)
	route, params, err := contract.router.FindRoute(r)
	if err != nil || len(a.body) > maxBytes && route.Path != "/openapi.json" && route.Path != "/metrics" || r.ContentLength > maxBytes {
		return
	}
	mediaType, _, _ := strings.Cut(a.header.Get("Content-Type"), ";")
	options := &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, SkipSettingDefaults: true,
		ExcludeResponseBody: mediaType != "application/json"}
	input := &openapi3filter.RequestValidationInput{Request: r, PathParams: params, Route: route, Options: options}
	status := "default"
	if a.status < http.StatusBadRequest {
		status = strconv.Itoa(a.status)
		if err := openapi3filter.ValidateRequest(r.Context(), input); err != nil {
			c.t.Errorf("%s: the node took what the document does not allow: %.300v", a.what, err)
		}
	}
	if documented := route.Operation.Responses.Value(status); documented == nil || mediaType != "" && documented.Value.Content[mediaType] == nil {
		c.t.Errorf("%s: the document has no answer %d of type %q", a.what, a.status, mediaType)
	}
	output := &openapi3filter.ResponseValidationInput{RequestValidationInput: input, Status: a.status, Header: a.header, Options: options}
	if err := openapi3filter.ValidateResponse(r.Context(), output.SetBodyBytes([]byte(a.body))); err != nil {
		c.t.Errorf("%s: the answer is not as documented: %.300v\n%s", a.what, err, a.body)
	}
	if c.checked != nil {
		c.checked[route.Method+" "+route.Path+" "+status] = true
	}
}

const spread = `[{"symbol":"` + call45 + `","side":"buy"},{"symbol":"` + call50 + `","side":"sell","ratio":1}]`

// everyCommand leaves something in each view until its close.
var everyCommand = []string{
	`{"type":"class","class":"XYZ","dpm":null,"coa_ticks":null,"hal":true,"attribution":["book","coa"],"width_leg":"0","width_net":0}`,
	`{"type":"series","symbol":"` + call50 + `","penny_pricing":null,"width_leg":"2"}`,
	`{"type":"venue","penny_indicator":true}`,
	`{"type":"list","symbols":["XYZ200117P00045000"]}`,
	`{"type":"quote","firm":"MM1","symbol":"` + call45 + `","bid":"2.00","bid_qty":50,"ask":2.2,"ask_qty":50,"penny_bid":"2.01","penny_bid_qty":1}`,
	`{"type":"quote","firm":"MM1","symbol":"` + call50 + `","bid":"1.00","bid_qty":50,"ask":"1.20","ask_qty":50}`,
	`{"type":"order","firm":"BRK","id":"shown","origin":"customer","side":"buy","qty":3,"symbol":"` + call45 + `","price":"1.90","tif":"gtc","attributable":true}`,
	`{"type":"replace","firm":"BRK","id":"shown","qty":2}`,
	order("BRK", "lifts", "buy", "2.20"),
	`{"type":"complex","firm":"BRK","id":"rests","origin":"customer","legs":` + spread + `,"qty":2,"price":"0.85","tif":"gtc","coa":false}`,
	`{"type":"complex","firm":"BRK","id":"legs","origin":"customer","legs":` + spread + `,"qty":1,"price":"1.20","coa":false}`,
	`{"type":"complex","firm":"BRK","id":"parks","origin":"customer","legs":[{"symbol":"` + call45 + `","side":"buy"},{"symbol":"` + call50 + `","side":"sell","ratio":5}],"qty":1,"price":"-3.00"}`,
	`{"type":"floor_trade","firm":"FB1","id":"f","origin":"customer","side":"buy","qty":1,"price":"1.10","symbol":"` + call50 + `","crowd":[{"firm":"MM1","price":"1.10","qty":1,"rank":1}]}`,
	`{"type":"away","symbol":"` + call45 + `","bid":"1.95","ask":"2.25"}`,
	`{"type":"complex","firm":"BRK","id":"auctioned","origin":"customer","legs":` + spread + `,"qty":10,"price":"1.10","coa":true}`,
	`{"type":"respond","firm":"MM1","id":"r","auction":1,"side":"sell","qty":4,"price":"1.05"}`,
	`{"type":"release","firm":"BRK","id":"none"}`,
	`{"type":"linkage_report","firm":"BRK","id":"none","filled":0}`,
	`{"type":"tick","stream":"s","n":1}`,
	`{"type":"halt","class":"XYZ"}`,
	`{"type":"resume","class":"XYZ"}`,
	`{"type":"cancel","firm":"BRK","id":"shown"}`,
	`{"type":"mass_cancel","firm":"BRK","class":"XYZ","keep_gtc":true}`,
	`{"type":"close","date":"2020-01-17"}`,
	`{"type":"open"}`,
}

func TestEveryAnswerThatTheOpenAPIDocumentListsIsGivenAsDescribed(t *testing.T) {
	t.Parallel()
	_, c := alone(t)
	c.checked = map[string]bool{}
	tradeADay(t, c)
	c.connect()
	c.get("/v1/events?from=1&to=2").want(http.StatusOK, "event: end")
	c.get("/v1/auctions/1/report").want(http.StatusOK, "<html")
	for _, path := range []string{"/readyz", "/metrics", "/openapi.json"} {
		c.get(path).want(http.StatusOK)
	}
	backUpAndPrune(c)
	foreign := c.with("Origin", "null") // which every route refuses
	for path, item := range contract.doc.Paths.Map() {
		for method := range item.Operations() {
			foreign.do(method, instanceOf(path), "").want(http.StatusForbidden)
		}
	}
	handOver(t, c)

	for path, item := range contract.doc.Paths.Map() {
		for method, operation := range item.Operations() {
			for status := range operation.Responses.Map() {
				if answer := method + " " + path + " " + status; !c.checked[answer] {
					t.Errorf("this test never checks %s", answer)
				}
			}
		}
	}
}

// instanceOf fills in the parameters of a path.
func instanceOf(path string) string { return regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "1") }

func backUpAndPrune(c caller) {
	c.post("/v1/snapshot", "").want(http.StatusOK, `"node":"n1"`)
	held, err := history.Remote(c.t.Context(), "", func(_ context.Context, query []byte) (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader(c.get("/v1/history?" + string(query)).want(http.StatusOK).body)), nil
	}).Describe()
	testaid.Check(c.t, err)
	c.post("/v1/backup-done", "").want(http.StatusOK)
	prune, err := json.Marshal(history.PruneRequest{Backup: history.Window{Cluster: held.Cluster, Head: held.Head, Last: held.Head.Index}, ThroughSeq: held.Head.Seq})
	testaid.Check(c.t, err)
	c.post("/v1/prune", string(prune)).want(http.StatusOK, `"first_seq":`)
}

// handOver has a second node take the cluster over.
func handOver(t *testing.T, c caller) {
	config := aloneConfig(t)
	config.ID, config.Bootstrap, config.WaitToJoin = "n2", nil, true
	heir := start(t, config)
	c.post("/v1/members", fmt.Sprintf(`{"id":"n2","address":%q}`, heir.RaftAddress())).want(http.StatusOK)
	testaid.Eventually(t, "n2 leads", func() bool { return c.post("/v1/leader", `{"id":"n2"}`).status == http.StatusOK })
	c.url = heir.URL()
	testaid.Eventually(t, "n1 is removed", func() bool { return c.do(http.MethodDelete, "/v1/members/n1", "").status == http.StatusOK })
}

// tradeADay sends every type of command, and reads every view after each.
func tradeADay(t *testing.T, c caller) {
	var seen strings.Builder
	for _, command := range everyCommand {
		seen.WriteString(command + c.post("/v1/commands", command).want(http.StatusOK).body)
		for _, path := range []string{
			"/v1/orders?quotes=true&limit=3", "/v1/parked", "/v1/streams/s", "/v1/whoami", "/v1/status", "/healthz",
			"/v1/books/" + call45 + "?", "/v1/complex?class=XYZ&", "/v1/auctions?", "/v1/classes?", "/v1/classes/XYZ?", "/v1/chain?class=XYZ&",
		} {
			seen.WriteString(c.get(path).body)
			if strings.HasSuffix(path, "?") || strings.HasSuffix(path, "&") {
				seen.WriteString(c.get(path + "hidden=true").body)
			}
		}
	}

	// The checks above mean little unless the day had something in it.
	day := answer{t: t, what: "the day", status: http.StatusOK, body: seen.String()}
	day.want(http.StatusOK, `"event":"trade"`, `"event":"complex_fill"`, `"event":"routed"`, `"event":"auction_started"`, `"event":"delisted"`,
		`"attributed":`, `"hidden":true`, `"leg_market":`, `"desk":`, `"next":`, `"overrides":[{`)
	for kind := range contract.doc.Components.Schemas["Command"].Value.Discriminator.Mapping {
		day.want(http.StatusOK, `"type":"`+kind+`"`)
	}
}
