package console

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"strikebook/internal/testaid"
)

var screenshots = flag.String("screenshots", "", "save pictures of the pages in this directory")

// browser is one tab. Its methods fail the test on any error.
type browser struct {
	t   *testing.T
	ctx context.Context

	mu     sync.Mutex
	faults []string // exceptions, and what the content security policy stopped
}

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("there is no chromium on the PATH, so the console and the report are not tested in a browser")
	return ""
}

func newBrowser(t *testing.T, chromium string) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(chromium), chromedp.NoSandbox, chromedp.WSURLReadTimeout(testaid.Patience),
		// The browser can reach nothing but loopback.
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		// The report's frame stays in the page's process, where a test can look into it.
		chromedp.Flag("disable-features", "IsolateSandboxedIframes"), chromedp.Flag("disable-site-isolation-trials", true))
	ctx, cancel := context.WithTimeout(context.Background(), 4*testaid.Patience)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	b := &browser{t: t, ctx: ctx}
	b.do(chromedp.Navigate("about:blank"))
	messages := chromedp.Console(ctx)
	go func() {
		for m, err := range messages {
			// A refused or failed request is logged too, and is the page's to deal with.
			if err == nil && !strings.HasPrefix(m.Text, "Failed to load resource") && (m.Type == chromedp.ConsoleException || m.Type == "error") {
				b.mu.Lock()
				b.faults = append(b.faults, m.Text)
				b.mu.Unlock()
			}
		}
	}()
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b *browser) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// holds reports whether a JavaScript expression is true. One that cannot be
// evaluated, as while a page loads, is not.
func (b *browser) holds(format string, args ...any) bool {
	yes, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](fmt.Sprintf(format, args...)))
	return yes
}

func (b *browser) has(selector, text string) bool {
	return b.holds("document.querySelector(%q).textContent.includes(%q)", selector, text)
}

// sees waits until an element shows all of the texts.
func (b *browser) sees(selector string, texts ...string) {
	b.t.Helper()
	for _, text := range texts {
		testaid.Eventually(b.t, fmt.Sprintf("%s shows %q", selector, text), func() bool { return b.has(selector, text) })
	}
}

// looksRight checks that the page fits a wide and a narrow window, that no text
// has become markup, and that nothing has gone wrong so far.
func (b *browser) looksRight(name string) {
	b.t.Helper()
	for _, width := range []int64{390, 1440} {
		b.do(chromedp.EmulateViewport(width, 900))
		if !b.holds("document.documentElement.scrollWidth <= %d", width) {
			b.t.Errorf("%s is wider than a window of %d", name, width)
		}
		if *screenshots != "" {
			picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			if err == nil {
				err = os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d.png", name, width)), picture, 0o644)
			}
			if err != nil {
				b.t.Fatal(err)
			}
		}
	}
	if !b.holds(`!document.querySelector('img[src="x"], b')`) {
		b.t.Errorf("in %s, an order's id has become markup", name)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.faults) > 0 {
		b.t.Errorf("in %s, the browser reports:\n%s", name, strings.Join(b.faults, "\n"))
	}
}
