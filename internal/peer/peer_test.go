package peer

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"

	"strikebook/internal/testaid"
)

// echo is a host that sends back what it gets.
type echo struct {
	id       string
	admitted atomic.Int32
	hungUp   chan string
	hanging  chan struct{}
}

func (e *echo) Self() Name       { return Name{Cluster: "c", ID: e.id, Disk: "d"} }
func (e *echo) HungUp(from Name) { e.hungUp <- from.ID }

func (e *echo) Admit(_, to Name) error {
	if to.ID != e.id {
		return errors.New("this is " + e.id)
	}
	e.admitted.Add(1)
	return nil
}

func (e *echo) ServeStream(_ Stream, conn net.Conn) {
	defer conn.Close()
	_, _ = io.Copy(conn, conn)
}

func (e *echo) Answer(ctx context.Context, _ bool, request []byte) []byte {
	if string(request) == "hang" {
		close(e.hanging)
		<-ctx.Done()
	}
	return request
}

type end struct {
	*Network
	host *echo
	name Name
}

func listen(t *testing.T, id string, cfg Config) end {
	t.Helper()
	var err error
	if cfg.Listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
		t.Fatal(err)
	}
	e := end{Network: New(cfg), host: &echo{id: id, hungUp: make(chan string, 8), hanging: make(chan struct{})}}
	e.name = e.host.Self()
	e.name.Address = e.Address()
	e.Serve(e.host)
	t.Cleanup(func() { _ = e.Close() })
	return e
}

func echoes(t *testing.T, from end, to Name, request []byte) {
	t.Helper()
	if answer, err := from.Call(t.Context(), to, request); err != nil || !bytes.Equal(answer, request) {
		t.Fatalf("%d bytes came back as %d, %v", len(request), len(answer), err)
	}
}

func notSent(t *testing.T, from end, to Name, phrase string) {
	t.Helper()
	if _, err := from.Call(t.Context(), to, []byte("x")); !errors.Is(err, ErrNotSent) || !strings.Contains(err.Error(), phrase) {
		t.Fatalf("got %v, want an unsent call that says %q", err, phrase)
	}
}

func TestCallsOfAnySizeShareOneConnection(t *testing.T) {
	a, b := listen(t, "a", Config{}), listen(t, "b", Config{})
	for _, size := range []int{0, 1, 1 << 10, MaxCargoBytes + 100} {
		echoes(t, a, b.name, bytes.Repeat([]byte{7}, size))
	}
	if n := b.host.admitted.Load(); n != 1 {
		t.Fatalf("they took %d connections", n)
	}
}

func TestAnErrorSaysWhetherTheRequestMayHaveArrived(t *testing.T) {
	a, b := listen(t, "a", Config{}), listen(t, "b", Config{})
	wrong := b.name
	wrong.ID = "z"
	notSent(t, a, wrong, "this is b")

	echoes(t, a, b.name, nil)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		<-b.host.hanging
		cancel()
	}()
	if _, err := a.Call(ctx, b.name, []byte("hang")); !errors.Is(err, context.Canceled) || errors.Is(err, ErrNotSent) {
		t.Fatalf("got %v", err)
	}
	if err := b.Close(); err != nil {
		t.Fatal(err)
	}
	notSent(t, a, b.name, "node b at")
}

func TestAPeerIsDialledWhereViaSays(t *testing.T) {
	b := listen(t, "b", Config{Advertise: "b.invalid:7001"})
	a := listen(t, "a", Config{Via: map[string]string{"b": b.cfg.Listener.Addr().String()}})
	echoes(t, a, b.name, []byte("x"))
}

func TestTheEndOfARaftConnectionIsTold(t *testing.T) {
	a, b := listen(t, "a", Config{}), listen(t, "b", Config{})
	if _, err := a.Dial(t.Context(), b.name, StreamRaft); err != nil {
		t.Fatal(err)
	}
	if err := a.Close(); err != nil || <-b.host.hungUp != "a" {
		t.Fatal(err)
	}
}

func TestAStrangerGetsNoStream(t *testing.T) {
	a, b := listen(t, "a", Config{}), listen(t, "b", Config{})
	b.name.Disk = ""
	if _, err := a.Dial(t.Context(), b.name, StreamHistory); err == nil || !strings.Contains(err.Error(), "stranger") {
		t.Fatalf("got %v", err)
	}
}

func TestWhatIsNoPeerLosesOnlyItsOwnConnection(t *testing.T) {
	a, b := listen(t, "a", Config{}), listen(t, "b", Config{})
	for _, garbage := range []string{"GET / HTTP/1.1\r\nHost: b\r\n\r\n", greeting + "\xff\xff\xff\xff", greeting + "\x00\x00\x00\x01\xc1"} {
		conn, err := net.Dial("tcp", b.Address())
		if err != nil {
			t.Fatal(err)
		}
		_, _ = io.WriteString(conn, garbage)
		if answer, _ := io.ReadAll(conn); len(answer) > 0 {
			t.Errorf("%q got %q", garbage, answer)
		}
		conn.Close()
	}
	echoes(t, a, b.name, []byte("x"))
}

func FuzzHandshake(f *testing.F) {
	var sound bytes.Buffer
	_ = sayHello(struct {
		io.Reader
		io.Writer
	}{strings.NewReader(""), &sound}, hello{To: Name{ID: "b", Disk: "d"}})
	f.Add(sound.Bytes())
	f.Add([]byte(greeting + "\x00\x00\x00\x05\xdf\xff\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, data []byte) {
		testaid.AllocatesLittle(t, len(data), func() {
			if h, err := hearHello(bytes.NewBuffer(bytes.Clone(data)), &echo{id: "b"}); err == nil && h.To.ID != "b" {
				t.Fatalf("it admitted %+v", h)
			}
		})
	})
}
