package history

import (
	"testing"

	"strikebook/internal/testaid"
)

// Nodes and tools of other releases read this, and a renamed field would
// silently read as zero. Its extent is also how a journal stores its holes.
func TestAVerdictKeepsItsFields(t *testing.T) {
	testaid.Promised(t, "testdata/promised-verdict.txt", testaid.PackedFields[verdict]("verdict"))
}
