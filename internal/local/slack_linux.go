package local

import (
	"os/exec"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// timerSlack is how late the kernel may wake a node's sleeping threads. After
// every sync, Go's monitor thread polls at 20 µs for a while. On a core of its
// own that is harmless; three nodes that share cores spend a seventh of them on
// it, and keep interrupting one another.
const timerSlack = time.Millisecond

// startSharingCores starts a process, which inherits the slack of the thread that forks it.
func startSharingCores(cmd *exec.Cmd) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	// Where the kernel refuses, the node is merely slower. Zero restores the default.
	setSlack := func(d time.Duration) { _ = unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(d), 0, 0, 0) }
	setSlack(timerSlack)
	defer setSlack(0)
	return cmd.Start()
}
