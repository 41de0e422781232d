package incident

import (
	"context"
	"errors"
	"fmt"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/internal/incident/document"
	"strikebook/protocol"
	"strikebook/state"
)

// Verification is the outcome of applying a whole history again.
type Verification struct {
	OK bool `json:"ok"`
	// Seq and Hash are where the replay ended. After a failure, that is the
	// end of the last entry that was right.
	Seq  uint64     `json:"seq"`
	Hash state.Hash `json:"hash"`

	Error     string `json:"error,omitempty"`
	FailedSeq uint64 `json:"failed_seq,omitempty"` // where the cause is one command

	Source    string        `json:"source"`
	Kind      history.Kind  `json:"kind,omitempty"`
	Cluster   string        `json:"cluster,omitempty"`
	Epoch     uint64        `json:"epoch"`
	Time      protocol.Time `json:"time,omitzero"`
	FirstSeq  uint64        `json:"first_seq"`
	Commands  uint64        `json:"commands"`
	Records   int           `json:"records"`
	Witnesses int           `json:"witnesses"`
	Snapshots int           `json:"snapshots"`
	Overruled int           `json:"overruled_witnesses,omitempty"`
	Gaps      []history.Gap `json:"gaps,omitempty"`
	Tail      Tail          `json:"unconfirmed"`
}

// Verify applies all of the history again, and checks it against every hash
// and snapshot that was recorded. It returns the outcome even with an error.
func (p *Past) Verify(ctx context.Context) (Verification, error) {
	m := p.meter("verifying", p.firstSeq(), noEnd)
	r, err := history.Verify(ctx, p.src, history.VerifyOptions{Unconfirmed: p.Unconfirmed, Progress: m.reach})
	m.done()
	v := Verification{
		Seq: r.End.Seq, Hash: r.End.Hash, Source: p.desc.Name, Kind: p.desc.Kind, Cluster: p.desc.Cluster,
		Epoch: r.End.Epoch, Time: r.End.Time, FirstSeq: r.FirstSeq, Commands: r.Commands,
		Records: r.Records, Witnesses: r.Witnesses, Snapshots: r.Snapshots, Overruled: r.Overruled, Gaps: r.Gaps,
	}
	if err == nil {
		v.Tail, err = p.Tail()
	}
	if v.OK = err == nil; !v.OK {
		v.Error = err.Error()
	}
	if mismatch, ok := errors.AsType[*history.Mismatch](err); ok {
		v.FailedSeq = mismatch.Seq
	} else if crash, ok := errors.AsType[*history.Crash](err); ok {
		v.FailedSeq = crash.Seq
	}
	return v, err
}

// Document lays out a verification that passed.
func (v Verification) Document() *document.Document {
	d := &document.Document{Title: "OK: the journal gives the recorded hashes when it is applied again."}
	commands := "none"
	if v.Commands > 0 {
		commands = fmt.Sprintf("%s, seq %d to %d, the last at %s", cli.Count(v.Commands), v.FirstSeq, v.Seq, v.Time)
	}
	s := d.Section("")
	s.Fact("Source", "%s of %s, epoch %d", v.Kind, history.ClusterText(v.Cluster), v.Epoch)
	s.Fact("Commands", "%s", commands)
	s.Fact("Hash", "%s", v.Hash)
	s.Fact("Checked", "%s of the node's own and %s from leaders, and %s", cli.Plural(v.Records, "record"), cli.Count(v.Witnesses), cli.Plural(v.Snapshots, "snapshot"))
	s.Fact("Unconfirmed", "%s", v.Tail)
	for _, gap := range v.Gaps {
		s.Fact("Not checked", "seq %d to %d, which this node skipped by a snapshot and has yet to fetch", gap.First, gap.Last)
	}
	if v.Overruled > 0 {
		s.Fact("Overruled", "%s from a leader that had diverged; later leaders agree with this history", cli.Plural(v.Overruled, "record"))
	}
	return d
}
