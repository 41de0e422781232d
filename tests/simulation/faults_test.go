package simulation

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"time"

	"strikebook/internal/sim"
	"strikebook/raftfsm"
)

const faultsPerRun = 30

// A fault strikes its victim, who is the leader half of the time. Faults
// overlap, and nothing keeps a majority up: only safety is owed until they stop.
type fault struct {
	name   string
	weight int
	strike func(r *run, random *rand.Rand, victim *sim.Server)
}

var faults = []fault{
	{"SIGKILL", 2, func(_ *run, _ *rand.Rand, s *sim.Server) { s.Kill() }},
	{"power loss", 2, func(_ *run, _ *rand.Rand, s *sim.Server) { s.LosePower() }},
	{"power loss in mid-write", 3, func(_ *run, random *rand.Rand, s *sim.Server) { s.LosePowerAtWrite(1 + random.IntN(40)) }},
	{"power loss everywhere", 2, func(r *run, _ *rand.Rand, _ *sim.Server) {
		for _, s := range r.Servers() {
			s.LosePower()
		}
		time.Sleep(100 * time.Millisecond)
		r.restartAll()
	}},
	{"clean restart", 2, func(r *run, _ *rand.Rand, s *sim.Server) { r.stop(s); r.restart(s) }},
	{"full disk", 1, func(r *run, _ *rand.Rand, s *sim.Server) { r.cast.full[s] = true; s.FillDisk() }},
	{"restart what is down", 9, func(r *run, _ *rand.Rand, _ *sim.Server) { r.restartAll() }},

	{"isolate", 3, func(r *run, random *rand.Rand, s *sim.Server) { r.Isolate(s, brokenLink(random)) }},
	{"cut one way", 2, func(r *run, random *rand.Rand, s *sim.Server) {
		link, outward := brokenLink(random), random.IntN(2) == 0
		for _, other := range r.Servers() {
			if outward {
				r.Net.Set(s.ID, other.ID, link)
			} else {
				r.Net.Set(other.ID, s.ID, link)
			}
		}
	}},
	{"cut one link", 2, func(r *run, random *rand.Rand, s *sim.Server) {
		link, other := brokenLink(random), pick(random, r.Servers()...)
		r.Net.Set(s.ID, other.ID, link)
		r.Net.Set(other.ID, s.ID, link)
	}},
	{"slow and lossy links", 3, func(r *run, random *rand.Rand, s *sim.Server) {
		r.Isolate(s, sim.Link{Delay: pick(random, 5*time.Millisecond, 100*time.Millisecond, 900*time.Millisecond), Resets: pick(random, 0, 0.02, 0.2)})
	}},
	{"heal the network", 9, func(r *run, _ *rand.Rand, _ *sim.Server) { r.Net.Heal() }},

	{"clock jump", 3, func(_ *run, random *rand.Rand, s *sim.Server) {
		s.SkewClock(pick(random, 0, 300*time.Millisecond, 5*time.Second, 20*time.Minute) * pick[time.Duration](random, 1, -1))
	}},
	{"slow disk", 2, func(_ *run, random *rand.Rand, s *sim.Server) {
		s.SlowDisk(pick(random, 5*time.Millisecond, 80*time.Millisecond, 700*time.Millisecond, 4*time.Second))
	}},
	{"quick disks", 3, func(r *run, _ *rand.Rand, _ *sim.Server) { r.quickDisks() }},
}

func brokenLink(random *rand.Rand) sim.Link {
	return pick(random, sim.Link{Cut: true}, sim.Link{Refuse: true})
}

func drawFault(random *rand.Rand) fault {
	var lots []fault
	for _, f := range faults {
		for range f.weight {
			lots = append(lots, f)
		}
	}
	return pick(random, lots...)
}

// injectFaults is the only goroutine that starts and stops nodes.
func (r *run) injectFaults(ctx context.Context, background *sync.WaitGroup) {
	r.cast = cast{full: map[*sim.Server]bool{}, leaving: map[*sim.Server]bool{}, voters: r.Servers()}
	schedule, operator := generator(r.seed, actorFaults), generator(r.seed, actorOperator)
	for range faultsPerRun {
		time.Sleep(upTo(schedule, 1500*time.Millisecond))
		// A generator for each fault keeps the schedule the same, however many
		// numbers the fault needs.
		f, random := drawFault(schedule), generator(schedule.Uint64(), actorFaults)
		atLeader, victim := random.IntN(2) == 0, pick(random, r.Servers()...)
		if leader := r.Leading(); atLeader && leader != nil {
			victim = leader
		}
		r.Logf("%s: %s", f.name, victim.ID)
		f.strike(r, random, victim)
		if work := r.operate(generator(operator.Uint64(), actorOperator)); work != nil {
			background.Go(func() { work(ctx) })
		}
	}
}

func (r *run) quickDisks() {
	for _, s := range r.Servers() {
		s.SlowDisk(0)
	}
}

// heal ends the faults. Clocks stay wrong: progress must not depend on them.
func (r *run) heal() {
	r.Logf("the faults stop")
	r.Net.Heal()
	r.quickDisks()
	for _, s := range r.Servers() {
		s.LosePowerAtWrite(0)
		if r.cast.full[s] {
			r.stop(s)
		}
	}
	r.restartAll()
}

// stop also checks that the node has not stopped itself without a reason.
func (r *run) stop(s *sim.Server) {
	n := s.Node()
	err := s.Stop()
	if n != nil && !r.cast.full[s] && !r.cast.leaving[s] && errors.Join(err, n.Err()) != nil {
		r.t.Errorf("%s stopped itself: %v", s.ID, errors.Join(err, n.Err()))
	}
	if n != nil && errors.Is(n.Err(), raftfsm.ErrDiverged) {
		r.t.Errorf("one history: %s: %v", s.ID, n.Err())
	}
	delete(r.cast.full, s)
}

func (r *run) restart(s *sim.Server) {
	if n := s.Node(); n != nil && n.Err() != nil {
		r.stop(s)
	}
	if s.Node() != nil {
		return
	}
	delete(r.cast.full, s)
	if err := s.Start(); err != nil && (!r.cast.leaving[s] || !errors.Is(err, raftfsm.ErrRemoved)) {
		r.t.Fatalf("%s does not start: %v", s.ID, err)
	}
}

func (r *run) restartAll() {
	for _, s := range r.Servers() {
		r.restart(s)
	}
}
