// Package journal keeps a node's entries in Pebble. It is Raft's log store and
// stable store, and the exchange's history.
//
// There is one copy of each entry, under its Raft index, and two views of them:
//
//	        pruned        a hole                       unconfirmed
//	index  1 ..... base ======   ======= floor ======= confirmed ----- last
//	                    |<----------- history --------------->|
//	                                           |<----- Raft's log ------>|
//
// Raft's compaction only raises the floor. History is what this node applied,
// or fetched and verified; every command entry in it has a Record of the state
// that it led to. Raft may still replace what lies beyond confirmed.
//
// A failed write is final: the journal refuses all later ones, and closes the
// channel that Failed returns.
//
// It is a part of the server. To talk to a cluster use package client, and to
// run an exchange inside a program use package state.
package journal
