package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/internal/load"
	"strikebook/internal/local"
	"strikebook/internal/sample"
	"strikebook/protocol"
)

// DevConfig holds the flags of core dev.
type DevConfig struct {
	Data  string // keeps the nodes' data and logs; empty for a scratch directory
	Port  uint16 // the first node's; zero takes free ones
	Empty bool   // lists no sample market
	Flow  bool   // keeps sample trading going
	// Ready, unless nil, is called once the cluster trades.
	Ready    func(DevInfo) error
	Progress io.Writer // is told of later trouble, unless it is nil
}

// DevInfo says where a Dev cluster is.
type DevInfo struct {
	Cluster string    `json:"cluster"` // the value for --cluster
	Console string    `json:"console"`
	Data    string    `json:"data"`
	Kept    bool      `json:"kept"` // the data outlasts the run
	Nodes   []DevNode `json:"nodes"`
	Seq     uint64    `json:"seq"`
}

// DevNode is one node of a Dev cluster.
type DevNode struct {
	ID  string `json:"id"`
	URL string `json:"url"`
	FIX string `json:"fix"`
	PID int    `json:"pid"`
}

// Dev runs a local cluster to develop against until ctx ends, and then stops the
// nodes cleanly. They are copies of this program, which must be core.
func Dev(ctx context.Context, d DevConfig) (err error) {
	config, port := local.Config{Dir: d.Data}, int(d.Port)
	if port+connect.FIXOffset+local.Size-1 > math.MaxUint16 {
		return cli.Usagef("--port %d leaves no room for the other nodes", port)
	} else if port != 0 {
		config.Listen, config.FIX = connect.DevAddresses(port), connect.DevAddresses(port+connect.FIXOffset)
	}
	cluster, err := local.Start(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, cluster.Stop(), cluster.Close()) }()
	c := cluster.Client()
	defer c.Close()
	info, err := d.open(ctx, cluster, c)
	if err == nil && d.Ready != nil {
		err = d.Ready(info)
	}
	if err != nil {
		return err
	}
	if d.Flow {
		go d.trade(ctx, c)
	}
	return d.supervise(ctx, cluster)
}

// open lists the sample market on a new exchange, and leaves any other alone.
func (d DevConfig) open(ctx context.Context, cluster *local.Cluster, c *client.Client) (DevInfo, error) {
	info := DevInfo{Cluster: strings.Join(local.URLs(cluster.Nodes), ","), Console: cluster.Nodes[0].URL + "/", Data: cluster.Dir, Kept: d.Data != ""}
	for _, node := range cluster.Nodes {
		info.Nodes = append(info.Nodes, DevNode{node.ID, node.URL, node.FIX, node.PID()})
	}
	venue, err := c.Classes(ctx)
	if info.Seq = venue.Seq; err != nil || d.Empty || venue.Seq > 0 {
		return info, err
	}
	last, err := listMarket(ctx, c, time.Now())
	info.Seq = last.Seq
	return info, err
}

func listMarket(ctx context.Context, c *client.Client, now time.Time) (protocol.Reply, error) {
	return load.Apply(ctx, c, marketBodies(now)...)
}

func marketBodies(now time.Time) (bodies []protocol.Body) {
	for _, command := range sample.Market(now) {
		bodies = append(bodies, command.Body)
	}
	return bodies
}

func (d DevConfig) trade(ctx context.Context, c *client.Client) {
	for flow := sample.NewFlow(time.Now()); ; {
		wait, command := flow.Next()
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return
		}
		reply, err := c.Send(ctx, command.Body)
		if err != nil && ctx.Err() == nil {
			cli.Notef(d.Progress, "the sample flow: %s", err)
		}
		flow.Watch(reply.Events)
	}
}

// supervise lets a user kill a node to see what happens: it comes back after a
// while. One that stops by itself has said why, and ends the run.
func (d DevConfig) supervise(ctx context.Context, cluster *local.Cluster) error {
	const downtime = 5 * time.Second
	downSince := map[*local.Node]time.Time{}
	for tick := time.Tick(100 * time.Millisecond); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-tick:
		}
		for _, node := range cluster.Nodes {
			switch failure := node.Failure(); {
			case failure == nil:
			case !errors.Is(failure, local.ErrKilled):
				return failure
			case downSince[node].IsZero():
				downSince[node] = time.Now()
				cli.Notef(d.Progress, "%s; it starts again in %s", failure, downtime)
			case time.Since(downSince[node]) > downtime:
				delete(downSince, node)
				if err := node.Start(); err != nil {
					return err
				}
				cli.Notef(d.Progress, "%s is back, as process %d", node.ID, node.PID())
			}
		}
	}
}

// String introduces the cluster.
func (i DevInfo) String() string {
	flag := ""
	if len(i.Nodes) > 0 && i.Nodes[0].URL != "http://"+connect.DevAddresses(connect.DevPort)[0] {
		flag = " --cluster " + i.Nodes[0].URL
	}
	nodes := cli.NewTable("NODE", "URL", "FIX", ">PID")
	nodes.Indent = "  "
	for _, node := range i.Nodes {
		nodes.Row(node.ID, node.URL, node.FIX, node.PID)
	}
	fate := "removed at the end; --data DIR keeps it"
	if i.Kept {
		fate = "kept"
	}
	core := invocation("core")
	next := suggestions(
		core+" status"+flag, "the members",
		core+" book "+sample.Class+flag, "an option chain",
		core+" watch"+flag, "events as they happen",
		core+" send FILE"+flag, "your own commands",
	)
	return fmt.Sprintf("Three nodes are trading, at seq %d.\n\n%s\nconsole: %s\ndata and logs: %s (%s)\n\nIn another terminal:\n%s\nKill a node to see a failover. Ctrl-C stops the cluster.\n",
		i.Seq, nodes, i.Console, cli.Safe(i.Data), fate, next)
}
