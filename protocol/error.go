package protocol

// Code names the cause of a refusal or an error, for programs.
type Code string

// Codes of a rejected event: the command took a seq, and the rules refused it.
const (
	CodeUnknownSymbol  Code = "unknown_symbol"
	CodeUnknownClass   Code = "unknown_class"
	CodeUnknownOrder   Code = "unknown_order"
	CodeUnknownAuction Code = "unknown_auction"
	CodeNotAppointed   Code = "not_appointed"
	CodeNotQualified   Code = "not_qualified"
	CodeNotEligible    Code = "not_eligible"
	CodeBadPrice       Code = "bad_price"
	CodeBadQuote       Code = "bad_quote"
	CodeBadOrder       Code = "bad_order"
	CodeBadIncrement   Code = "bad_increment"
	CodeBadLegs        Code = "bad_legs"
	CodeBadSetting     Code = "bad_setting"
	CodeBadDate        Code = "bad_date"
	CodeDuplicateID    Code = "duplicate_id"
	CodeCommitted      Code = "committed"
	CodeVertical       Code = "vertical"
	CodeTradeThrough   Code = "trade_through"
	CodeBookPriority   Code = "book_priority"
	CodeHalted         Code = "halted"
	CodeClosed         Code = "closed"
	CodeLimitReached   Code = "limit_reached" // the exchange holds as many of these as it may
	CodeVoided         Code = "voided"        // an operator struck the command out in a recovery
)

// Codes of an Error: the command took no seq, unless the error says Unknown.
const (
	CodeStreamConflict Code = "stream_conflict"
	CodeSequenceGap    Code = "sequence_gap"
	CodeTooManyStreams Code = "too_many_streams"
	CodeUnreadable     Code = "unreadable"
	CodeTooLarge       Code = "too_large"
	CodeUnauthorized   Code = "unauthorized"
	CodeForbidden      Code = "forbidden"
	CodeNotFound       Code = "not_found"
	CodeWrongMethod    Code = "wrong_method"
	CodeTimeout        Code = "timeout" // the request did not arrive whole in time
	CodeRateLimited    Code = "rate_limited"
	CodeOverloaded     Code = "overloaded"
	CodeNoLeader       Code = "no_leader"
	CodeUnavailable    Code = "unavailable"  // the node is stopping, or cannot serve this now
	CodeUnsupported    Code = "unsupported"  // not every member runs the rules version asked for
	CodeHistoryLost    Code = "history_lost" // a cursor or client is from beyond what a recovery kept
	CodeHistoryPruned  Code = "history_pruned"
	CodeConflict       Code = "conflict" // an operator's request does not fit the cluster's state
	CodeInternal       Code = "internal"
)

// Error says why a request was not carried out.
type Error struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
	// Unknown says that the command may have been applied all the same. It is
	// safe to send it again only with the same stream and n.
	Unknown bool `json:"outcome_unknown"`
}

func (e *Error) Error() string { return e.Message }

func (e *Error) fields(f form) {
	f.text("code", (*string)(&e.Code), nameText, required)
	f.text("message", &e.Message, messageText, required)
	f.flag("outcome_unknown", &e.Unknown, required)
}
