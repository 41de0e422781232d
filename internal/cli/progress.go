package cli

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	barInterval  = 200 * time.Millisecond
	lineInterval = 2 * time.Second
)

// Progress shows how far long work has come: as a bar on a terminal, and
// elsewhere as a line now and then. Short work shows nothing. Add and Set
// are one atomic write, so a hot loop may call them.
type Progress struct {
	done atomic.Int64
	stop func()
}

// NewProgress starts showing progress on w, which is standard error. A total
// of zero means that it is not known, and a nil w shows nothing. The caller
// must call Done.
func NewProgress(w io.Writer, doing string, total int64) *Progress {
	p := &Progress{stop: func() {}}
	if w == nil {
		return p
	}
	interval, show, erase := lineInterval, progressLine(w, doing, total), func() {}
	if IsTerminal(w) {
		bar := newBar(w, doing, total)
		interval = barInterval
		show = func(done int64) { _ = bar.Set64(done) }
		erase = func() { _ = bar.Clear() }
	}
	quit := make(chan struct{})
	var shower sync.WaitGroup
	shower.Go(func() {
		for tick := time.Tick(interval); ; {
			select {
			case <-tick:
				show(p.done.Load())
			case <-quit:
				erase()
				return
			}
		}
	})
	p.stop = sync.OnceFunc(func() { close(quit); shower.Wait() })
	return p
}

// Add counts n more as done.
func (p *Progress) Add(n int64) { p.done.Add(n) }

// Set says how much is done in all.
func (p *Progress) Set(done int64) { p.done.Store(done) }

// SetSeq is Set for work that counts by seq.
func (p *Progress) SetSeq(seq uint64) { p.Set(int64(seq)) }

// Done stops the display and erases the bar. It may be called twice.
func (p *Progress) Done() { p.stop() }

func progressLine(w io.Writer, doing string, total int64) func(int64) {
	ticks, next := 0, 1
	return func(done int64) {
		if ticks++; ticks < next {
			return
		}
		next += 1 + ticks/4 // ever further apart, so that hours of work do not flood a log
		if total > 0 {
			fmt.Fprintf(w, "%s: %s of %s\n", doing, Count(done), Count(total))
		} else {
			fmt.Fprintf(w, "%s: %s\n", doing, Count(done))
		}
	}
}

func newBar(w io.Writer, doing string, total int64) *progressbar.ProgressBar {
	if total <= 0 {
		total = -1
	}
	return progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(doing),
		progressbar.OptionSetWidth(20),
		progressbar.OptionShowCount(),
		progressbar.OptionClearOnFinish(),
		progressbar.OptionSetSpinnerChangeInterval(0),
	)
}

// Notef writes a line of progress to w, unless that is nil.
func Notef(w io.Writer, format string, args ...any) {
	if w != nil {
		fmt.Fprintln(w, SafeLines(fmt.Sprintf(format, args...)))
	}
}
