package initiator

import (
	"sync"
	"testing"

	"github.com/quickfixgo/quickfix"

	"strikebook/internal/testaid"
)

func TestMessagesCanBeSentDuringAResend(t *testing.T) {
	const count = 20_000
	store := testaid.Must(lockedStores{}.Create(quickfix.SessionID{}))
	var sender sync.WaitGroup
	defer sender.Wait()
	sender.Go(func() {
		for range count {
			if err := store.SaveMessageAndIncrNextSenderMsgSeqNum(store.NextSenderMsgSeqNum(), []byte("m")); err != nil {
				t.Error(err)
			}
		}
	})
	for last := 0; last < count && !t.Failed(); {
		first, resent := last+1, 0
		last = store.NextSenderMsgSeqNum() - 1
		testaid.Check(t, store.IterateMessages(first, last, func([]byte) error { resent++; return nil }))
		if resent != last-first+1 {
			t.Errorf("%d of messages %d to %d were resent", resent, first, last)
		}
	}
}
