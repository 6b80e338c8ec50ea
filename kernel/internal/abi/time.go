package abi

import (
	"math"

	"aviion/clock"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/unix"
)

// spanOf reads a timeval.
func spanOf(words []uint32) (clock.Ticks, error) {
	if words[0] > math.MaxInt32 || words[1] >= 1_000_000 {
		return 0, unix.EINVAL
	}
	return clock.Ticks(words[0])*clock.Second + clock.Ticks(words[1])*unix.Microsecond, nil
}

func gettimeofday(c *Call) (uint32, error) {
	seconds, rest := unix.SplitTime(c.Kernel.Now())
	if err := c.StoreIfAsked(0, seconds, rest); err != nil {
		return 0, err
	}
	return 0, c.StoreIfAsked(1, 0, 0)
}

func settimeofday(c *Call) (uint32, error) {
	words, err := c.Load(0, 2)
	if err != nil {
		return 0, err
	}
	return 0, c.setDate(words)
}

func (c *Call) setDate(words []uint32) error {
	date, err := spanOf(words)
	if err != nil && c.Privileged() {
		return err
	}
	return c.SetDate(int64(date / unix.Microsecond))
}

// itimerval returns a timer's value as the guest has it, rounded up.
func itimerval(value proc.TimerValue) (words []uint32) {
	for _, span := range [...]clock.Ticks{value.Interval, value.Left} {
		seconds, rest := unix.SplitTime(int64((span + unix.Microsecond - 1) / unix.Microsecond))
		words = append(words, seconds, rest)
	}
	return words
}

func getitimer(c *Call) (uint32, error) {
	kind := proc.TimerKind(c.Args[0])
	if !kind.Valid() {
		return 0, unix.EINVAL
	}
	return 0, c.Store(1, itimerval(c.Timer(kind))...)
}

func setitimer(c *Call) (uint32, error) {
	kind := proc.TimerKind(c.Args[0])
	if !kind.Valid() {
		return 0, unix.EINVAL
	}
	old := c.Timer(kind)
	if c.Args[1] != 0 {
		words, err := c.Load(1, 4)
		if err != nil {
			return 0, err
		}
		interval, badInterval := spanOf(words)
		left, badLeft := spanOf(words[2:])
		if badInterval != nil || badLeft != nil {
			return 0, unix.EINVAL
		}
		c.SetTimer(kind, proc.TimerValue{Interval: interval, Left: left})
	}
	return 0, c.StoreIfAsked(2, itimerval(old)...)
}
