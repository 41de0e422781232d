package raftfsm

import "time"

// NoteBackup says that a backup has just read this node's history to its end.
// The time spreads to all members, for their backup age.
func (n *Node) NoteBackup() { n.noteBackup(time.Now().UnixNano()) }

func (n *Node) noteBackup(at int64) {
	for old := n.backupAt.Load(); at > old && !n.backupAt.CompareAndSwap(old, at); {
		old = n.backupAt.Load()
	}
}

func (n *Node) lastBackup() time.Time {
	if at := n.backupAt.Load(); at != 0 {
		return time.Unix(0, at)
	}
	return time.Time{}
}

// saveBackupTime writes only news, so that a start that is refused writes nothing.
func (n *Node) saveBackupTime() error {
	at := uint64(n.backupAt.Load())
	if at == 0 {
		return nil
	}
	if saved, err := n.journal.GetUint64(backupKey); err != nil || saved == at {
		return err
	}
	return n.journal.SetUint64(backupKey, at)
}
