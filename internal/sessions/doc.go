// Package sessions is the part of the replicated state that lets any node take
// up a firm's session where another left it. Like the rest of the state it is a
// pure function of the journal. It knows nothing of FIX's syntax.
//
// It keeps four promises.
//
//   - A request is applied once. Each command says which of the firm's messages
//     brought it, so the session's incoming number moves in the same step as the
//     book. Beyond that, a firm's name for a request may not be used twice in a day.
//   - An outgoing number means one message. Reports are made and numbered here,
//     as events happen, and so are the door's own notices. A door only sends what
//     it finds in the outbox.
//   - One connection holds a session. A logon names a new link, and commands of
//     any other are turned away, however late a frozen node delivers them.
//   - A report waits for its firm. One that is made while the firm is away gets
//     its number at the next logon. One that the firm may not have read is queued
//     again when the numbers start over.
//
// Orders, reports and messages are never changed once made, and the slices that
// hold them only grow at one end and shrink at the other. So a door or a
// snapshot can keep what it was given while the machine goes on.
package sessions
