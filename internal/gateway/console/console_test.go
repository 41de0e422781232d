package console

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
)

func get(path string, members ...string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	Handler(func() []string { return members }).ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
	return w
}

func TestOnlyThePageAndItsFilesAreServed(t *testing.T) {
	for path, want := range map[string]string{
		"/": "text/html", "/console/main.js": "text/javascript", "/console/console.css": "text/css",
		"/console/": "", "/console/nothing.js": "", "/console/../console.go": "",
	} {
		w := get(path)
		if want == "" && w.Code != http.StatusNotFound || want != "" && (w.Code != http.StatusOK || !strings.HasPrefix(w.Header().Get("Content-Type"), want)) {
			t.Errorf("%s gives %d, %s", path, w.Code, w.Header().Get("Content-Type"))
		}
	}
}

func TestThePageMayCallTheMembersAndNoOneElse(t *testing.T) {
	policy := get("/", "https://n2.example:7001/path", "http://[::1]:7003", "", "http://a;script-src", "ftp://b", "http://*").Header().Get("Content-Security-Policy")
	if want := "; connect-src 'self' https://n2.example:7001 http://*:7003; "; !strings.Contains(policy, want) || strings.Contains(policy, "unsafe") {
		t.Errorf("want %q and nothing unsafe in %q", want, policy)
	}
}

func TestNoFileNamesAnotherHost(t *testing.T) {
	foreign := regexp.MustCompile(`(src|href|from|url\()\W*(https?:)?//`)
	names, _ := fs.Glob(embedded, "assets/*")
	for _, name := range names {
		if text, err := embedded.ReadFile(name); err != nil || foreign.Match(text) {
			t.Errorf("%s: %v %s", name, err, foreign.Find(text))
		}
	}
}
