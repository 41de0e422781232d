// Package fix tests the FIX door from outside: with a stock quickfixgo initiator,
// with QuickFIX C++, and with a bare socket for what no engine would send.
package fix
