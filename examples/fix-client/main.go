// Command fix-client buys a call spread over FIX, and prints the reports.
//
// With "core dev" running, from the root of the repository:
//
//	go run ./examples/fix-client
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/quickfixgo/quickfix"

	"strikebook/internal/sample" // only for the symbols of the sample market
)

const settings = `
[SESSION]
BeginString=FIX.4.4
TargetCompID=STRIKEBOOK
HeartBtInt=30
ReconnectInterval=1
# This example keeps no sequence numbers between runs. A firm uses a file store, and leaves this out.
ResetOnLogon=Y
`

var (
	symbols    = sample.Symbols(time.Now())
	addresses  = flag.String("fix", "127.0.0.1:7201,127.0.0.1:7202,127.0.0.1:7203", "the nodes' FIX addresses")
	firm       = flag.String("firm", "BRK", "the SenderCompID")
	user       = flag.String("user", "", "the credential's name; its token is read from STRIKEBOOK_TOKEN")
	ca         = flag.String("ca", "", "the cluster's authority, a PEM file, to connect with TLS")
	dictionary = flag.String("dictionary", "docs/fix44.xml", "the data dictionary")
	buy        = flag.String("buy", symbols.Call45, "the series to buy")
	sell       = flag.String("sell", symbols.Call50, "the series to sell")
	price      = flag.String("price", "1.20", "the most to pay for one spread")
)

func main() {
	flag.Parse()
	if log.SetFlags(0); flag.NArg() > 0 {
		log.Fatal("fix-client takes only flags")
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	config, err := quickfix.ParseSettings(strings.NewReader(settingsText()))
	if err != nil {
		return err
	}
	app := &trader{loggedOn: make(chan quickfix.SessionID, 1), reports: make(chan *quickfix.Message, 1024)}
	engine, err := quickfix.NewInitiator(app, quickfix.NewMemoryStoreFactory(), config, quickfix.NewNullLogFactory())
	if err != nil {
		return err
	}
	if err := engine.Start(); err != nil {
		return err
	}
	defer engine.Stop()
	select {
	case session := <-app.loggedOn:
		return app.trade(session)
	case <-time.After(30 * time.Second):
		return errors.New("no node took the logon; is the cluster running, and are the addresses and the credential right?")
	}
}

func settingsText() string {
	text := fmt.Sprintf("%sSenderCompID=%s\nDataDictionary=%s\n", settings, *firm, *dictionary)
	for i, address := range strings.Split(*addresses, ",") {
		host, port, _ := net.SplitHostPort(address)
		suffix := strings.TrimPrefix(strconv.Itoa(i), "0")
		text += fmt.Sprintf("SocketConnectHost%s=%s\nSocketConnectPort%s=%s\n", suffix, host, suffix, port)
	}
	if *ca != "" {
		text += fmt.Sprintf("SocketUseSSL=Y\nSocketCAFile=%s\n", *ca)
	}
	return text
}

type trader struct {
	loggedOn chan quickfix.SessionID
	reports  chan *quickfix.Message
}

// trade sends an immediate-or-cancel order, and then asks for its status. The
// answer to that comes after all of the order's reports.
func (t *trader) trade(session quickfix.SessionID) error {
	id := strconv.FormatInt(time.Now().UnixMicro(), 36)
	order := message("AB", map[quickfix.Tag]string{11: id, 47: "C", 54: "1", 38: "2", 40: "2", 44: *price, 59: "3"})
	legs := quickfix.NewRepeatingGroup(555, quickfix.GroupTemplate{quickfix.GroupElement(600), quickfix.GroupElement(624)})
	legs.Add().SetString(600, *buy).SetString(624, "1")
	legs.Add().SetString(600, *sell).SetString(624, "2")
	order.Body.SetGroup(legs)
	status := message("H", map[quickfix.Tag]string{11: id, 54: "1"})
	if err := errors.Join(quickfix.SendToTarget(order, session), quickfix.SendToTarget(status, session)); err != nil {
		return err
	}
	kinds := map[string]string{"0": "accepted", "4": "cancelled", "8": "rejected", "F": "filled"}
	for report := range t.reports {
		get := func(tag quickfix.Tag) string { value, _ := report.Body.GetString(tag); return value }
		if earlier := get(11); earlier != id && earlier != "" {
			continue // the exchange repeats what an earlier run may have missed
		}
		switch get(150) {
		case "I":
			return nil
		case "F":
			fmt.Printf("filled    %s %s at %s, average %s, %s left\n", get(32), get(55), get(31), get(6), get(151))
		case "":
			return errors.New(get(58)) // a Reject or a BusinessMessageReject
		default:
			fmt.Println(strings.TrimSpace(fmt.Sprintf("%-9s %s", kinds[get(150)], get(58))))
		}
	}
	return nil
}

func message(msgType string, fields map[quickfix.Tag]string) *quickfix.Message {
	m := quickfix.NewMessage()
	m.Header.SetString(35, msgType)
	for tag, value := range fields {
		m.Body.SetString(tag, value)
	}
	return m
}

func (t *trader) OnLogon(session quickfix.SessionID) {
	select {
	case t.loggedOn <- session:
	default:
	}
}

func (t *trader) ToAdmin(m *quickfix.Message, _ quickfix.SessionID) {
	if m.IsMsgTypeOf("A") && *user != "" {
		m.Body.SetString(553, *user).SetString(554, os.Getenv("STRIKEBOOK_TOKEN"))
	}
}

func (t *trader) FromAdmin(m *quickfix.Message, _ quickfix.SessionID) quickfix.MessageRejectError {
	if m.IsMsgTypeOf("3") {
		t.reports <- m
	}
	return nil
}

func (t *trader) FromApp(m *quickfix.Message, _ quickfix.SessionID) quickfix.MessageRejectError {
	t.reports <- m
	return nil
}

func (*trader) OnCreate(quickfix.SessionID)                       {}
func (*trader) OnLogout(quickfix.SessionID)                       {}
func (*trader) ToApp(*quickfix.Message, quickfix.SessionID) error { return nil }
