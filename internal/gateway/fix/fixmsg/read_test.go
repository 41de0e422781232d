package fixmsg

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/quickfixgo/quickfix"

	"strikebook/internal/sample"
	"strikebook/internal/sessions"
	"strikebook/protocol"
	"strikebook/state"
)

const (
	call45 = "XYZ270115C00045000"
	call50 = "XYZ270115C00050000"
	legs   = "555=2|600=" + call45 + "|624=1|600=" + call50 + "|623=2|624=2"
	terms  = "11=a|47=C|54=1|38=1|40=1|"
)

// message takes a MsgType, a bar, and a body.
func message(text string) []byte {
	msgType, body, _ := strings.Cut(text+"|", "|")
	return sealed("35=" + msgType + "|34=2|49=mm1-Desk|56=STRIKEBOOK|52=20270104-14:30:00|" + body)
}

var translations = map[string]string{
	"D|11=a|47=F|55=xyz   270115c00045000|54=2|38=10.00|40=2|44=1.500|59=4|9011=Y|9013=bd1": `{"type":"order","firm":"MM1","id":"a","origin":"broker_dealer","side":"sell","qty":10,"symbol":"XYZ270115C00045000","price":"1.50","tif":"fok","attributable":true,"solicited_by":"BD1"}`,
	"AB|11=a|47=M|54=1|38=3|40=2|44=0|18=G|9010=Y|9012=Y|" + legs:                           `"legs":[{"symbol":"XYZ270115C00045000","side":"buy","ratio":1},{"symbol":"XYZ270115C00050000","side":"sell","ratio":2}],"qty":3,"price":"0.00","aon":true,"coa":true,"booth":true}`,
	"AB|11=a|47=C|" + legs + "|54=2|38=3|40=2|44=0.40":                                      `"side":"sell","ratio":1},{"symbol":"XYZ270115C00050000","side":"buy","ratio":2}],"qty":3,"price":"-0.40"}`,
	"AC|11=b|41=a|54=2|38=4|40=2|44=-0.10|" + legs:                                          `{"type":"replace","firm":"MM1","id":"a","price":"0.10","qty":4}`,
	"G|11=b|41=a|55=XYZ|54=2|38=4|40=2|44=46":                                               `"price":"46.00","qty":4}`,

	"D|" + terms + "55=XYZ|200=202701|201=1|202=45":             call45,
	"D|" + terms + "55=XYZ|200=202705|201=0|202=45.125":         "XYZ270521P00045125",
	"D|" + terms + "55=XYZ|200=202701|205=8|461=OCASPS|202=45":  "XYZ270108C00045000",
	"D|" + terms + "55=XYZ|200=202701|541=20270122|201=1|202=1": "XYZ270122C00001000",
	"D|" + terms + "55=" + call45 + "|167=OPT|201=1|202=45":     call45,

	// A replace repeats the whole order.
	"G|11=b|41=a|55=XYZ|54=1|38=4|40=2|44=46|9011=Y|9013=BD1":       `"type":"replace"`,
	"AC|11=b|41=a|54=1|38=4|40=2|44=1|9010=Y|9011=Y|9012=Y|" + legs: `"type":"replace"`,

	"F|11=b|41=a":                   `{"type":"cancel","firm":"MM1","id":"a"}`,
	"q|11=m|530=2|55=xyz":           `{"type":"mass_cancel","firm":"MM1","class":"XYZ"}`,
	"H|11=a|54=1":                   `"action":"status","id":"a"}`,
	"Z|117=z|298=3|295=1|55=XYZ":    `"class":"XYZ","quotes_only":true}`,
	"S|117=r|131=7|133=-0.05|135=2": `"auction":7,"qty":2,"side":"sell","price":"-0.05"}`,
	"S|117=r|131=7|134=2|47=C":      `"auction":7,"qty":2,"origin":"customer","side":"buy"}`,
	// The QuoteID follows a nested group.
	"i|296=1|302=s|295=1|299=e|55=" + call45 + "|132=1|133=2|134=0|135=5|9021=1.99|9023=1|117=q": `"ask":"2.00","ask_qty":5,"penny_ask":"1.99","penny_ask_qty":1}`,
}

func TestMessagesBecomeCommands(t *testing.T) {
	for text, want := range translations {
		in, err := Read(message(text))
		if err != nil || in.Fault != nil || len(in.Commands) != 1 || in.Ref == "" {
			t.Fatalf("%s: %v, %+v", text, err, in.Fault)
		}
		if got := (&protocol.Command{Body: in.Commands[0].Body}).AppendJSON(nil); !bytes.Contains(got, []byte(want)) {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

// faults gives the tag that each message's reject must name.
var faults = map[string]int{
	"D|11=a|54=1|38=1|40=1|55=XYZ":                                       47,
	"D|" + terms + "55=XYZ|44=1":                                         44,
	"D|" + terms + "55=XYZ|99=1":                                         99,
	"D|" + terms + "55=XYZ|59=6":                                         59,
	"D|" + terms + "55=XYZ|55=ABC":                                       55,
	"D|" + terms + "55=XYZ|1=":                                           1,
	"D|" + terms + "55=XYZ|1=caf\xe9":                                    1,
	"D|" + terms + "55=XYZ|167=OPT":                                      541,
	"D|" + terms + "55=XYZ|201=1|202=45":                                 541,
	"D|" + terms + "55=XYZ|200=202701|202=45":                            201,
	"D|" + terms + "55=XYZ|200=202701|201=1":                             202,
	"D|" + terms + "55=XYZ|200=202713|201=1|202=45":                      200,
	"D|" + terms + "55=XYZ|541=21270115|201=1|202=45":                    541,
	"D|" + terms + "55=XYZ|200=202701|201=1|202=100000":                  202,
	"D|" + terms + "55=" + call45 + "|201=0":                             201,
	"D|" + terms + "55=" + call45 + "|200=202702":                        200,
	"D|" + terms + "55=" + call45 + "|167=CS":                            167,
	"D|11=a|47=C|54=1|38=1.5|40=1|55=XYZ":                                38,
	"D|11=a|47=C|54=1|38=18446744073709551617|40=1|55=XYZ":               38,
	"D|11=a|47=C|54=1|38=1|40=2|55=XYZ":                                  44,
	"D|11=a|47=C|54=1|38=1|40=2|44=1,50|55=XYZ":                          44,
	"D|11=" + strings.Repeat("x", 33) + "|47=C|54=1|38=1|40=1|55=XYZ":    11,
	"AB|" + terms + "555=3|600=XYZ|624=1":                                555,
	"AB|" + terms + "555=0":                                              555,
	"AB|" + terms + "555=2|600=XYZ|600=XYZ|624=1":                        624,
	"G|11=b|41=a|55=XYZ|54=1|38=1|40=1":                                  40,
	"q|11=m|530=2":                                                       311,
	"q|11=m|530=7|55=XYZ":                                                530,
	"q|11=m|530=7|54=1":                                                  54,
	"Z|117=z|298=1":                                                      295,
	"Z|117=z|298=4|295=1|55=XYZ":                                         298,
	"i|117=q|296=1|302=s|295=501" + strings.Repeat("|299=e|55=XYZ", 501): 295,
	"S|117=r|131=7|132=1|134=1|135=1":                                    135,
	"S|117=r|131=x|134=1":                                                131,
	"2|7=5|16=4":                                                         7,
	"A|98=0|108=30|141=Y":                                                141,
}

func TestAFaultNamesItsTagAndGivesNoCommand(t *testing.T) {
	for text, tag := range faults {
		in, err := Read(message(text))
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if in.Fault == nil || int(in.Fault.Tag) != tag || !strings.Contains(in.Fault.Text, strconv.Itoa(tag)) || len(in.Commands) > 0 {
			t.Errorf("%.80s: got %+v, want a fault in %d", text, in.Fault, tag)
		}
	}
}

func TestTheCodeAndTheSpecificationAgreeWithTheDictionary(t *testing.T) {
	source, _ := os.ReadFile("tags.go")
	tags := regexp.MustCompile(`tag(\w+) +quickfix.Tag = (\d+)`).FindAllStringSubmatch(string(source), -1)
	for _, tag := range tags {
		if def := dictionary().FieldTypeByName[tag[1]]; def == nil || strconv.Itoa(def.Tag()) != tag[2] {
			t.Errorf("the dictionary has no %s (%s)", tag[1], tag[2])
		}
	}
	spec, err := os.ReadFile("../../../../docs/fix.md")
	if err != nil || len(tags) == 0 {
		t.Fatal(err, len(tags))
	}
	for tag, def := range dictionary().FieldTypeByTag {
		if !regexp.MustCompile(fmt.Sprintf(`\b%d\b`, tag)).Match(spec) {
			t.Errorf("docs/fix.md leaves out %s (%d)", def.Name(), tag)
		}
	}
}

func TestTextCannotBreakOutOfItsField(t *testing.T) {
	w := Writer{Target: "BRK"}
	w.Write(1, &sessions.Message{Notice: string(LogoutNotice("a\x0135=D&36=1 é"))}, time.Now())
	if !bytes.Contains(w.Out, wire("|58=a?35=D&36=1 ?|10=")) {
		t.Errorf("got %q", w.Out)
	}
}

// FuzzTranslation sends messages, one a line, through a machine. All that they
// become must be fit for the journal, and all that comes back for the dictionary.
func FuzzTranslation(f *testing.F) {
	for text := range translations {
		f.Add("D|11=a|47=C|54=2|38=9|40=2|44=2.15|55=" + call45 + "\n" + text + "\n" + text)
	}
	for text := range faults {
		f.Add(text)
	}
	f.Add("AB|11=a|47=C|54=1|38=3|40=1|9010=Y|" + legs + "\nS|117=r|131=1|133=0.10|135=2\n1|112=&%\nq|11=m|530=7")
	market := sample.Market(protocol.DefaultStart.UTC())
	f.Fuzz(func(t *testing.T, script string) {
		m, via := state.New(), protocol.Via{Session: "MM1", Link: 1, In: 1}
		for i := range market {
			m.Apply(protocol.DefaultStart, &market[i])
		}
		apply := func(c protocol.Command) {
			c.Via.Session, c.Via.Link, c.Via.N, c.Via.In = via.Session, via.Link, via.N, via.In
			if via.N++; c.Validate() != nil {
				t.Fatalf("%s cannot be journaled: %v", c.AppendJSON(nil), c.Validate())
			}
			m.Apply(m.Time().Add(time.Second), &c)
		}
		say := func(action protocol.SessionAction, notice Notice) {
			apply(protocol.Command{Body: &protocol.Session{Firm: "MM1", Action: action, Notice: string(notice), Auctions: true}, Via: new(protocol.Via)})
		}
		say(protocol.SessionLogon, LogonNotice(LogonTerms{Interval: time.Second}))
		for text := range strings.Lines(script) {
			in, err := readAll(message(strings.TrimSuffix(text, "\n")))
			switch {
			case err != nil:
			case in.Fault != nil:
				say(protocol.SessionNotice, RejectNotice(in, in.Fault))
			case in.Type == TestRequest:
				say(protocol.SessionNotice, HeartbeatNotice(in.TestID))
			case in.Firm == "MM1":
				for _, c := range in.Commands {
					apply(c)
				}
			}
		}
		for _, out := range m.Sessions().View("MM1").Messages {
			checkOutgoing(t, &out)
		}
	})
}

func readAll(data []byte) (*Inbound, error) {
	frame, err := NewFrames(bytes.NewReader(data)).Next(MaxBodyBytes)
	if err != nil {
		return nil, err
	}
	return Read(frame)
}

// checkOutgoing reads a message as a stock initiator does.
func checkOutgoing(t *testing.T, out *sessions.Message) {
	w := Writer{Target: "MM1"}
	w.Rewrite(1, out, time.Now())
	frame, err := NewFrames(bytes.NewReader(w.Out)).Next(1 << 20)
	parsed := quickfix.NewMessage()
	if err == nil {
		err = quickfix.ParseMessageWithDataDictionary(parsed, bytes.NewBuffer(frame), nil, dictionary())
	}
	if err != nil {
		t.Fatalf("%q: %v", w.Out, err)
	}
	if rejection := validator().Validate(parsed); rejection != nil {
		t.Fatalf("%q: %v in tag %d", w.Out, rejection, *rejection.RefTagID())
	}
}
