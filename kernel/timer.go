package kernel

import (
	"math"

	"aviion/clock"
	"aviion/kernel/internal/abi"
)

const (
	microsecond = clock.Second / 1_000_000
	// ticksPerSecond is CLK_TCK, the unit of times.
	ticksPerSecond = 100
	// shortestInterval leaves a program time to do more than take the timer's signal.
	shortestInterval = clock.Second / 1000
)

// The interval timers. As the kernel takes no time, the last two keep the same.
const (
	timerReal = iota
	timerVirtual
	timerProfile
	timerKinds
)

// intervalTimer is due on the clock if it is timerReal, and otherwise on its
// process's used time. It is stopped if due is 0.
type intervalTimer struct {
	due      clock.Ticks `state:"due"`
	interval clock.Ticks `state:"interval"`
}

// expire reports whether the timer is due, and if so sets it going again.
func (t *intervalTimer) expire(now clock.Ticks) bool {
	if t.due == 0 || t.due > now {
		return false
	}
	if t.interval == 0 {
		t.due = 0
	} else {
		t.due = now + t.interval - (now-t.due)%t.interval
	}
	return true
}

// untilTimer returns how many instructions a process may run before a timer
// of its own is due.
func (p *process) untilTimer() uint64 {
	least := uint64(math.MaxUint64)
	for _, t := range [...]intervalTimer{p.timers[timerVirtual], p.timers[timerProfile], p.profile.timer} {
		if t.due != 0 {
			least = min(least, uint64(t.due-p.used))
		}
	}
	return least
}

func (k *Kernel) charge(p *process, used clock.Ticks) {
	p.used += used
	if p.timers[timerVirtual].expire(p.used) {
		k.post(p, abi.SIGVTALRM)
	}
	if p.timers[timerProfile].expire(p.used) {
		k.post(p, abi.SIGPROF)
	}
	if p.profile.timer.expire(p.used) {
		k.sample(p)
	}
}

// expireTimers acts on the time-outs that are due, and reports whether any were.
func (k *Kernel) expireTimers() bool {
	now := k.clock.Now()
	if now < k.due {
		return false
	}
	if now >= k.nextPoll {
		if k.nextPoll = now + pollInterval; k.wantsInput() {
			k.lookForInput()
		}
	}
	if now >= k.nextSync {
		k.nextSync = now + syncInterval
		k.syncFiles()
	}
	k.due = k.nextPoll
	for _, p := range k.processes {
		alarm := &p.timers[timerReal]
		if alarm.expire(now) {
			k.post(p, abi.SIGALRM)
		}
		if p.call.expired() {
			p.waits = 0
		}
		for _, due := range [...]clock.Ticks{alarm.due, p.call.deadline} {
			if due > now {
				k.due = min(k.due, due)
			}
		}
	}
	return true
}

// nextWakeUp returns when a time-out will next let a blocked process run. An
// alarm that nobody heeds does not count, or it would hide a deadlock.
func (k *Kernel) nextWakeUp() clock.Ticks {
	next := clock.Never
	for _, p := range k.processes {
		if p.stopped || p.call.inDriver() && p.signals.deliverable() != 0 {
			continue
		}
		if due := p.timers[timerReal].due; due != 0 && p.signals.heeds(abi.SIGALRM) {
			next = min(next, due)
		}
		if p.call.deadline > k.clock.Now() {
			next = min(next, p.call.deadline)
		}
	}
	return next
}

// spanOf reads a timeval.
func spanOf(words []uint32) (clock.Ticks, error) {
	if words[0] > math.MaxInt32 || words[1] >= 1_000_000 {
		return 0, abi.EINVAL
	}
	return clock.Ticks(words[0])*clock.Second + clock.Ticks(words[1])*microsecond, nil
}

// timeval splits microseconds into the seconds and the rest. Dates that do not
// fit are pinned to the nearest that does.
func timeval(microseconds int64) (seconds, rest uint32) {
	microseconds = min(max(microseconds, 0), math.MaxInt32*1_000_000)
	return uint32(microseconds / 1_000_000), uint32(microseconds % 1_000_000)
}

func clockTicks(t clock.Ticks) uint32 { return uint32(t / (clock.Second / ticksPerSecond)) }

// timer returns the timer that the first argument names, what it is set to, and its present time.
func (c *Call) timer() (t *intervalTimer, setting []uint32, now clock.Ticks, err error) {
	if c.Args[0] >= timerKinds {
		return nil, nil, 0, abi.EINVAL
	}
	if t, now = &c.p.timers[c.Args[0]], c.p.used; c.Args[0] == timerReal {
		now = c.k.clock.Now()
	}
	left := clock.Ticks(0)
	if t.due != 0 {
		left = max(t.due, now+1) - now
	}
	for _, span := range [...]clock.Ticks{t.interval, left} {
		seconds, rest := timeval(int64((span + microsecond - 1) / microsecond))
		setting = append(setting, seconds, rest)
	}
	return t, setting, now, nil
}

func (c *Call) getitimer() (uint32, error) {
	_, setting, _, err := c.timer()
	if err != nil {
		return 0, err
	}
	return 0, c.store(c.address(1), setting...)
}

func (c *Call) setitimer() (uint32, error) {
	t, old, now, err := c.timer()
	if err != nil {
		return 0, err
	}
	if c.Args[1] != 0 {
		words, err := c.load(c.address(1), 4)
		if err != nil {
			return 0, err
		}
		interval, badInterval := spanOf(words)
		value, badValue := spanOf(words[2:])
		if badInterval != nil || badValue != nil {
			return 0, abi.EINVAL
		}
		if *t = (intervalTimer{}); interval != 0 {
			t.interval = max(interval, shortestInterval)
		}
		if value != 0 {
			t.due, c.k.due = now+value, min(c.k.due, c.k.clock.Now()+value)
		}
	}
	return 0, c.storeIfAsked(2, old...)
}

func (c *Call) times() (uint32, error) {
	return clockTicks(c.k.clock.Now()), c.store(c.address(0), clockTicks(c.p.used), 0, clockTicks(c.p.childrenUsed), 0)
}
