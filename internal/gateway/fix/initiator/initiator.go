// Package initiator is a firm's end of a FIX session, for drills and tests. It
// is an ordinary quickfixgo initiator that validates all it receives against
// the published dictionary.
package initiator

import (
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/quickfixgo/quickfix"

	"strikebook/internal/gateway/fix/fixmsg"
)

// Config describes a session.
type Config struct {
	Sender    string
	Addresses []string          // tried in turn
	Logon     Message           // more fields for the Logon
	Settings  map[string]string // more of quickfixgo's
	// Receive gets each application message and Reject once, in sequence.
	Receive func(Message)
}

// Session is a running initiator.
type Session struct {
	id     quickfix.SessionID
	engine *quickfix.Initiator
	config Config

	mu       sync.Mutex
	address  string
	online   bool
	logons   int
	problems []string
}

// Start returns at once. The session connects, and reconnects, until Stop.
func Start(config Config) (*Session, error) {
	dictionary, err := os.CreateTemp("", "strikebook-fix44-*.xml") // quickfixgo reads it only from a file
	if err != nil {
		return nil, err
	}
	defer os.Remove(dictionary.Name())
	if _, err := dictionary.Write(fixmsg.Dictionary); errors.Join(err, dictionary.Close()) != nil {
		return nil, fmt.Errorf("cannot write %s", dictionary.Name())
	}
	s, settings := &Session{config: config}, quickfix.NewSettings()
	if s.id, err = settings.AddSession(config.settings(dictionary.Name())); err != nil {
		return nil, err
	}
	if s.engine, err = quickfix.NewInitiator(callbacks{s}, lockedStores{}, settings, callbacks{s}); err != nil {
		return nil, err
	}
	return s, s.engine.Start()
}

func (c *Config) settings(dictionary string) *quickfix.SessionSettings {
	values := map[string]string{
		"BeginString": "FIX.4.4", "SenderCompID": c.Sender, "TargetCompID": fixmsg.CompID, "DataDictionary": dictionary,
		"HeartBtInt": "30", "ReconnectInterval": "50ms",
		"SessionQualifier": rand.Text(), // sessions are registered for the whole process
	}
	for i, address := range c.Addresses {
		suffix := strings.TrimPrefix(strconv.Itoa(i), "0")
		values["SocketConnectHost"+suffix], values["SocketConnectPort"+suffix], _ = net.SplitHostPort(address)
	}
	maps.Copy(values, c.Settings)
	settings := quickfix.NewSessionSettings()
	for name, value := range values {
		settings.Set(name, value)
	}
	return settings
}

// Send numbers a message and keeps it. If the session is down, the exchange
// asks for it at the next logon.
func (s *Session) Send(m Message) error { return quickfix.SendToTarget(m.build(), s.id) }

// Stop logs out.
func (s *Session) Stop() { s.engine.Stop() }

// Address returns where the session is logged on, or nothing if it is not.
func (s *Session) Address() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.online {
		return ""
	}
	return s.address
}

// Logons returns how often the session has logged on.
func (s *Session) Logons() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.logons
}

// Problems lists what the engine has found wrong with the exchange's messages.
func (s *Session) Problems() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.problems)
}

// callbacks are what quickfixgo asks of an application and of a log.
type callbacks struct{ *Session }

func (c callbacks) locked(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
}

func (c callbacks) OnLogon(quickfix.SessionID) {
	c.locked(func() { c.online, c.logons = true, c.logons+1 })
}

func (c callbacks) OnLogout(quickfix.SessionID) { c.locked(func() { c.online = false }) }

func (c callbacks) ToAdmin(m *quickfix.Message, _ quickfix.SessionID) {
	switch msgType, _ := m.MsgType(); {
	case msgType == fixmsg.Logon:
		for _, f := range c.config.Logon {
			m.Body.SetString(f.Tag, f.Value)
		}
	case msgType == fixmsg.Reject, msgType == fixmsg.Logout && m.Body.Has(Text):
		c.locked(func() { c.problems = append(c.problems, Parse(m.String()).String()) })
	}
}

func (c callbacks) FromAdmin(m *quickfix.Message, _ quickfix.SessionID) quickfix.MessageRejectError {
	if m.IsMsgTypeOf(fixmsg.Reject) {
		c.config.Receive(Parse(m.String()))
	}
	return nil
}

func (c callbacks) FromApp(m *quickfix.Message, _ quickfix.SessionID) quickfix.MessageRejectError {
	c.config.Receive(Parse(m.String()))
	return nil
}

func (c callbacks) OnEventf(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if address, ok := strings.CutPrefix(text, "Connecting to: "); ok {
		c.locked(func() { c.address = address })
	} else if strings.Contains(text, "Parse Error") {
		c.locked(func() { c.problems = append(c.problems, text) })
	}
}

// OnOutgoing lets the engine's writer run. The engine spins until it has, and with
// a session to each core it would send one message a time slice.
func (callbacks) OnOutgoing([]byte) { runtime.Gosched() }

func (c callbacks) Create() (quickfix.Log, error)                             { return c, nil }
func (c callbacks) CreateSessionLog(quickfix.SessionID) (quickfix.Log, error) { return c, nil }
func (callbacks) OnCreate(quickfix.SessionID)                                 {}
func (callbacks) ToApp(*quickfix.Message, quickfix.SessionID) error           { return nil }
func (callbacks) OnIncoming([]byte)                                           {}
func (callbacks) OnEvent(string)                                              {}
