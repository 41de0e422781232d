package protocol

// Reply answers one command.
type Reply struct {
	Seq    uint64
	Epoch  uint64
	Events []Event
	// Duplicate marks the answer to a repeat: the first reply, or as much of
	// it as is still kept.
	Duplicate bool
	// Error says why the command took no seq. A refusal by the rules is no
	// error: it is a rejected event.
	Error *Error
}

func (r *Reply) fields(f form) {
	f.count("seq", &r.Seq, optional)
	f.count("epoch", &r.Epoch, optional)
	f.flag("duplicate", &r.Duplicate, optional)
	object(f, "error", &r.Error, (*Error).fields)
	list(f, "events", &r.Events, unlimited, required, eventItem)
}

// Rejection returns the event by which the rules refused the command, or nil.
func (r *Reply) Rejection() *Event {
	for i := range r.Events {
		if r.Events[i].Kind == EventRejected {
			return &r.Events[i]
		}
	}
	return nil
}

func eventItem(e *Event, f form) {
	f.openObject()
	e.fields(f)
	f.close()
}
