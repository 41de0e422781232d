package httpapi

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"strikebook/internal/gateway"
	"strikebook/protocol"
)

// checkBrowser keeps web pages from using a node. An operator's browser can
// reach a loopback node that trusts every caller, and will send it whatever a
// page from anywhere asks.
//
// One kind of foreign page may read: another member's console, which turns to
// this node when its own has died.
func (a *API) checkBrowser(reply http.Header, r *http.Request) error {
	// With DNS rebinding a hostile page is same-origin; only its Host gives it away.
	if host := (&url.URL{Host: r.Host}).Hostname(); a.config.LoopbackOnly && !gateway.IsLoopback(host) {
		return forbidBrowser("this node has no credentials, so it answers only to localhost and loopback addresses, not to %.64q", host)
	}
	origin := r.Header.Get("Origin")
	if origin == "" {
		site := r.Header.Get("Sec-Fetch-Site")
		followsLink := r.Method == http.MethodGet && r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Dest") == "document"
		if (site == "cross-site" || site == "same-site") && !followsLink {
			return forbidBrowser("a page on another origin cannot use this node")
		}
		return nil
	}
	page, err := url.Parse(origin)
	switch {
	case err == nil && page.Host != "" && strings.EqualFold(page.Host, r.Host):
		return nil
	case err != nil || r.Method != http.MethodGet && r.Method != http.MethodOptions || !a.isMember(page):
		return forbidBrowser("a page on %.64q cannot use this node", origin)
	}
	reply.Set("Access-Control-Allow-Origin", origin)
	reply.Set("Access-Control-Allow-Headers", "Authorization, Last-Event-ID")
	reply.Set("Access-Control-Expose-Headers", "*")
	reply.Set("Access-Control-Max-Age", "600")
	reply.Set("Vary", "Origin")
	return nil
}

func forbidBrowser(format string, args ...any) error {
	return &protocol.Error{Code: protocol.CodeForbidden, Message: fmt.Sprintf(format, args...)}
}

func (a *API) memberURLs() (urls []string) {
	for _, member := range a.Node.Status().Members {
		if member.URL != "" {
			urls = append(urls, member.URL)
		}
	}
	return urls
}

func (a *API) isMember(page *url.URL) bool {
	return slices.ContainsFunc(a.memberURLs(), func(member string) bool {
		u, err := url.Parse(member)
		return err == nil && originOf(u) == originOf(page)
	})
}

// originOf gives one spelling to the origins that a browser reaches alike.
func originOf(u *url.URL) string {
	host := strings.ToLower(u.Hostname())
	if host == "localhost" {
		host = "127.0.0.1"
	}
	return u.Scheme + "://" + host + ":" + cmp.Or(u.Port(), map[string]string{"http": "80", "https": "443"}[u.Scheme])
}
