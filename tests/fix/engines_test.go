package fix

import (
	"bufio"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"strikebook/internal/gateway/fix/initiator"
	"strikebook/internal/testaid"
	"strikebook/ops/server"
)

const dictionaryPath = "../../docs/fix44.xml"

func TestTheExampleClientTradesASpread(t *testing.T) {
	v, _ := startNode(t)
	out, err := exec.CommandContext(t.Context(), "go", "run", "../../examples/fix-client", "-fix", v.fix, "-dictionary", dictionaryPath).CombinedOutput()
	if want := "accepted\nfilled    2 XYZ at 1.20, average 1.20, 0 left\n"; err != nil || !strings.HasPrefix(string(out), want) {
		t.Fatalf("%v; it printed:\n%s", err, out)
	}
}

const cppSettings = `[DEFAULT]
ConnectionType=initiator
ReconnectInterval=1
LogonTimeout=90
[SESSION]
BeginString=FIX.4.4
SenderCompID=BRK
TargetCompID=STRIKEBOOK
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
DataDictionary=%s
SocketConnectHost=127.0.0.1
SocketConnectPort=%d
`

// The engine is also refused once, by a node that has no cluster, just when the
// next number is that of a fill that it has not read.
func TestQuickFIXCppTradesASpreadAndMissesNoFillAfterARefusedLogon(t *testing.T) {
	if exec.Command("g++", "-fsyntax-only", "-x", "c++", "-include", "quickfix/FixFieldNumbers.h", os.DevNull).Run() != nil {
		t.Skip("this needs g++ and the QuickFIX C++ library; on Debian: apt-get install g++ libquickfix-dev")
	}
	v, _ := startNode(t)
	program, settings := buildCpp(t), filepath.Join(t.TempDir(), "settings")
	front, err := net.Listen("tcp", "127.0.0.1:0")
	testaid.Check(t, err)
	defer front.Close()
	testaid.Check(t, os.WriteFile(settings, fmt.Appendf(nil, cppSettings, dictionaryPath, front.Addr().(*net.TCPAddr).Port), 0o600))
	ctx, cancel := context.WithTimeout(t.Context(), testaid.Patience)
	cpp := exec.CommandContext(ctx, program, settings, symbols.Replace("$C45"), symbols.Replace("$C50"))
	stdout, err := cpp.StdoutPipe()
	testaid.Check(t, err)
	testaid.Check(t, cpp.Start())
	defer cpp.Wait() //nolint:errcheck // what it printed is the result
	defer cancel()
	lines := bufio.NewScanner(stdout)
	expect := func(wants ...string) {
		t.Helper()
		for _, want := range wants {
			if lines.Scan(); want == "logon" && lines.Text() != want {
				t.Fatalf("want a logon, got %q", lines.Text())
			}
			match(t, initiator.Parse(lines.Text()), want)
		}
	}

	firm := relayNext(t, front, v.fix)
	expect("logon", "35=8|150=0|442=3|44=1.10")
	testaid.Check(t, firm.CloseWrite()) // the engine hangs up, but the node is not told
	v.do(`{"type":"complex","firm":"RET","id":"x","origin":"customer","qty":3,"price":"-1.10","legs":[{"symbol":"$C45","side":"sell"},{"symbol":"$C50","side":"buy"}]}`)
	relayNext(t, front, startOutsider(t))
	relayNext(t, front, v.fix)
	expect("logon", "150=F|442=3|34=3|32=3|31=1.10|39=2", "442=2|55=$C45|54=1|14=3", "442=2|55=$C50|54=2|14=3")
}

// buildCpp keeps the program beside core, since compiling it takes longer than
// all of the other tests.
func buildCpp(t *testing.T) string {
	const source = "testdata/initiator.cpp"
	program := fmt.Sprintf("%s-initiator-%.6x", testaid.Program(t, "core"), sha256.Sum256(testaid.Must(os.ReadFile(source))))
	if _, err := os.Stat(program); err == nil {
		return program
	}
	fresh := fmt.Sprint(program, ".", os.Getpid())
	if out, err := exec.Command("g++", "-std=c++14", "-w", "-o", fresh, source, "-lquickfix", "-pthread").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	testaid.Check(t, os.Rename(fresh, program))
	return program
}

// relayNext joins the next connection to a node. It passes on a close by the
// node, and none by the firm.
func relayNext(t *testing.T, front net.Listener, address string) *net.TCPConn {
	testaid.Check(t, front.(*net.TCPListener).SetDeadline(time.Now().Add(testaid.Patience)))
	firm, err := front.(*net.TCPListener).AcceptTCP()
	testaid.Check(t, err)
	node, err := net.Dial("tcp", address)
	testaid.Check(t, err)
	t.Cleanup(func() { firm.Close(); node.Close() })
	go io.Copy(node, firm) //nolint:errcheck // either end may go
	go func() {
		_, _ = io.Copy(firm, node)
		firm.Close()
	}()
	return firm
}

// startOutsider returns the FIX address of a node that belongs to no cluster.
func startOutsider(t *testing.T) string {
	node, err := server.Start(server.Config{ID: "n9", Data: t.TempDir(), Listen: "127.0.0.1:0", Raft: "127.0.0.1:0", FIX: "127.0.0.1:0",
		WaitToJoin: true, Log: slog.New(slog.DiscardHandler)})
	testaid.Check(t, err)
	t.Cleanup(func() { node.Close() })
	return node.FIXAddress()
}
