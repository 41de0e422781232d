// Package machines has what tests of the rules do to a state machine.
package machines

import (
	"bytes"
	"errors"
	"fmt"

	"strikebook/state"
)

// Save returns the machine's snapshot.
func Save(m *state.Machine) ([]byte, error) {
	var image bytes.Buffer
	_, err := m.Capture().WriteTo(&image)
	return image.Bytes(), err
}

// Restored returns the machine that m's snapshot loads as, having checked that
// it saves to the same bytes.
func Restored(m *state.Machine) (*state.Machine, error) {
	image, err := Save(m)
	if err != nil {
		return nil, err
	}
	restored, err := state.Load(bytes.NewReader(image))
	if err != nil {
		return nil, fmt.Errorf("the snapshot does not load: %w", err)
	}
	again, err := Save(restored)
	if err == nil && !bytes.Equal(image, again) {
		err = errors.New("the restored machine saves to different bytes")
	}
	return restored, err
}
