package state

import (
	"fmt"

	"strikebook/protocol"
)

// ApplyBatch applies the commands of one journal entry, given end to end as
// msgpack, all at one time. An epoch above the machine's begins before them.
//
// It calls each, if that is not nil, after every command, whether it took a seq
// or not. If each returns false the rest are left out. After an error the
// machine must not go on.
func (m *Machine) ApplyBatch(at protocol.Time, epoch uint64, packed []byte, each func(*Applied) bool) (err error) {
	if epoch > m.Epoch() {
		m.epochs = append(m.epochs, EpochStart{Epoch: epoch, After: m.seq})
	}
	for done := 0; len(packed) > 0; done += m.ahead.count {
		packed, err = m.ahead.read(packed)
		commands := m.ahead.commands[:m.ahead.count]
		m.exchange.Warm(commands)
		for i := range commands {
			// The members that journaled this could apply it. To refuse it here
			// would be to write a different history.
			if rules := RulesAskedFor(&commands[i]); rules > SupportedRules {
				return fmt.Errorf("seq %d raises the rules version to %d, and this version applies up to %d; upgrade", m.seq+1, rules, SupportedRules)
			}
			if a := m.apply(at, &commands[i], m.ahead.packed[i]); each != nil && !each(a) {
				return nil
			}
		}
		if err != nil {
			return fmt.Errorf("command %d of the entry cannot be read: %w", done+len(commands)+1, err)
		}
	}
	return nil
}

const commandsAhead = 32

// A readAhead holds an entry's next few commands, so that the exchange can
// fetch what they need together.
type readAhead struct {
	decoder  protocol.Decoder
	commands [commandsAhead]protocol.Command
	packed   [commandsAhead][]byte
	count    int
}

// read overwrites the commands. After an error it holds those before the bad one.
func (r *readAhead) read(data []byte) (rest []byte, err error) {
	r.decoder.Recycle()
	for r.count = 0; r.count < commandsAhead && len(data) > 0; r.count++ {
		if rest, err = r.decoder.Command(data, &r.commands[r.count]); err != nil {
			return nil, err
		}
		r.packed[r.count], data = data[:len(data)-len(rest)], rest
	}
	return data, nil
}
