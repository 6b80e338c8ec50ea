package abi

import (
	"math"

	"aviion/clock"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/unix"
)

// TimeFormat is the layout of a timeval or a timespec. The zero value is a timeval of two words.
type TimeFormat struct {
	Wide bool // the seconds take two words, and a word of padding ends the structure
	Nano bool // the fraction is in nanoseconds
}

// Size returns the length of the structure in words.
func (f TimeFormat) Size() int {
	if f.Wide {
		return 4
	}
	return 2
}

// Span decodes a length of time, which it rounds up to microseconds.
func (f TimeFormat) Span(words []uint32) (clock.Ticks, error) {
	seconds, fraction, perMicrosecond := words[0], words[1], uint32(1)
	if f.Wide {
		seconds, fraction = uint32(min(uint64(words[0])<<32|uint64(words[1]), math.MaxInt32)), words[2]
	}
	if f.Nano {
		perMicrosecond = 1000
	}
	if words[0] > math.MaxInt32 || fraction >= 1_000_000*perMicrosecond {
		return 0, unix.EINVAL
	}
	return clock.Ticks(seconds)*clock.Second + clock.Ticks((fraction+perMicrosecond-1)/perMicrosecond)*unix.Microsecond, nil
}

// Date encodes a number of microseconds.
func (f TimeFormat) Date(microseconds int64) []uint32 {
	seconds, fraction := unix.SplitTime(microseconds)
	if f.Nano {
		fraction *= 1000
	}
	if f.Wide {
		return []uint32{0, seconds, fraction, 0}
	}
	return []uint32{seconds, fraction}
}

// Words encodes a length of time, rounded up.
func (f TimeFormat) Words(span clock.Ticks) []uint32 {
	return f.Date(int64((span + unix.Microsecond - 1) / unix.Microsecond))
}

// Load reads the length of time that an argument points to.
func (f TimeFormat) Load(c *Call, arg int) (clock.Ticks, error) {
	words, err := c.Load(arg, f.Size())
	if err != nil {
		return 0, err
	}
	return f.Span(words)
}

// Timeout is Load for a pointer that may be null, which means clock.Never.
func (f TimeFormat) Timeout(c *Call, arg int) (clock.Ticks, error) {
	if c.Args[arg] == 0 {
		return clock.Never, nil
	}
	return f.Load(c, arg)
}

// Calls returns the generic calls that take times, with no numbers.
func (f TimeFormat) Calls() []Row {
	return []Row{
		{0, "getitimer", "which value:x", "", f.getitimer},
		{0, "gettimeofday", "time:x zone:x", "", f.gettimeofday},
		{0, "select", "count read:x write:x except:x timeout:x", "", f.Select},
		{0, "setitimer", "which value:x old:x", "", f.setitimer},
		{0, "settimeofday", "time:x zone:x", gapOwnDate, f.settimeofday},
	}
}

const gapOwnDate = "Changes what programs are told, not the host's date or the times of files."

func (f TimeFormat) gettimeofday(c *Call) (uint32, error) {
	if err := c.StoreIfAsked(0, f.Date(c.Kernel.Now())...); err != nil {
		return 0, err
	}
	return 0, c.StoreIfAsked(1, 0, 0)
}

func (f TimeFormat) settimeofday(c *Call) (uint32, error) {
	words, err := c.Load(0, f.Size())
	if err != nil {
		return 0, err
	}
	return 0, f.setDate(c, words)
}

func (f TimeFormat) setDate(c *Call, words []uint32) error {
	date, err := f.Span(words)
	if err != nil && c.Privileged() {
		return err
	}
	return c.SetDate(int64(date / unix.Microsecond))
}

func (f TimeFormat) itimerval(value proc.TimerValue) []uint32 {
	return append(f.Words(value.Interval), f.Words(value.Left)...)
}

func (f TimeFormat) getitimer(c *Call) (uint32, error) {
	kind := proc.TimerKind(c.Args[0])
	if !kind.Valid() {
		return 0, unix.EINVAL
	}
	return 0, c.Store(1, f.itimerval(c.Timer(kind))...)
}

func (f TimeFormat) setitimer(c *Call) (uint32, error) {
	kind := proc.TimerKind(c.Args[0])
	if !kind.Valid() {
		return 0, unix.EINVAL
	}
	old := c.Timer(kind)
	if c.Args[1] != 0 {
		words, err := c.Load(1, 2*f.Size())
		if err != nil {
			return 0, err
		}
		interval, badInterval := f.Span(words)
		left, badLeft := f.Span(words[f.Size():])
		if badInterval != nil || badLeft != nil {
			return 0, unix.EINVAL
		}
		c.SetTimer(kind, proc.TimerValue{Interval: interval, Left: left})
	}
	return 0, c.StoreIfAsked(2, f.itimerval(old)...)
}
