package main

import (
	"fmt"
	"runtime"
	"slices"
	"testing"

	"strikebook/internal/cli"
	"strikebook/internal/cli/clitest"
	"strikebook/internal/incident"
	"strikebook/internal/incident/story"
	"strikebook/internal/incident/whatif"
	"strikebook/internal/testaid"
	"strikebook/state"
)

func TestCommandsAndFlagsStayAsPromised(t *testing.T) {
	testaid.Promised(t, "testdata/promised-flags.txt", clitest.Surface(t, program))
}

func TestEveryCommandHasAnExampleThatParses(t *testing.T) { clitest.CheckExamples(t, program) }

func TestEveryCallInTheManualParses(t *testing.T) { clitest.CheckManual(t, program, "../..") }

func TestVersionNamesTheRulesAndFormats(t *testing.T) {
	says(t, output(t, "--version"), "replay devel", runtime.Version(), fmt.Sprint("rules ", state.SupportedRules), "formats data directory 1, snapshot 1")
	says(t, output(t, "--version", "--json"), `{"version":"devel","go":"`, `"platform":"`, fmt.Sprint(`"rules":`, state.SupportedRules),
		`"formats":{"backup_manifest":1,"data_directory":1,"extract":1,"history_stream":1,"segment":1,"snapshot":1}}`)
}

// Events and commands write themselves, and package protocol holds their fields.
func TestJSONFieldsStayAsPromised(t *testing.T) {
	testaid.Promised(t, "testdata/promised-json.txt", slices.Concat(
		testaid.JSONFields[story.Auction]("auction N"),
		testaid.JSONFields[incident.AuctionSummary]("auction"),
		testaid.JSONFields[story.Order]("order"),
		testaid.JSONFields[incident.State]("state"),
		testaid.JSONFields[whatif.Report]("whatif"),
		testaid.JSONFields[incident.Verification]("verify"),
		testaid.JSONFields[incident.Comparison]("diff"),
		testaid.JSONFields[incident.Extract]("extract"),
	))
}

func TestAURLInPlaceOfADirectorySaysHowToFetchTheHistory(t *testing.T) {
	fails(t, cli.ExitUsage, "core backup --to DIR", "order", "http://127.0.0.1:0", "BRK", "spread")
}
