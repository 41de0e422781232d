// Package properties tests what must hold for any sequence of commands.
//
// Most tests draw a random flow of every command type and check one property
// after each command. A failure is cut down to a few commands and printed as a
// command file, which replay run accepts. A plain go test tries a fixed few
// flows; this tries many new ones:
//
//	go test ./tests/properties -rapid.checks=2000 -rapid.seed=0 -timeout=2h
//
// and this fuzzes the machine with any command that passes validation:
//
//	go test ./tests/properties -run='^$' -fuzz=FuzzMachine -fuzztime=10m
//
// The checkers share no code with matching. They know the market from its
// events and views alone, and work the rules out naively.
package properties
