package load

import (
	"context"
	"fmt"
	"time"

	"strikebook/client"
	"strikebook/protocol"
)

// Pace says how hard to drive.
type Pace struct {
	Rate   int // commands a second; zero is flat out
	Window int // commands that may be unanswered
}

// Drive sends the flow on a new stream of that name until stop closes, and then
// waits for the last replies. It calls acknowledged, in order, with each reply
// and the time at which its command was due to be sent. At a fixed rate that
// time does not slip when the cluster stalls, so every delayed command counts.
// A reply holds only during its call.
func Drive(ctx context.Context, c *client.Client, name string, flow *Flow, pace Pace, stop <-chan struct{},
	acknowledged func(due time.Time, reply *protocol.Reply),
) error {
	// The stream's own window is wider, so that all waiting happens here,
	// before the clock is read.
	stream := c.NewStream(client.StreamConfig{Name: name, Window: 2 * pace.Window, ReuseEvents: true})
	defer stream.Close()
	var (
		unanswered = make(chan struct{}, pace.Window)
		due        = make([]time.Time, pace.Window)
		answered   int
		last       protocol.Reply // kept here so that it is not allocated
	)
	done := func(reply protocol.Reply) {
		if last = reply; reply.Error == nil {
			flow.Watch(reply.Events)
			acknowledged(due[answered%len(due)], &last)
		}
		answered++
		<-unanswered
	}
	defer context.AfterFunc(ctx, stream.Close)() // fails what is unanswered, which frees the loop
	for sent, start := 0, time.Now(); !closed(stop); sent++ {
		unanswered <- struct{}{}
		due[sent%len(due)] = pace.await(start, sent)
		if stream.Send(ctx, protocol.Command{Body: flow.Next()}, done) != nil {
			break // Flush says why
		}
	}
	err := stream.Flush(ctx)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

// await waits until a command is due, and returns when that was.
func (p Pace) await(start time.Time, sent int) time.Time {
	if p.Rate == 0 {
		return time.Now()
	}
	due := start.Add(time.Duration(float64(sent) / float64(p.Rate) * float64(time.Second)))
	time.Sleep(time.Until(due))
	return due
}

func closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// Apply sends commands one by one, and returns the last reply. Here a refusal
// by the rules is an error.
func Apply(ctx context.Context, c *client.Client, bodies ...protocol.Body) (reply protocol.Reply, err error) {
	for _, body := range bodies {
		if reply, err = c.Send(ctx, body); err != nil {
			return reply, err
		}
		if refusal := reply.Rejection(); refusal != nil {
			return reply, fmt.Errorf("the exchange refused a command of type %s: %s", (&protocol.Command{Body: body}).Type(), refusal.Message)
		}
	}
	return reply, nil
}
