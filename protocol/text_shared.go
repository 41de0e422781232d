package protocol

// textTables has a table for each kind of text that is shared.
type textTables [sharedKinds]sharedTexts

func (t *textTables) canonical(raw []byte, kind *textKind) (string, error) {
	if kind.shared == notShared {
		return kind.canonical(string(raw))
	}
	return t[kind.shared].get(raw, kind)
}

// sharedTexts remembers the canonical spelling of texts that it has checked.
type sharedTexts struct {
	last  string
	known map[string]string
}

func (s *sharedTexts) get(raw []byte, kind *textKind) (string, error) {
	const maxKnown = 1 << 15
	if s.last == string(raw) && len(raw) > 0 {
		return s.last, nil
	}
	text, ok := s.known[string(raw)]
	if !ok {
		var err error
		if text, err = kind.canonical(string(raw)); err != nil {
			return "", err
		}
		if s.known == nil || len(s.known) == maxKnown {
			s.known = map[string]string{}
		}
		s.known[text] = text
	}
	s.last = text
	return text, nil
}
