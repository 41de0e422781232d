// Package backup brings an exchange back from a disaster.
//
// Once and Follow copy a running cluster's history into a directory. Restore
// makes a node's directory from such a backup, and Recover from the one node
// that survived; both begin a new epoch, for a new cluster. Prune drops from
// the nodes what a backup holds. docs/backup.md is the manual.
package backup
