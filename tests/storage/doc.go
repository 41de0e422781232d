// Package storage tests what a failing disk can do to history: a crash at every
// write and sync, damage to every kind of file, and a disk that fills up.
//
// Only two outcomes pass: the right history, or a refusal that names the file
// and the remedy. A history that is silently shorter or different fails.
package storage
