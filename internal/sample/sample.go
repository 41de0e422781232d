// Package sample is the built-in sample market, and gentle trading on it. Both
// are command files, which say in their comments what each part shows.
package sample

import (
	_ "embed"
	"slices"
	"strings"
	"time"

	"strikebook/protocol"
)

// The sample's classes and firms.
const (
	Class      = "XYZ" // has the default rules, and auctions of three seconds
	PennyClass = "ABC" // has pennies, flashes, the group timer and price checks

	DPM         = "MM1"
	SecondMaker = "MM2"
	ThirdMaker  = "MM3"
	Broker      = "BRK" // has no orders in the sample
)

var (
	//go:embed market.jsonl
	marketFile string
	//go:embed round.jsonl
	roundFile string
)

// Market returns the commands that list and quote the sample market. They start
// no auction.
func Market(now time.Time) []protocol.Command {
	var commands []protocol.Command
	for _, line := range read("market.jsonl", marketFile, now) {
		commands = append(commands, line.Command)
	}
	return commands
}

// Series names some of Class's series.
type Series struct {
	Call45    string // quoted 2.00 to 2.20
	Call50    string // quoted 1.00 to 1.20; the spread of the two has no resting orders
	Call55    string // quoted 0.30 to 0.45
	Put45     string // quoted 0.85 to 1.00
	FarCall50 string // a month later; quoted 1.55 to 1.75
}

// Symbols returns the symbols that Market lists at that time.
func Symbols(now time.Time) Series {
	moved := moveExpiries(now).Replace
	return Series{
		Call45: moved("XYZ270115C00045000"), Call50: moved("XYZ270115C00050000"), Call55: moved("XYZ270115C00055000"),
		Put45: moved("XYZ270115P00045000"), FarCall50: moved("XYZ270219C00050000"),
	}
}

func read(name, text string, now time.Time) []protocol.Line {
	file, err := protocol.ReadFile(name, strings.NewReader(moveExpiries(now).Replace(text)))
	if err != nil {
		panic(err) // the files are part of the program, and a test reads them
	}
	return slices.Collect(file.Lines())
}

// moveExpiries puts the files' expiries in the next January and February that
// are over a week away. So the symbols change only once a year.
func moveExpiries(now time.Time) *strings.Replacer {
	year := now.UTC().Year()
	if thirdFriday(year, time.January).Before(now.AddDate(0, 0, 7)) {
		year++
	}
	const osiDate = "060102"
	return strings.NewReplacer(
		"270115", thirdFriday(year, time.January).Format(osiDate),
		"270219", thirdFriday(year, time.February).Format(osiDate),
	)
}

func thirdFriday(year int, month time.Month) time.Time {
	earliest := time.Date(year, month, 15, 0, 0, 0, 0, time.UTC)
	return earliest.AddDate(0, 0, int(time.Friday-earliest.Weekday()+7)%7)
}
