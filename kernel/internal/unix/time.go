package unix

import (
	"math"

	"aviion/clock"
)

// Microsecond is the unit of dates.
const Microsecond = clock.Second / 1_000_000

// SplitTime splits microseconds into the seconds and the rest. A date that does not
// fit in 31 bits becomes the nearest that does.
func SplitTime(microseconds int64) (seconds, rest uint32) {
	microseconds = min(max(microseconds, 0), math.MaxInt32*1_000_000)
	return uint32(microseconds / 1_000_000), uint32(microseconds % 1_000_000)
}
