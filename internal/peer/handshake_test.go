package peer

import (
	"fmt"
	"testing"

	"strikebook/internal/testaid"
)

// Releases mix during an upgrade, and a renamed field would silently read as zero.
func TestTheHandshakeKeepsItsWordsAndFields(t *testing.T) {
	words := fmt.Sprintf("words %q %q %q", greeting, StreamRaft, StreamHistory)
	testaid.Promised(t, "testdata/promised-handshake.txt", append(testaid.PackedFields[hello]("hello"), words))
}
