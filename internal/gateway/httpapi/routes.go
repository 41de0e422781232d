package httpapi

import "net/http"

// audience says who may call a route. Which firms and commands a caller may
// name is for the route to ask of its access.Caller.
type audience int

const (
	operators audience = iota
	callers            // any credential
	anyone             // no credential, so nothing that a firm would keep to itself
)

// class says how long a request may last.
type class int

const (
	brief     class = iota // ends at the gateway's WorkTimeout
	unmetered              // brief, and the request itself costs the caller none of its rate
	lasting                // counts as a session, and ends if its credential is revoked
)

type route struct {
	pattern string
	who     audience
	class   class
	params  string // the query's parameters; any other is an error
	// serve writes the answer, or returns an error before it has written anything.
	serve func(*API, http.ResponseWriter, *request) error
}

var routes = []route{
	{"POST /v1/commands", callers, unmetered, "", (*API).postCommands}, // pays by the command
	{"GET /v1/wire", callers, lasting, "", (*API).upgrade},
	{"GET /v1/events", callers, lasting, "from to kind symbol firm", (*API).getEvents},
	{"GET /v1/streams/{name}", callers, brief, "stale", (*API).getStream},

	{"GET /v1/orders", callers, brief, "firm class quotes limit next stale", (*API).getOrders},
	{"GET /v1/parked", callers, brief, "firm class limit next stale", (*API).getParked},
	{"GET /v1/books/{symbol}", callers, brief, "depth hidden stale", (*API).getBook},
	{"GET /v1/complex", callers, brief, "class limit next hidden stale", (*API).getComplex},
	{"GET /v1/auctions", callers, brief, "hidden stale", (*API).getAuctions},
	{"GET /v1/auctions/{number}/report", operators, lasting, "", (*API).getAuctionReport},
	{"GET /v1/classes", callers, brief, "hidden stale", (*API).getClasses},
	{"GET /v1/classes/{class}", callers, brief, "hidden stale", (*API).getClass},
	{"GET /v1/chain", callers, brief, "class hidden stale", (*API).getChain},

	{"GET /v1/status", callers, unmetered, "stale", (*API).getStatus}, // how a client finds the leader
	{"GET /v1/whoami", callers, brief, "", (*API).getWhoami},
	{"POST /v1/snapshot", operators, lasting, "", (*API).postSnapshot},
	{"GET /v1/history", operators, lasting, "part first last cluster", (*API).getHistory},
	{"POST /v1/backup-done", operators, brief, "", (*API).postBackupDone},
	{"POST /v1/prune", operators, lasting, "", (*API).postPrune},
	{"POST /v1/members", operators, brief, "", (*API).postMember},
	{"DELETE /v1/members/{id}", operators, brief, "", (*API).deleteMember},
	{"POST /v1/leader", operators, brief, "", (*API).postLeader},

	{"GET /healthz", anyone, brief, "", (*API).getHealth},
	{"GET /readyz", anyone, brief, "", (*API).getReady},
	{"GET /metrics", anyone, brief, "", (*API).getMetrics},
	{"GET /openapi.json", anyone, brief, "", (*API).getOpenAPI},
	{"GET /{$}", anyone, brief, "", (*API).getConsole},
	{"GET /console/", anyone, brief, "", (*API).getConsole},
}
