package fixmsg

import (
	"strconv"
	"time"

	"github.com/quickfixgo/quickfix"
)

// Values of SessionRejectReason (373).
const (
	requiredMissing = 1
	valueIncorrect  = 5
	compIDProblem   = 9
	sendingTimeOff  = 10
	groupOutOfOrder = 15
	otherProblem    = 99
)

// Values of BusinessRejectReason (380).
const (
	otherReason           = 0
	unsupportedType       = 3
	conditionallyRequired = 5
	notAuthorized         = 6
)

// maxTextLen keeps a notice, escaped, within what the journal takes.
const maxTextLen = 240

// Fault is why the door refuses a message, which then never reaches the rules.
type Fault struct {
	Business bool // it is answered by a BusinessMessageReject, and not a Reject
	Reason   int
	Tag      quickfix.Tag
	Text     string
}

// Forbidden is the fault of a request that the session may not make.
func Forbidden(text string) *Fault { return &Fault{Business: true, Reason: notAuthorized, Text: text} }

// Refused is the fault of a Logon that is sound, and is turned away.
func Refused(text string) *Fault { return &Fault{Reason: otherProblem, Text: text} }

// Untimely is the fault of a request that comes too late to be entered.
func Untimely(text string) *Fault { return &Fault{Business: true, Reason: otherReason, Text: text} }

// Backwards is the fault of a SequenceReset that would lower the numbers.
func Backwards(least uint64) *Fault {
	return &Fault{Reason: valueIncorrect, Tag: tagNewSeqNo, Text: nameOf(tagNewSeqNo) + " must be at least " + digits(least)}
}

// MaxClockSkew is how far a message's SendingTime may be from the node's clock.
const MaxClockSkew = 2 * time.Minute

// CheckHeader returns a fault that must end the connection, if the message has one.
func (in *Inbound) CheckHeader(sender string, now time.Time) *Fault {
	switch {
	case in.Target != CompID:
		return &Fault{Reason: compIDProblem, Tag: tagTargetCompID, Text: nameOf(tagTargetCompID) + " must be " + CompID}
	case in.Sender != sender:
		return &Fault{Reason: compIDProblem, Tag: tagSenderCompID, Text: nameOf(tagSenderCompID) + " must be " + sender + ", as at logon"}
	case (in.Fault == nil || !in.Sent.IsZero()) && now.Sub(in.Sent).Abs() > MaxClockSkew:
		return &Fault{Reason: sendingTimeOff, Tag: tagSendingTime,
			Text: nameOf(tagSendingTime) + " is over two minutes from the exchange's clock, which reads " + now.UTC().Format(timeLayout)}
	}
	return nil
}

// A Notice is a message of the door's own, in the form that the journal keeps.
type Notice string

func notice(msgType string) record { return record{}.with(tagMsgType, msgType) }

func (r record) withText(text string) record {
	return r.with(tagText, text[:min(len(text), maxTextLen)])
}

func (r record) notice() Notice { return Notice(r.String()) }

// LogonNotice accepts a logon, and repeats the choices that it made.
func LogonNotice(terms LogonTerms) Notice {
	yes := map[bool]string{true: "Y"}
	return notice(Logon).with(tagEncryptMethod, "0").with(tagHeartBtInt, digits(uint64(terms.Interval/time.Second))).
		with(tagResetSeqNumFlag, yes[terms.Reset]).with(tagCancelOnDisconnect, yes[terms.CancelOnDisconnect]).
		with(tagDropCopy, yes[terms.DropCopy]).with(tagAuctionNotices, yes[terms.Auctions]).notice()
}

// HeartbeatNotice answers the TestRequest of that id, or none.
func HeartbeatNotice(testID string) Notice {
	return notice(Heartbeat).with(tagTestReqID, testID).notice()
}

// TestNotice asks for a Heartbeat with that id.
func TestNotice(id string) Notice { return notice(TestRequest).with(tagTestReqID, id).notice() }

// ResendNotice asks for the firm's messages from a number on.
func ResendNotice(from uint64) Notice {
	return notice(ResendRequest).with(tagBeginSeqNo, digits(from)).with(tagEndSeqNo, "0").notice()
}

// LogoutNotice ends a session, and says why if text is not empty.
func LogoutNotice(text string) Notice { return notice(Logout).withText(text).notice() }

// NewsNotice tells the firm something that a person must act on.
func NewsNotice(headline, text string) Notice {
	return notice("B").with(tagHeadline, headline).with(tagNoLinesOfText, "1").withText(text).notice()
}

// RejectNotice refuses a message.
func RejectNotice(in *Inbound, fault *Fault) Notice {
	r := notice(Reject).with(tagSessionRejectReason, strconv.Itoa(fault.Reason))
	if fault.Business {
		r = notice(businessReject).with(tagBusinessRejectReason, strconv.Itoa(fault.Reason)).with(tagBusinessRejectRefID, in.Ref)
	} else if fault.Tag != 0 {
		r.with(tagRefTagID, strconv.Itoa(int(fault.Tag)))
	}
	return r.with(tagRefSeqNum, digits(in.Number)).with(tagRefMsgType, in.Type).withText(fault.Text).notice()
}

func digits(n uint64) string { return strconv.FormatUint(n, 10) }
