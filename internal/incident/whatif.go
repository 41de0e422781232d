package incident

import (
	"cmp"
	"context"
	"slices"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/internal/incident/whatif"
	"strikebook/state"
)

// Supposition is a change to history, in the words of the command line.
type Supposition struct {
	// Settings (CLASS.NAME=VALUE) and then Commands (JSON) go just before At.
	Settings, Commands []string
	At                 history.Point
	Drops              []uint
	Edits              []string // SEQ:FIELD=VALUE
	// To is where the comparison ends.
	To history.Point
}

// WhatIf applies a changed history beside the real one, and reports whose fills differ.
func (p *Past) WhatIf(ctx context.Context, s Supposition) (whatif.Report, error) {
	changes, err := s.parse()
	if err != nil {
		return whatif.Report{}, err
	}
	if changes.AddBefore, err = p.firstFrom(ctx, s.At); err != nil {
		return whatif.Report{}, err
	}
	end, err := p.lastThrough(ctx, s.To)
	if err != nil {
		return whatif.Report{}, err
	}
	first, _ := changes.Span()
	w, err := p.walkTo(ctx, first, end, fail)
	if err != nil {
		return whatif.Report{}, err
	}
	defer w.close()
	branch, err := whatif.Fork(w.Machine(), changes)
	if err != nil {
		return whatif.Report{}, err
	}
	more, failed := true, error(nil)
	err = w.through(ctx, end, func(a *state.Applied) bool {
		more, failed = branch.Follow(a)
		return more
	})
	if err := cmp.Or(err, failed); err != nil {
		return whatif.Report{}, err
	}
	if _, last := changes.Span(); more && w.Machine().Seq() < last {
		return whatif.Report{}, cli.Usagef("the comparison ends at seq %d, before all of the change is made; %s %s", w.Machine().Seq(), p.desc.Name, p.holds())
	}
	return branch.Finish()
}

func (s Supposition) parse() (c whatif.Changes, err error) {
	adds := len(s.Settings) + len(s.Commands)
	switch {
	case adds+len(s.Drops)+len(s.Edits) == 0:
		return c, cli.Usagef("say what to change, with --set, --add, --edit or --drop")
	case adds > 0 && s.At == history.Point{}:
		return c, cli.Usagef("--set and --add need --at, the seq or time that they go before")
	case adds == 0 && s.At != history.Point{}:
		return c, cli.Usagef("--at places --set and --add; --edit and --drop name their own seq")
	case slices.Contains(s.Drops, 0):
		return c, cli.Usagef("--drop 0: seqs count from 1")
	}
	c.AddAt = s.At.Time.Value
	for _, seq := range s.Drops {
		c.Drops = append(c.Drops, min(uint64(seq), noEnd))
	}
	for _, text := range s.Settings {
		command, err := whatif.ParseSetting(text)
		if err != nil {
			return c, cli.Usagef("--set %s: %w", text, err)
		}
		c.Added = append(c.Added, command)
	}
	for _, text := range s.Commands {
		command, err := whatif.ParseAddition(text)
		if err != nil {
			return c, cli.Usagef("--add: %w", err)
		}
		c.Added = append(c.Added, command)
	}
	for _, text := range s.Edits {
		edit, err := whatif.ParseEdit(text)
		if err != nil {
			return c, cli.Usagef("--edit %s: %w", text, err)
		}
		if slices.Contains(c.Drops, edit.Seq) {
			return c, cli.Usagef("seq %d is both edited and dropped; choose one", edit.Seq)
		}
		c.Edits = append(c.Edits, edit)
	}
	return c, nil
}
