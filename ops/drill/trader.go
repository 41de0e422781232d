package drill

import (
	"context"
	"crypto/rand"
	"errors"
	"hash/crc32"
	"sync/atomic"
	"time"

	"strikebook/internal/load"
	"strikebook/internal/local"
	"strikebook/protocol"
)

const drillClass = "ZDRILL"

// A receipt is what a client was told about one command.
type receipt struct {
	at  time.Time
	seq uint64
	// print sums up the events. A repeat that came without them has none.
	print protocol.Opt[uint32]
}

// A ledger is all that the load was told.
type ledger struct {
	from     uint64               // the first seq that can be the load's
	receipts map[string][]receipt // by stream; the receipt for n is at n-1
	failures []*protocol.Error    // each ended a stream
}

// A trader keeps a cluster under load, and writes the ledger.
type trader struct {
	pace         load.Pace
	acknowledged atomic.Int64
	stop         chan struct{}
	done         chan ledger
}

func startTrader(ctx context.Context, cluster *local.Cluster, rate int) (*trader, error) {
	c := cluster.Client()
	defer c.Close()
	flow := load.NewFlow(drillClass, 1, protocol.TimeOf(time.Now()))
	// A backup may have been taken after the close.
	if _, err := c.Send(ctx, new(protocol.Open)); err != nil {
		return nil, err
	}
	last, err := load.Apply(ctx, c, flow.Setup()...)
	if err != nil {
		return nil, err
	}
	t := &trader{pace: load.Pace{Rate: rate, Window: max(rate/8, 1)}, stop: make(chan struct{}), done: make(chan ledger, 1)}
	go func() { t.done <- t.trade(ctx, cluster, flow, last.Seq+1) }()
	return t, nil
}

// trade goes on after a failure as a firm would: with a new client and stream.
func (t *trader) trade(ctx context.Context, cluster *local.Cluster, flow *load.Flow, from uint64) ledger {
	l := ledger{from: from, receipts: map[string][]receipt{}}
	var printer printer
	for {
		c, stream := cluster.Client(), "drill-"+rand.Text()[:8]
		err := load.Drive(ctx, c, stream, flow, t.pace, t.stop, func(_ time.Time, reply *protocol.Reply) {
			r := receipt{at: time.Now(), seq: reply.Seq}
			if !reply.Duplicate || len(reply.Events) > 0 {
				r.print = protocol.Some(printer.sum(reply.Events))
			}
			l.receipts[stream] = append(l.receipts[stream], r)
			t.acknowledged.Add(1)
		})
		c.Close()
		failure, failed := errors.AsType[*protocol.Error](err)
		if !failed {
			return l // it was told to stop, or ctx ended
		}
		l.failures = append(l.failures, failure)
		time.Sleep(10 * time.Millisecond)
	}
}

// finish waits for the last replies, and returns the ledger.
func (t *trader) finish() ledger {
	close(t.stop)
	return <-t.done
}

type printer struct{ packed []byte }

func (p *printer) sum(events []protocol.Event) uint32 {
	p.packed = p.packed[:0]
	for i := range events {
		p.packed = events[i].AppendPack(p.packed)
	}
	return crc32.ChecksumIEEE(p.packed)
}
