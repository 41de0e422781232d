// Package protocol defines what goes into the exchange and what comes out:
// commands, events, replies and views, the values that they are made of, and
// their JSON and msgpack forms.
//
// It checks form, never rules. A misspelt field or a symbol that is no symbol
// cannot be read, and is never journaled. A quantity of zero or a price off
// the increment reads well, and the exchange refuses it with an event.
//
// Its structs will gain fields, and its lists of words new words. So build
// values with field names, and let a switch on a word have a default.
//
// Each command and event lists its fields once, in a method named fields.
// Every reader and writer walks that list (see form.go), so the encodings
// cannot drift apart.
package protocol
