package nvram

import "time"

// date is the calendar's registers, in BCD.
type date [7]uint8

// Their order.
const (
	second = iota
	minute
	hour
	weekday
	day
	month
	year
)

const (
	stopped    = 0x80 // in the seconds: the oscillator is off
	daySeconds = 24 * 60 * 60
	// century is how soon the calendar repeats: every fourth year is a leap year.
	century = 36525 * daySeconds
)

func dateOf(t time.Time) date {
	return date{
		toBCD(t.Second()), toBCD(t.Minute()), toBCD(t.Hour()), uint8(t.Weekday()) + 1,
		toBCD(t.Day()), toBCD(int(t.Month())), toBCD(t.Year() % 100),
	}
}

// after returns the date some seconds later. The weekday is a counter of its own.
func (d date) after(seconds int64) date {
	if seconds == 0 || d[second]&stopped != 0 {
		return d
	}
	from := time.Date(2000+fromBCD(d[year]), time.Month(fromBCD(d[month]&0x1f)), fromBCD(d[day]&0x3f),
		fromBCD(d[hour]&0x3f), fromBCD(d[minute]&0x7f), fromBCD(d[second]), 0, time.UTC).Unix()
	to := from + modulo(seconds, 7*century)
	epoch := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	later := dateOf(time.Unix(epoch+modulo(to-epoch, century), 0).UTC())
	later[weekday] = d[weekday]
	if to/daySeconds != from/daySeconds {
		later[weekday] = uint8(modulo(int64(d[weekday]&7)-1+to/daySeconds-from/daySeconds, 7)) + 1
	}
	return later
}

func modulo(a, b int64) int64 { return (a%b + b) % b }
func toBCD(n int) uint8       { return uint8(n/10<<4 | n%10) }
func fromBCD(b uint8) int     { return int(b>>4*10 + b&15) }
