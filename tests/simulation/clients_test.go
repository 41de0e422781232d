package simulation

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/anishathalye/porcupine"

	"strikebook/internal/logentry"
	"strikebook/internal/sim"
	"strikebook/protocol"
	"strikebook/raftfsm"
	"strikebook/state"
)

const (
	traders = 3
	feeds   = 2
	sender  = "trader"
)

// observations is all that the clients were told.
type observations struct {
	replies    []answer
	bets       []bet
	views      []logentry.Witness
	operations []porcupine.Operation
	feeds      [feeds]struct {
		events []protocol.Event
		next   protocol.Cursor
	}
}

type answer struct {
	command protocol.Command
	reply   protocol.Reply
}

// A bet is a command with no stream, sent once, that got an error.
type bet struct {
	sender  string
	unknown bool
}

func streamOf(trader int) string { return fmt.Sprint("s", trader) }

func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// visit gives a client a random node, for a while. A crashed node lingers in
// this process, so what it said counts only if it is still alive.
func (r *run) visit(ctx context.Context, random *rand.Rand, use func(ctx context.Context, n *raftfsm.Node, alive func() bool)) {
	s := pick(random, r.Servers()...)
	ctx, cancel := context.WithTimeout(ctx, pick(random, 50*time.Millisecond, 500*time.Millisecond, 2*time.Second, 5*time.Second))
	defer cancel()
	if n := s.Node(); n != nil {
		use(ctx, n, func() bool { return s.Node() == n })
	}
}

// trade sends pipelined batches on one stream, each until it is acknowledged,
// and sometimes again after that.
func (r *run) trade(trading, running context.Context, trader int) {
	random, last := generator(r.seed, actorTraders+trader), uint64(0)
	for pause(trading, upTo(random, 150*time.Millisecond)) {
		batches := make([][]protocol.Command, 1+random.IntN(3))
		for i := range batches {
			batches[i] = r.commands(1 + random.IntN(4))
			for j := range batches[i] {
				last++
				c := &batches[i][j]
				c.Sender, c.Stream, c.N = sender, streamOf(trader), last
			}
		}
		called := r.steps.Add(1)
		for owed := batches; len(owed) > 0 && pause(running, upTo(random, 20*time.Millisecond)); {
			for range r.send(running, random, owed) {
				r.noteWrite(trader, owed[0], called)
				owed = owed[1:]
			}
		}
		if random.IntN(10) == 0 {
			r.send(running, random, batches)
		}
	}
}

// send returns how many of the batches were acknowledged.
func (r *run) send(ctx context.Context, random *rand.Rand, batches [][]protocol.Command) (acknowledged int) {
	r.visit(ctx, random, func(ctx context.Context, n *raftfsm.Node, alive func() bool) {
		line := n.NewPipeline()
		var proposals []*raftfsm.Proposal
		for _, batch := range batches {
			proposals = append(proposals, line.Propose(batch))
		}
		for i, p := range proposals {
			replies, err := p.Wait(ctx)
			if err != nil || !alive() {
				return
			}
			r.noteReplies(batches[i], replies)
			acknowledged++
		}
	})
	return acknowledged
}

func (r *run) noteReplies(commands []protocol.Command, replies []protocol.Reply) {
	r.note(func(o *observations) {
		for i, reply := range replies {
			o.replies = append(o.replies, answer{commands[i], reply})
			if !reply.Duplicate {
				r.flow.Watch(reply.Events)
			}
		}
	})
}

// gamble sends commands with no stream, once each, to hold errors to their word.
func (r *run) gamble(ctx context.Context) {
	random := generator(r.seed, actorGambler)
	for i := 0; pause(ctx, upTo(random, 200*time.Millisecond)); i++ {
		commands := []protocol.Command{{Sender: fmt.Sprint("bet", i), Body: &protocol.Tick{}}}
		r.visit(ctx, random, func(ctx context.Context, n *raftfsm.Node, alive func() bool) {
			replies, err := n.Submit(ctx, commands)
			if err == nil && alive() {
				r.noteReplies(commands, replies)
				return
			}
			e, told := errors.AsType[*protocol.Error](err)
			r.note(func(o *observations) { o.bets = append(o.bets, bet{commands[0].Sender, !told || e.Unknown}) })
		})
	}
}

// read looks at how far each stream has come.
func (r *run) read(ctx context.Context, reader int) {
	random := generator(r.seed, actorReaders+reader)
	for pause(ctx, upTo(random, 100*time.Millisecond)) {
		r.visit(ctx, random, func(ctx context.Context, n *raftfsm.Node, alive func() bool) {
			var (
				at   positions
				view logentry.Witness
			)
			stale, called := random.IntN(8) == 0, r.steps.Add(1)
			err := n.Read(ctx, stale, func(m *state.Machine) {
				view = logentry.Witness{Seq: m.Seq(), Hash: m.Hash()}
				for i := range at {
					at[i] = m.StreamPosition(sender, streamOf(i))
				}
			})
			if err != nil || !alive() {
				return
			}
			returned := r.steps.Add(1)
			r.note(func(o *observations) {
				if o.views = append(o.views, view); !stale {
					o.operations = append(o.operations, porcupine.Operation{Output: at, Call: called, Return: returned})
				}
			})
		})
	}
}

// follow reads the feed, from node to node, resuming even within a command.
func (r *run) follow(ctx context.Context, feed int) {
	random, seen := generator(r.seed, actorFeeds+feed), &r.seen.feeds[feed]
	next := protocol.Cursor{Seq: 1}
	for pause(ctx, upTo(random, pick(random, 50*time.Millisecond, time.Second))) {
		r.visit(ctx, random, func(ctx context.Context, n *raftfsm.Node, _ func() bool) {
			sub, err := n.Subscribe(ctx, next)
			if e, ok := errors.AsType[*protocol.Error](err); ok && (e.Code == protocol.CodeHistoryLost || e.Code == protocol.CodeHistoryPruned) {
				r.t.Errorf("feed: cursor %v was refused: %v", next, err)
			}
			if err != nil {
				return
			}
			defer sub.Close()
			for whole := true; whole; {
				events, err := sub.Next(ctx)
				if err != nil {
					return
				}
				if next = sub.Position(); len(events) > 0 && random.IntN(20) == 0 {
					events, whole = events[:1+random.IntN(len(events))], false
					last := events[len(events)-1]
					next = protocol.Cursor{Epoch: sub.Position().Epoch, Seq: last.Seq, I: last.I}.Next()
				}
				r.note(func(*observations) { seen.events, seen.next = append(seen.events, events...), next })
			}
		})
	}
}

// awaitTimers waits until the leader has ended every auction by itself.
func (r *run) awaitTimers() {
	r.Await("every auction ends", func() bool {
		var running bool
		return r.atLeader(func(n *raftfsm.Node) error {
			return n.Read(r.t.Context(), false, func(m *state.Machine) { _, running = m.NextTimer() })
		}) && !running
	})
}

// atLeader reports whether there is a leader, and work succeeded there.
func (r *run) atLeader(work func(*raftfsm.Node) error) bool {
	return on(r.Leading(), work) == nil
}

var errDown = errors.New("the node is down")

func on(s *sim.Server, work func(*raftfsm.Node) error) error {
	if s != nil {
		if n := s.Node(); n != nil {
			return work(n)
		}
	}
	return errDown
}
