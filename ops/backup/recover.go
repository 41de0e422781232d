package backup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"syscall"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/hashicorp/raft"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/internal/logentry"
	"strikebook/journal"
	"strikebook/protocol"
	"strikebook/snapshots"
	"strikebook/state"
)

const (
	recovering = "recover"
	// maxRewriteBytes bounds what a recovery replaces, in one atomic write.
	maxRewriteBytes = 512 << 20
)

// RecoverConfig holds the flags of core recover.
type RecoverConfig struct {
	FS   vfs.FS // nil means the real disk
	Data string // a stopped node's
	// Void lists the seqs of commands to strike out.
	Void []uint64
	// Force allows voiding a command that the node has applied. Its results,
	// and those of later commands, were acknowledged and may change.
	Force bool
	// DryRun works out the result and changes nothing. It voids any command that
	// crashes the machine, as the recovery will have to.
	DryRun bool

	tamper func(*state.Machine) // lets a test plant a crash
}

// Recovered says what Recover kept, and so what may be lost: whatever the other
// members acknowledged after Seq.
type Recovered struct {
	Epoch
	Node string `json:"node"`
	// ConfirmedSeq is the last command that the node knew to be committed. Those
	// after it, up to Seq, are kept, though some may never have been acknowledged.
	ConfirmedSeq uint64   `json:"confirmed_seq"`
	Voided       []Voided `json:"voided,omitempty"`
	// Crashing lists the seqs that a dry run had to add to Void.
	Crashing []uint64 `json:"crashing,omitempty"`
	// Incomplete says that the node had yet to fetch part of its older history.
	Incomplete bool `json:"history_incomplete"`
	DryRun     bool `json:"dry_run"`
}

// Voided is a command that was struck out.
type Voided struct {
	Seq     uint64           `json:"seq"`
	Command protocol.Command `json:"command"`
}

// Recover makes the directory of one surviving node into the start of a new
// cluster, in a new epoch. It keeps all history, and the unconfirmed tail too,
// since the lost majority may have acknowledged that.
func Recover(ctx context.Context, cfg RecoverConfig) (Recovered, error) {
	if cfg.Data == "" {
		return Recovered{}, cli.Usagef("--data is missing: name the surviving node's directory")
	}
	cfg.FS = cmp.Or(cfg.FS, vfs.Default)
	cfg.Void = slices.Compact(slices.Sorted(slices.Values(cfg.Void)))
	// Opening a mistyped path would create a directory there.
	id, err := journal.ReadIdentity(cfg.FS, cfg.Data)
	if errors.Is(err, journal.ErrNotDataDir) || errors.Is(err, syscall.ENOTDIR) {
		return Recovered{}, cli.Usage(err)
	} else if err != nil {
		return Recovered{}, err
	}
	if cfg.DryRun {
		return cfg.rehearse(ctx, id)
	}
	j, err := journal.Open(journal.Config{FS: cfg.FS, Dir: cfg.Data, Work: recovering})
	if err != nil {
		return Recovered{}, err
	}
	done, err := cfg.rewrite(ctx, j)
	if crash, ok := errors.AsType[*history.Crash](err); ok && !slices.Contains(cfg.Void, crash.Seq) {
		err = fmt.Errorf("nothing was changed, because the command at seq %d crashes the machine (%v); to strike it out, run\n  %s",
			crash.Seq, crash.Cause, recoverCommand(cfg.Data, append(cfg.Void, crash.Seq), done.ConfirmedSeq))
	}
	return done, cmp.Or(err, j.Close())
}

// rehearse goes on past each crash, so that survivors can be compared by what
// they would keep.
func (cfg *RecoverConfig) rehearse(ctx context.Context, id journal.Identity) (Recovered, error) {
	src, err := history.Open(cfg.FS, cfg.Data)
	if err != nil {
		return Recovered{}, err
	}
	defer src.Close()
	var crashing []uint64
	for {
		_, done, err := cfg.plan(ctx, src, id)
		crash, crashed := errors.AsType[*history.Crash](err)
		if !crashed || slices.Contains(cfg.Void, crash.Seq) {
			done.Crashing = crashing
			return done, err
		}
		crashing, cfg.Void, cfg.Force = append(crashing, crash.Seq), append(cfg.Void, crash.Seq), true
		slices.Sort(cfg.Void)
	}
}

func (cfg *RecoverConfig) rewrite(ctx context.Context, j *journal.Journal) (done Recovered, err error) {
	store, err := snapshots.Open(snapshots.Config{FS: cfg.FS, Dir: cfg.Data, Journal: j})
	if err != nil {
		return done, err
	}
	// The node may have stopped in the middle of installing a snapshot.
	newest, err := store.Newest()
	if err != nil {
		return done, err
	}
	if err := j.StartFrom(newest.Position); err != nil {
		return done, err
	}
	id := j.Identity()
	b, done, err := cfg.plan(ctx, history.NewLive(j, store), id)
	if err != nil {
		return done, err
	}
	id.Unfinished = recovering
	if err := j.SetIdentity(id); err != nil {
		return done, err
	}
	return done, b.write(j, store, done.Epoch)
}

// plan returns the sealed branch that is to replace the end of the log.
func (cfg *RecoverConfig) plan(ctx context.Context, src history.Source, id journal.Identity) (b *branch, done Recovered, err error) {
	d, err := src.Describe()
	if err != nil {
		return nil, done, err
	}
	if d.Extent.Last == 0 {
		return nil, done, fmt.Errorf("%s holds no history to recover; use another survivor, or restore a backup", cfg.Data)
	}
	done = Recovered{Node: id.Node, ConfirmedSeq: d.Head.Seq, Incomplete: len(d.Extent.Holes) > 0, DryRun: cfg.DryRun}
	first, err := cfg.firstToRewrite(src, d, id)
	if err != nil {
		return nil, done, err
	}
	if b, err = branchAfter(ctx, src, cmp.Or(d.Cluster, "recovered"), first-1, max(id.Epoch, d.Head.Epoch)+1); err != nil {
		return nil, done, err
	}
	if cfg.tamper != nil {
		cfg.tamper(b.machine)
	}
	r := rewriter{branch: b, void: cfg.Void}
	if err := r.rewrite(history.Until(ctx, src.Entries(journal.Span{First: first, Last: d.Extent.Last}))); err != nil {
		return nil, done, err
	}
	if len(r.void) > 0 {
		return nil, done, fmt.Errorf("there is no seq %d to void: the log of %s ends at seq %d", r.void[0], cfg.Data, b.machine.Seq())
	}
	done.Voided = r.voided
	done.Epoch, err = b.seal(cfg.Data)
	return b, done, err
}

// firstToRewrite returns the index of the first entry that is not left as it is.
func (cfg *RecoverConfig) firstToRewrite(src history.Source, d history.Description, id journal.Identity) (uint64, error) {
	if len(cfg.Void) == 0 || cfg.Void[0] > d.Head.Seq {
		return d.Extent.Confirmed + 1, nil
	}
	seq := cfg.Void[0]
	if seq == 0 {
		return 0, errors.New("there is no seq 0 to void: commands count from 1")
	}
	if !cfg.Force && id.Unfinished != recovering {
		return 0, fmt.Errorf("this node applied seq %d without crashing, so its results were acknowledged; voiding it would change them, and may change those of the %d commands after it; give --force to do so all the same",
			seq, d.Head.Seq-seq)
	}
	e, _, err := history.Locate(src, history.AtSeq(seq))
	return e.Index, err
}

// rewriter carries entries over into a branch, voiding commands on the way.
type rewriter struct {
	*branch
	void   []uint64 // still to come, in order
	voided []Voided
}

func (r *rewriter) rewrite(entries iter.Seq2[journal.Entry, error]) error {
	size := 0
	for e, err := range entries {
		switch size += len(e.Data); {
		case err != nil:
		case e.Term < r.term:
			return nil // a stale tail, from before an installed snapshot
		case size > maxRewriteBytes:
			err = fmt.Errorf("more than %d MiB of the log would have to be rewritten; restore a backup to the seq before instead", maxRewriteBytes>>20)
		case e.Type == raft.LogCommand:
			err = r.commands(e)
		default:
			r.keep(e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *rewriter) commands(e journal.Entry) error {
	decoded, err := logentry.Decode(e.Data)
	if err != nil {
		return fmt.Errorf("entry %d, after seq %d: %w", e.Index, r.machine.Seq(), err)
	}
	if len(r.voided) > 0 {
		decoded.Witness = logentry.Witness{} // it speaks of the history that is being replaced
	}
	err = r.begin(decoded, e.Term)
	for i := 0; err == nil && i < len(decoded.Commands); i++ {
		err = r.command(decoded.Commands[i])
	}
	r.end()
	return err
}

func (r *rewriter) command(c protocol.Command) error {
	seq := r.machine.Seq() + 1
	if len(r.void) == 0 || r.void[0] != seq {
		_, err := r.apply(c)
		return err
	}
	// History changes here, so the new epoch begins here, and readers who have
	// seen further are told.
	if r.machine.Epoch() != r.epoch {
		r.end()
		if err := r.begin(logentry.Entry{At: r.open.At, Epoch: r.epoch}, r.term); err != nil {
			return err
		}
	}
	c.Voided = true
	took, err := r.apply(c)
	if took {
		r.void, r.voided = r.void[1:], append(r.voided, Voided{Seq: seq, Command: c})
	}
	return err
}
