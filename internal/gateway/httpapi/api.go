// Package httpapi is the HTTP door: commands, views, the event feed, the
// operator's routes, and the way in to the binary door. routes.go lists them
// all, openapi.json describes them, and docs/http.md is the manual.
package httpapi

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"runtime/debug"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"strikebook/internal/gateway"
	"strikebook/internal/gateway/access"
	"strikebook/internal/gateway/console"
	"strikebook/internal/wire"
	"strikebook/protocol"
)

// Config is what the door needs besides its gateway.
type Config struct {
	Metrics prometheus.Gatherer
	// LoopbackOnly refuses requests addressed to any other name. A node on
	// loopback with no credentials needs that, against DNS rebinding.
	LoopbackOnly bool
}

// API serves every route.
type API struct {
	*gateway.Gateway
	config  Config
	mux     *http.ServeMux
	metrics http.Handler
	console http.Handler
	replays chan struct{} // holds a token while a report is being made

	server *http.Server
	stop   context.CancelCauseFunc
}

// New builds the door.
func New(g *gateway.Gateway, config Config) *API {
	a := &API{Gateway: g, config: config, mux: http.NewServeMux(),
		metrics: promhttp.HandlerFor(config.Metrics, promhttp.HandlerOpts{MaxRequestsInFlight: 8, DisableCompression: true})}
	a.console, a.replays = console.Handler(a.memberURLs), make(chan struct{}, 1)
	for _, r := range routes {
		a.mux.Handle(r.pattern, a.handler(r))
	}
	a.mux.HandleFunc("/", a.unrouted)

	base, stop := context.WithCancelCause(context.Background())
	a.stop = stop
	a.server = &http.Server{
		Handler:           a,
		BaseContext:       func(net.Listener) context.Context { return base },
		MaxHeaderBytes:    8 << 10,
		ReadHeaderTimeout: g.Limits.HeaderTimeout,
		ReadTimeout:       g.Limits.PeerTimeout,
		WriteTimeout:      g.Limits.PeerTimeout, // a route that waits on the cluster renews it
		IdleTimeout:       wire.IdleTimeout,
		ErrorLog:          slog.NewLogLogger(g.Log.Handler(), slog.LevelDebug), // any stranger can cause a handshake error
	}
	return a
}

// Serve answers on a TCP listener until Close. It speaks HTTP/1.1 only, with
// TLS if secure is not nil, so that one connection is one request.
func (a *API) Serve(l net.Listener, secure *tls.Config) error {
	bounded := a.Bound(l)
	a.server.ConnState, a.server.ConnContext = bounded.Track, bounded.Attach
	if l = bounded; secure != nil {
		l = tls.NewListener(l, secure)
	}
	if err := a.server.Serve(l); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// Close tells every caller that the node is stopping, and cuts off those that
// have not gone within a moment.
func (a *API) Close() {
	const grace = 1500 * time.Millisecond
	a.stop(gateway.ErrStopping)
	ctx, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	if a.server.Shutdown(ctx) != nil {
		a.server.Close()
	}
	for a.Sessions.Used() > 0 && ctx.Err() == nil { // Shutdown forgets upgraded connections
		time.Sleep(5 * time.Millisecond)
	}
}

// ServeHTTP turns away what browsers must not do, and routes the rest.
func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set(wire.HeaderNode, a.ID)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cache-Control", "no-store")
	defer a.reportPanic(r)
	switch err := a.checkBrowser(header, r); {
	case err != nil:
		a.writeError(w, r, nil, err)
	case r.Method == http.MethodOptions && r.Header.Get("Origin") != "":
		w.WriteHeader(http.StatusNoContent)
	default:
		a.mux.ServeHTTP(w, r)
	}
}

// reportPanic keeps a fault of ours out of the debug level, where the server
// logs it along with strangers' noise.
func (a *API) reportPanic(r *http.Request) {
	if cause := recover(); cause != nil {
		if cause != http.ErrAbortHandler { //nolint:errorlint // net/http compares it so
			a.Log.Error("a route panicked", "route", r.Pattern, "panic", cause, "stack", string(debug.Stack()))
		}
		panic(http.ErrAbortHandler)
	}
}

func (a *API) handler(route route) http.HandlerFunc {
	var seconds prometheus.Observer
	if route.class != lasting {
		seconds = a.Metrics.Seconds.WithLabelValues(route.pattern)
	}
	return func(w http.ResponseWriter, plain *http.Request) {
		start := time.Now()
		r := &request{Request: plain}
		if err := a.serve(route, w, r); err != nil {
			a.writeError(w, plain, r.caller, err)
		}
		if seconds != nil {
			seconds.Observe(time.Since(start).Seconds())
		}
	}
}

// serve is the one path to a route's function: no route can skip a check.
func (a *API) serve(route route, w http.ResponseWriter, r *request) error {
	if route.who == anyone {
		return route.serve(a, w, r)
	}
	if err := a.identify(route, r); err != nil {
		return err
	}
	if err := r.parseQuery(route.params); err != nil {
		return err
	}
	quota, ctx, cancel := a.Requests, r.Context(), context.CancelFunc(nil)
	if route.class != lasting {
		ctx, cancel = context.WithTimeout(ctx, a.Limits.WorkTimeout)
	} else {
		quota = a.Sessions
		ctx, cancel = r.caller.Bind(ctx)
	}
	defer cancel()
	if err := quota.Take(r.caller, 1); err != nil {
		return err
	}
	defer quota.Give(r.caller, 1)
	gateway.KeepOpen(ctx)
	r.Request = r.WithContext(ctx)
	if err := route.serve(a, w, r); err != nil {
		return gateway.Explain(ctx, err, r.Method != http.MethodGet)
	}
	return nil
}

func (a *API) identify(route route, r *request) (err error) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		token = ""
	}
	if r.caller, err = a.Keys.Authenticate(strings.TrimSpace(token)); err != nil {
		return err
	}
	if route.class != unmetered {
		err = r.caller.Spend(1)
	}
	if err == nil && route.who == operators {
		err = r.caller.Need(access.Operator)
	}
	return err
}

// unrouted answers in JSON where the mux would answer in plain text.
func (a *API) unrouted(w http.ResponseWriter, r *http.Request) {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
		if _, pattern := a.mux.Handler(&http.Request{Method: method, URL: r.URL}); pattern != "/" {
			allowed = append(allowed, method)
		}
	}
	err := &protocol.Error{Code: protocol.CodeNotFound, Message: fmt.Sprintf("there is no route %.100q; /openapi.json lists them", r.URL.Path)}
	if len(allowed) > 0 {
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		err = &protocol.Error{Code: protocol.CodeWrongMethod, Message: fmt.Sprintf("%.100q takes %s, not %.16s", r.URL.Path, strings.Join(allowed, " or "), r.Method)}
	}
	a.writeError(w, r, nil, err)
}
