package proc

import (
	"math"

	"aviion/clock"
	"aviion/kernel/internal/unix"
)

// ShortestInterval leaves a program time to do more than take a timer's signal.
const ShortestInterval = clock.Second / 1000

// TimerKind names an interval timer. As the kernel takes no time, the last two keep the same time.
type TimerKind uint32

// The kinds.
const (
	RealTimer TimerKind = iota
	VirtualTimer
	ProfileTimer

	timerKinds
)

// Valid reports whether there is such a timer.
func (k TimerKind) Valid() bool { return k < timerKinds }

// timer is due on the clock if it is the RealTimer, and otherwise on its process's
// used time. It is stopped if due is 0.
type timer struct {
	due      clock.Ticks `state:"due"`
	interval clock.Ticks `state:"interval"`
}

// expire reports whether the timer is due, and if so sets it going again.
func (t *timer) expire(now clock.Ticks) bool {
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

// TimerValue is a struct itimerval.
type TimerValue struct{ Interval, Left clock.Ticks }

func (p *Process) timeOf(kind TimerKind) clock.Ticks {
	if kind == RealTimer {
		return p.table.config.Clock.Now()
	}
	return p.Used
}

// Timer is getitimer(2).
func (p *Process) Timer(kind TimerKind) TimerValue {
	t, now := p.timers[kind], p.timeOf(kind)
	if t.due == 0 {
		return TimerValue{Interval: t.interval}
	}
	return TimerValue{t.interval, max(t.due, now+1) - now}
}

// SetTimer is setitimer(2).
func (p *Process) SetTimer(kind TimerKind, value TimerValue) {
	var t timer
	if value.Interval != 0 {
		t.interval = max(value.Interval, ShortestInterval)
	}
	if value.Left != 0 {
		t.due = p.timeOf(kind) + value.Left
		p.table.due = min(p.table.due, p.timeOf(RealTimer)+value.Left)
	}
	p.timers[kind] = t
}

// SetSampling starts or stops the calls of Task.Sample, one for each tick of used time.
func (p *Process) SetSampling(on bool) {
	const tick = clock.Second / TicksPerSecond
	p.sampler = timer{}
	if on {
		p.sampler = timer{due: (p.Used/tick + 1) * tick, interval: tick}
	}
}

// untilTimer returns how many instructions a process may run before a timer of its own is due.
func (p *Process) untilTimer() uint64 {
	least := uint64(math.MaxUint64)
	for _, due := range [...]clock.Ticks{p.timers[VirtualTimer].due, p.timers[ProfileTimer].due, p.sampler.due, p.cpuLimit.due} {
		if due != 0 {
			least = min(least, uint64(due-p.Used))
		}
	}
	return least
}

func (p *Process) charge(used clock.Ticks) {
	p.Used += used
	if p.timers[VirtualTimer].expire(p.Used) {
		p.Post(unix.SIGVTALRM)
	}
	if p.timers[ProfileTimer].expire(p.Used) {
		p.Post(unix.SIGPROF)
	}
	if p.cpuLimit.expire(p.Used) {
		p.exceededCPULimit()
	}
	if p.sampler.expire(p.Used) {
		p.table.Preempt()
		p.Task.Sample()
	}
}

// Due returns a time before which ExpireTimers has nothing to do.
func (t *Table) Due() clock.Ticks { return t.due }

// ExpireTimers acts on the alarms and deadlines that have come. Due will be no later than next.
func (t *Table) ExpireTimers(next clock.Ticks) {
	now := t.config.Clock.Now()
	t.due = next
	for _, p := range t.processes {
		alarm := &p.timers[RealTimer]
		if alarm.expire(now) {
			p.Post(unix.SIGALRM)
		}
		if p.Call.Expired(now) {
			p.waits = 0
		}
		for _, due := range [...]clock.Ticks{alarm.due, p.Call.Deadline} {
			if due > now {
				t.due = min(t.due, due)
			}
		}
	}
}

// NextWakeUp returns when an alarm or a deadline will next let a blocked process run.
// An alarm that would have no effect does not count, or it would hide a deadlock.
func (t *Table) NextWakeUp() clock.Ticks {
	next := clock.Never
	for _, p := range t.processes {
		if p.stopped || p.Call.InDriver() && p.signals.deliverable() != 0 {
			continue
		}
		if due := p.timers[RealTimer].due; due != 0 && p.signals.wouldAct(unix.SIGALRM) {
			next = min(next, due)
		}
		if p.Call.Deadline > t.config.Clock.Now() {
			next = min(next, p.Call.Deadline)
		}
	}
	return next
}
