package raftfsm

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
)

// raftSink passes Raft's log on at debug level, since the node says the same
// in its own words. Only errors stand out, and each of those now and then.
type raftSink struct {
	n    *Node
	mu   sync.Mutex
	last map[string]time.Time // by message, of which Raft has a fixed few
}

func newRaftLogger(n *Node) hclog.Logger {
	logger := hclog.NewInterceptLogger(&hclog.LoggerOptions{Output: io.Discard, Level: hclog.Off})
	logger.RegisterSink(&raftSink{n: n, last: map[string]time.Time{}})
	return logger
}

func (s *raftSink) Accept(_ string, level hclog.Level, message string, args ...any) {
	to := slog.LevelDebug
	if level >= hclog.Error && s.n.ctx.Err() == nil && s.due(message) {
		to = slog.LevelWarn
	}
	if !s.n.log.Enabled(context.Background(), to) {
		return
	}
	texts := make([]any, len(args))
	for i, arg := range args {
		if format, ok := arg.(hclog.Format); ok {
			arg = format[1:]
		}
		texts[i] = fmt.Sprint(arg)
	}
	s.n.log.Log(context.Background(), to, "raft: "+message, texts...)
}

func (s *raftSink) due(message string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if last, seen := s.last[message]; seen && time.Since(last) < time.Minute {
		return false
	}
	s.last[message] = time.Now()
	return true
}
