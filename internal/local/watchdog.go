package local

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// WatchdogVerb is the hidden verb of core that runs Watch.
const WatchdogVerb = "watchdog"

const scratchPrefix = "strikebook-scratch-"

// A watchdog is a process that clears a cluster away when its owner cannot,
// after a SIGKILL or a panic. It learns of the owner's death by the end of its
// standard input, which works on every Unix and for frozen nodes too.
type watchdog struct {
	cmd   *exec.Cmd
	input io.WriteCloser
}

// startWatchdog starts one that also removes scratch, unless that is empty.
func startWatchdog(program, scratch string) (*watchdog, error) {
	cmd := command(program, WatchdogVerb, scratch)
	input, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return &watchdog{cmd, input}, nil
}

func (w *watchdog) adopt(pid int)  { fmt.Fprintln(w.input, pid) }
func (w *watchdog) forget(pid int) { fmt.Fprintln(w.input, -pid) }
func (w *watchdog) spareScratch()  { fmt.Fprintln(w.input, 0) }

// dismiss returns when the watchdog has cleared up and ended.
func (w *watchdog) dismiss() error {
	w.input.Close()
	if err := w.cmd.Wait(); err != nil {
		return fmt.Errorf("clearing the cluster away: %w", err)
	}
	return nil
}

// Watch is the watchdog's life. It reads process ids, negative for those that
// have ended. At the end of input it kills the others, and removes scratch
// unless it has read a zero.
func Watch(input io.Reader, scratch string) error {
	if scratch != "" && !strings.HasPrefix(filepath.Base(scratch), scratchPrefix) {
		return fmt.Errorf("%s is not a cluster's scratch directory", scratch)
	}
	signal.Ignore(syscall.SIGHUP)
	alive := map[int]bool{}
	for lines := bufio.NewReader(input); ; {
		var pid int
		if _, err := fmt.Fscanln(lines, &pid); err != nil {
			break
		}
		if pid == 0 {
			scratch = ""
		}
		alive[max(pid, -pid)] = pid > 0
	}
	for pid, running := range alive {
		if running {
			_ = syscall.Kill(pid, syscall.SIGKILL) // it may have just ended by itself
		}
	}
	// A dying node may still make a file or two.
	err := os.RemoveAll(scratch)
	for tries := 0; err != nil && tries < 50; tries++ {
		time.Sleep(100 * time.Millisecond)
		err = os.RemoveAll(scratch)
	}
	return err
}
