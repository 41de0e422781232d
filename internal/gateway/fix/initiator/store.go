package initiator

import (
	"sync"

	"github.com/quickfixgo/quickfix"
)

// lockedStores makes memory stores that a sender and its session can share.
// quickfixgo answers a ResendRequest from its store with no lock that Send
// takes, and a map read beside a write ends the process.
type lockedStores struct{}

func (lockedStores) Create(id quickfix.SessionID) (quickfix.MessageStore, error) {
	store, err := quickfix.NewMemoryStoreFactory().Create(id)
	return &lockedStore{MessageStore: store}, err
}

// lockedStore guards all that Send touches: the outgoing messages and their number.
type lockedStore struct {
	quickfix.MessageStore
	mu sync.Mutex
}

func (s *lockedStore) NextSenderMsgSeqNum() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.MessageStore.NextSenderMsgSeqNum()
}

func (s *lockedStore) SaveMessageAndIncrNextSenderMsgSeqNum(number int, message []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.MessageStore.SaveMessageAndIncrNextSenderMsgSeqNum(number, message)
}

func (s *lockedStore) Reset() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.MessageStore.Reset()
}

func (s *lockedStore) GetMessages(first, last int) ([][]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.MessageStore.GetMessages(first, last)
}

// IterateMessages calls each outside the lock, since each takes one that Send holds.
func (s *lockedStore) IterateMessages(first, last int, each func([]byte) error) error {
	messages, err := s.GetMessages(first, last)
	for i := 0; i < len(messages) && err == nil; i++ {
		err = each(messages[i])
	}
	return err
}
