// Package rig is what a simulation puts in the place of a node's surroundings.
package rig

import (
	"cmp"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// A Rig's zero value is the real world.
type Rig struct {
	FS         vfs.FS
	Clock      func() time.Time // the wall clock
	OnAppend   func()           // runs before each append to the journal, with no lock held
	FeedEvents int              // how many recent events are kept at hand
}

// WithDefaults fills in what is not set.
func (r Rig) WithDefaults() Rig {
	r.FS, r.FeedEvents = cmp.Or(r.FS, vfs.Default), cmp.Or(r.FeedEvents, 128<<10)
	if r.Clock == nil {
		r.Clock = time.Now
	}
	if r.OnAppend == nil {
		r.OnAppend = func() {}
	}
	return r
}
