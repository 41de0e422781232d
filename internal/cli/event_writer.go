package cli

import (
	"bufio"
	"io"

	"strikebook/protocol"
)

// EventWriter prints events one a line, as text or as JSON. It buffers, so the
// caller must call Flush.
type EventWriter struct {
	w      *bufio.Writer
	asJSON bool
}

// NewEventWriter returns a writer of events to w.
func NewEventWriter(w io.Writer, asJSON bool) *EventWriter {
	return &EventWriter{w: bufio.NewWriterSize(w, 64<<10), asJSON: asJSON}
}

// Write prints the events.
func (w *EventWriter) Write(events ...protocol.Event) error {
	for i := range events {
		line := w.w.AvailableBuffer()
		if w.asJSON {
			line = events[i].AppendJSON(line)
		} else {
			line = append(line, EventLine(&events[i])...)
		}
		if _, err := w.w.Write(append(line, '\n')); err != nil {
			return err
		}
	}
	return nil
}

// Flush writes out what is buffered.
func (w *EventWriter) Flush() error { return w.w.Flush() }
