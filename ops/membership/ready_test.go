package membership

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"strikebook/internal/testaid"
)

func TestReadyTakesAnAddressWithNoScheme(t *testing.T) {
	node := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, `{"ok":true}`) }))
	defer node.Close()
	testaid.Check(t, Ready(t.Context(), ReadyConfig{URL: node.Listener.Addr().String(), Timeout: time.Minute}))
}
