package fixmsg

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/quickfixgo/quickfix"

	"strikebook/protocol"
)

// Inbound is a message from a firm, checked and translated.
type Inbound struct {
	Type           string
	Number         uint64
	Sender, Target string
	Firm           string // that Sender names
	Sent           time.Time
	PossDup        bool
	Bytes          int

	// Fault says why the message is refused. Only the fields above are then sure.
	Fault *Fault

	// Of an order, a quote or the like. Each command has a Via, for the door to complete.
	Commands []protocol.Command
	Ref      string // the firm's name for the request

	// Of session-level messages.
	Terms      LogonTerms
	TestID     string
	Text       string
	Begin, End uint64 // of a ResendRequest; an End of 0 means all
	NewNumber  uint64 // of a SequenceReset
	GapFill    bool
}

// LogonTerms is what a Logon asks for.
type LogonTerms struct {
	Interval           time.Duration
	Username, Password string

	Reset, DropCopy, Auctions, CancelOnDisconnect bool
}

// Limits on a session's terms.
const (
	maxHeartbeatSeconds = 3600
	maxCompIDLen        = 32
	maxTestIDLen        = 128
)

// Read takes a frame that Frames gave. It fails, with Garbled, only if the
// message has no place in a sequence; any other fault is the Inbound's.
func Read(frame []byte) (*Inbound, error) {
	message := quickfix.NewMessage()
	if err := quickfix.ParseMessage(message, bytes.NewBuffer(frame)); err != nil {
		return nil, garbled("%v", err)
	}
	in := &Inbound{Bytes: len(frame)}
	header, body := fields{&message.Header.FieldMap, in}, fields{&message.Body.FieldMap, in}
	if in.Type, in.Number = header.printable(tagMsgType, 8), header.count(tagMsgSeqNum); in.Type == "" || in.Number == 0 {
		return nil, garbled("it needs a MsgType (35), and a MsgSeqNum (34) from 1")
	}
	in.Sender, in.Target = header.printable(tagSenderCompID, maxCompIDLen), header.text(tagTargetCompID)
	in.Sent, in.PossDup, in.GapFill = header.time(tagSendingTime), header.flag(tagPossDupFlag), body.flag(tagGapFillFlag)
	if in.validate(message); in.Fault != nil {
		return in, nil
	}
	name, _, _ := strings.Cut(in.Sender, "-")
	var err error
	if in.Firm, err = protocol.ParseFirm(name); err != nil {
		header.wrong(tagSenderCompID, "must be a firm, or a firm, a hyphen and any name: %v", err)
	}
	if translate := translators[in.Type]; translate != nil {
		translate(body)
		in.finish(header.flag(tagPossResend))
	} else {
		in.readSessionLevel(body)
	}
	return in, nil
}

var translators = map[string]func(fields){
	"D": newOrder, "AB": newMultileg, "F": cancel, "G": replaceOrder, "AC": replaceMultileg,
	"q": massCancel, "H": orderStatus, "i": massQuote, "Z": quoteCancel, "S": respond,
}

func (in *Inbound) validate(message *quickfix.Message) {
	if translators[in.Type] == nil && !isSessionLevel(in.Type) && in.Type != businessReject {
		in.Fault = &Fault{Business: true, Reason: unsupportedType, Text: fmt.Sprintf("%s %s is not one that the exchange takes", nameOf(tagMsgType), in.Type)}
		return
	}
	rejection := validator().Validate(message)
	if rejection == nil {
		return
	}
	tag := *cmp.Or(rejection.RefTagID(), new(tagMsgType))
	in.Fault = &Fault{Reason: rejection.RejectReason(), Tag: tag, Text: nameOf(tag) + ": " + rejection.Error()}
}

func isSessionLevel(msgType string) bool {
	switch msgType {
	case Heartbeat, TestRequest, ResendRequest, Reject, SequenceReset, Logout, Logon:
		return true
	}
	return false
}

func (in *Inbound) readSessionLevel(body fields) {
	in.TestID, in.Text = body.printable(tagTestReqID, maxTestIDLen), body.text(tagText)
	switch in.Type {
	case ResendRequest:
		if in.Begin, in.End = body.count(tagBeginSeqNo), body.count(tagEndSeqNo); in.Begin == 0 || in.End != 0 && in.End < in.Begin {
			body.wrong(tagBeginSeqNo, "must be from 1 to %s, which is 0 for no end", nameOf(tagEndSeqNo))
		}
	case SequenceReset:
		in.NewNumber = body.count(tagNewSeqNo)
	case Logon:
		seconds := body.count(tagHeartBtInt)
		if seconds < 1 || seconds > maxHeartbeatSeconds {
			body.wrong(tagHeartBtInt, "must be 1 to %d seconds", maxHeartbeatSeconds)
		}
		in.Terms = LogonTerms{
			Interval: time.Duration(seconds) * time.Second, Username: body.text(tagUsername), Password: body.text(tagPassword),
			Reset: body.flag(tagResetSeqNumFlag), DropCopy: body.flag(tagDropCopy),
			Auctions: body.flag(tagAuctionNotices), CancelOnDisconnect: body.flag(tagCancelOnDisconnect),
		}
		if in.Terms.Reset && in.Number != 1 {
			body.wrong(tagResetSeqNumFlag, "needs %s 1", nameOf(tagMsgSeqNum))
		}
	}
}

func (in *Inbound) add(body protocol.Body, via protocol.Via) {
	in.Commands = append(in.Commands, protocol.Command{Body: body, Via: &via})
}

// finish ties a request's commands together, or drops them all for a fault in one.
func (in *Inbound) finish(again bool) {
	if in.Fault != nil {
		in.Commands = nil
	}
	for i := range in.Commands {
		via := in.Commands[i].Via
		via.Ref, via.Again, via.More = in.Ref, again, i < len(in.Commands)-1
	}
}
