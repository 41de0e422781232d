package main

import (
	"errors"
	"io"
	"log/slog"
	"path/filepath"
	"testing"

	"strikebook/client"
	"strikebook/internal/testaid"
	"strikebook/ops/server"
	"strikebook/protocol"
)

func TestARunningClusterGivesAnExtractAndTheSamePageAsReplay(t *testing.T) {
	node := testaid.Must(server.Start(server.Config{
		ID: "n1", Data: filepath.Join(t.TempDir(), "n1"), Listen: "127.0.0.1:0", Raft: "127.0.0.1:0", Bootstrap: []string{"n1"},
		Log: slog.New(slog.DiscardHandler),
	}))
	defer node.Close()
	c := testaid.Must(client.New(client.Config{URLs: []string{node.URL()}, Timeout: testaid.Patience}))
	defer c.Close()
	// One array is one entry, so the auction cannot end before the halt ends it.
	var commands []protocol.Command
	for _, e := range entriesOf(text(disputed))[:15] {
		commands = append(commands, e.Commands...)
	}
	testaid.Must(c.Send(t.Context(), &protocol.Tick{}))
	testaid.Must(0, c.Do(t.Context(), "POST", "/v1/commands", append(commands, protocol.Command{Body: &protocol.Halt{Class: "XYZ"}}), nil))

	extract := filepath.Join(t.TempDir(), "x")
	says(t, output(t, "extract", "--cluster", node.URL(), "--auction", "1", "--out", extract), "seq 2 to 17")
	same(t, "the hash", testaid.Must(c.Status(t.Context())).Hash, decode[struct{ Hash string }](t, output(t, "verify", extract, "--json")).Hash)

	served := testaid.Must(c.Download(t.Context(), "/v1/auctions/1/report"))
	defer served.Close()
	same(t, "the page", output(t, "auction", extract, "1", "--html", "-"), string(testaid.Must(io.ReadAll(served))))
	_, err := c.Download(t.Context(), "/v1/auctions/2/report")
	if refusal, ok := errors.AsType[*protocol.Error](err); !ok || refusal.Code != protocol.CodeNotFound {
		t.Errorf("an auction that never was gives %v", err)
	}
}
