package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"
	"time"

	"strikebook/client"
	"strikebook/internal/admin"
	"strikebook/protocol"
)

// joinClient returns a client of the cluster that --join names.
func (p *plan) joinClient() (*client.Client, error) {
	config := client.Config{URLs: p.Join, Timeout: 10 * time.Second}
	if p.identity != nil {
		config.TLS = p.identity.ForCalling()
	}
	if p.JoinTokenFile != "" {
		// Once the node has joined, the operator's token should not stay on its disk.
		token, err := os.ReadFile(p.JoinTokenFile)
		if err != nil && (!errors.Is(err, os.ErrNotExist) || p.firstStart) {
			return nil, fmt.Errorf("--join-token-file: %w", err)
		}
		config.Token = strings.TrimSpace(string(token))
	}
	cluster, err := client.New(config)
	if err != nil {
		return nil, fmt.Errorf("--join: %w", err)
	}
	return cluster, nil
}

// join keeps asking while the cluster cannot answer, since nodes start in any
// order. It returns an error only for a refusal that asking again cannot mend.
func (s *Server) join(ctx context.Context) error {
	defer s.plan.cluster.Close()
	request := admin.Joiner{ID: s.plan.ID, Address: s.plan.RaftAdvertise, Standby: s.plan.Standby, Replaces: s.plan.Replaces}
	for !s.node.IsMember() {
		err := s.plan.cluster.Do(ctx, http.MethodPost, "/v1/members", request, nil)
		if err == nil || ctx.Err() != nil {
			return nil
		}
		if refusal, ok := errors.AsType[*protocol.Error](err); ok {
			switch refusal.Code {
			case protocol.CodeUnauthorized, protocol.CodeForbidden:
				return fmt.Errorf("--join needs an operator's token in --join-token-file: %w", err)
			case protocol.CodeConflict, protocol.CodeUnreadable, protocol.CodeNotFound, protocol.CodeUnsupported:
				return fmt.Errorf("the cluster refused to add this node: %w", err)
			}
		}
		s.log.Warn("cannot join yet; trying again", "cluster", s.plan.Join, "error", err)
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(time.Second):
		}
	}
	return nil
}
