// Package console is the operator console: a static page that reads the same
// HTTP routes as any client, with the credential that its user types in.
package console

import (
	"embed"
	"io/fs"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"strikebook/internal/incident/document"
)

//go:embed assets
var embedded embed.FS

// Handler serves the page at / and its files under /console/. The page may call
// this node and those at memberURLs, which is how it outlives this one.
func Handler(memberURLs func() []string) http.Handler {
	assets, _ := fs.Sub(embedded, "assets") // it fails only for a malformed name
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := strings.TrimPrefix(r.URL.Path, "/console/")
		if r.URL.Path == "/" {
			name = "page.html"
		}
		h := w.Header()
		h.Set("Content-Security-Policy", policy(memberURLs()))
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "no-referrer")
		h.Set("Cache-Control", "no-cache") // an upgraded node must not meet its old scripts
		if info, err := fs.Stat(assets, name); err != nil || info.IsDir() {
			http.NotFound(w, r)
			return
		}
		http.ServeFileFS(w, r, assets, name)
	})
}

// policy allows no inline script and, through trusted types, no way to turn
// text into markup. An auction's report is framed from a blob.
func policy(memberURLs []string) string {
	connect := "connect-src 'self'"
	for _, member := range memberURLs {
		if source := connectSource(member); source != "" {
			connect += " " + source
		}
	}
	return strings.Join([]string{
		"default-src 'none'", "script-src 'self'", "style-src 'self' " + document.StyleSource(), "img-src 'self'",
		connect, "frame-src blob:", "base-uri 'none'", "form-action 'none'", "frame-ancestors 'none'",
		"require-trusted-types-for 'script'", "trusted-types 'none'",
	}, "; ")
}

var plainHost = regexp.MustCompile(`^[A-Za-z0-9.-]+(:\d+)?$`)

// connectSource names a member in a policy, or returns nothing if it cannot.
func connectSource(member string) string {
	u, err := url.Parse(member)
	switch {
	case err != nil, u.Scheme != "http" && u.Scheme != "https":
		return ""
	case plainHost.MatchString(u.Host):
		return u.Scheme + "://" + u.Host
	case strings.HasPrefix(u.Host, "[") && u.Port() != "": // a policy cannot spell an IPv6 address
		return u.Scheme + "://*:" + u.Port()
	}
	return ""
}
