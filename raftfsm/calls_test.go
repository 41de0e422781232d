package raftfsm

import (
	"fmt"
	"slices"
	"testing"

	"strikebook/internal/testaid"
)

func (c call[Q, A]) fields() []string {
	return append(testaid.PackedFields[Q](fmt.Sprintf("call %d asks", c)), testaid.PackedFields[outcome[A]](fmt.Sprintf("call %d gives", c))...)
}

// Releases mix during an upgrade, and a renamed field would silently read as zero.
func TestCallsKeepTheirNumbersAndFields(t *testing.T) {
	testaid.Promised(t, "testdata/promised-calls.txt", slices.Concat(
		callIntroduce.fields(), callAdopt.fields(), callReport.fields(), callForward.fields(), callReadIndex.fields(),
		callAdd.fields(), callRemove.fields(), callTransfer.fields(), callPrints.fields(), callTerm.fields(),
	))
}
