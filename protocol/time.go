package protocol

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// Time is an instant, in nanoseconds since 1970 UTC.
type Time int64

// MaxTime is the start of the year 2200. Times are read only up to it, so a
// deadline added to one cannot overflow.
const MaxTime Time = 7_258_118_400 * Time(time.Second)

// TimeOf converts from the standard library's time.
func TimeOf(t time.Time) Time { return Time(t.UnixNano()) }

// ParseTime reads RFC 3339, which must name its zone.
func ParseTime(s string) (Time, error) {
	t, err := parseTime(s)
	if err != nil {
		return 0, fmt.Errorf("time %s %w", quoted(s), err)
	}
	return Time(t), nil
}

func parseTime(s string) (int64, error) {
	s = strings.Replace(strings.ToUpper(s), " ", "T", 1)
	t, err := time.Parse(time.RFC3339Nano, s)
	if err != nil {
		if _, err := time.Parse(time.RFC3339Nano, s+"Z"); err == nil {
			return 0, errors.New("has no zone; end it with Z for UTC, or with an offset such as -05:00")
		}
		return 0, errors.New("is not an RFC 3339 time such as 2027-01-04T14:30:00Z")
	}
	if t.Unix() < 0 || t.After(MaxTime.UTC()) {
		return 0, errors.New("is outside the years 1970 to 2199")
	}
	return t.UnixNano(), nil
}

// UTC converts to the standard library's time.
func (t Time) UTC() time.Time { return time.Unix(0, int64(t)).UTC() }

// Add returns the time d later.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub returns how long after u the time is.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }

// Date returns the time's date in UTC.
func (t Time) Date() Date { return Date(t / Time(day)) }

// String gives RFC 3339 in UTC.
func (t Time) String() string { return t.UTC().Format(time.RFC3339Nano) }

// MarshalText gives RFC 3339 in UTC.
func (t Time) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads RFC 3339.
func (t *Time) UnmarshalText(text []byte) (err error) {
	*t, err = ParseTime(string(text))
	return err
}

const (
	day           = 24 * time.Hour
	secondsPerDay = int64(day / time.Second)
)

// Date is a calendar day, counted from 1 January 1970.
type Date int64

// The dates that four digits of year can spell.
const (
	minDate Date = -719_528
	maxDate Date = 2_932_896
)

// ParseDate reads a date such as 2027-01-15.
func ParseDate(s string) (Date, error) {
	d, err := parseDate(s)
	if err != nil {
		return 0, fmt.Errorf("date %s %w", quoted(s), err)
	}
	return Date(d), nil
}

func parseDate(s string) (int64, error) {
	t, err := time.Parse(time.DateOnly, s)
	if err != nil {
		return 0, errors.New("is not a date written year-month-day, such as 2027-01-15")
	}
	return t.Unix() / secondsPerDay, nil
}

func (d Date) midnight() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// String gives year-month-day.
func (d Date) String() string { return d.midnight().Format(time.DateOnly) }

// MarshalText gives year-month-day.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads year-month-day.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDate(string(text))
	return err
}

func parseDuration(s string) (int64, error) {
	d, err := time.ParseDuration(strings.ToLower(strings.ReplaceAll(s, " ", "")))
	if err != nil {
		return 0, errors.New(`is not a duration with a unit, such as "500ms" or "1.5s", of under 290 years`)
	}
	return int64(d), nil
}
