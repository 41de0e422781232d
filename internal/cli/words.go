package cli

import (
	"strconv"
	"time"
)

// Phrase joins the words that are not empty.
func Phrase(words ...string) (text string) {
	for _, word := range words {
		text += When(text != "" && word != "", " ") + word
	}
	return text
}

// When returns text if the condition holds, and otherwise nothing.
func When(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// Count writes a whole number with commas: 1,234,567.
func Count[N ~int | ~int64 | ~uint64](n N) string {
	s, first := strconv.FormatUint(uint64(n), 10), 0
	if n < 0 {
		s, first = strconv.FormatInt(int64(n), 10), 1
	}
	for i := len(s) - 3; i > first; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Plural counts a noun: "1 command", "2,000 commands".
func Plural[N ~int | ~int64 | ~uint64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Duration writes a measured time to three figures: 412ms, 1.25s.
func Duration(d time.Duration) string {
	unit := time.Duration(1)
	for d.Abs()/unit >= 1000 && unit < time.Second {
		unit *= 10
	}
	return d.Round(unit).String()
}
