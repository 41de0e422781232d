package load

import (
	"strconv"
	"time"

	"strikebook/internal/cli"
)

// Millis is a measured time, which JSON gives in milliseconds.
type Millis time.Duration

// MarshalJSON writes milliseconds, to the microsecond.
func (m Millis) MarshalJSON() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(time.Duration(m).Microseconds())/1000, 'f', -1, 64), nil
}

func (m Millis) String() string { return cli.Duration(time.Duration(m)) }
