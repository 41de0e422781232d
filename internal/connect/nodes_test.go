package connect

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"strikebook/client"
	"strikebook/protocol"
)

func TestAMemberThatTheLeaderHasYetToHearFromIsAskedItself(t *testing.T) {
	node := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, `{"id":"n3","role":"follower"}`)
	}))
	defer node.Close()
	c, err := client.New(client.Config{URLs: []string{node.URL}})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	for _, test := range []struct {
		what, id, url string
		want          bool
	}{
		{"just restarted", "n3", node.URL, true},
		{"replaced at the same address", "n2", node.URL, false},
		{"of unknown address", "n3", "", false},
	} {
		member := protocol.Member{ID: test.id, URL: test.url, Role: protocol.RoleUnreachable}
		if got := Answers(t.Context(), c, member); got != test.want {
			t.Errorf("a member %s: answers is %t, want %t", test.what, got, test.want)
		}
	}
}
