package main

import (
	"fmt"
	"runtime"
	"testing"

	"strikebook/internal/cli/clitest"
	"strikebook/internal/testaid"
	"strikebook/state"
)

func TestCommandsAndFlagsStayAsPromised(t *testing.T) {
	testaid.Promised(t, "testdata/promised-flags.txt", clitest.Surface(t, program))
}

func TestEveryCommandHasAnExampleThatParses(t *testing.T) { clitest.CheckExamples(t, program) }

func TestVersionNamesTheRulesAndFormats(t *testing.T) {
	says(t, output(t, "--version"), "replay devel", runtime.Version(), fmt.Sprint("rules ", state.SupportedRules), "formats data directory 1, snapshot 1")
	says(t, output(t, "--version", "--json"), `{"version":"devel","go":"`, `"platform":"`, `"rules":1,"formats":{"backup_manifest":1,"data_directory":1,"extract":1,"history_stream":1,"segment":1,"snapshot":1}}`)
}
