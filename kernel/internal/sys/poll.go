package sys

import (
	"aviion/clock"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

// PollFD is a struct pollfd.
type PollFD struct {
	FD            int
	Wanted, Found unix.PollEvents
}

// Poll is poll(2). The timeout is clock.Never for none.
func (t *Task) Poll(fds []PollFD, timeout clock.Ticks) (count uint32, _ error) {
	var on wait.Channel
	for i := range fds {
		p := &fds[i]
		if f, err := t.File(p.FD); err == nil {
			wanted := p.Wanted
			if wanted&unix.PollReadNormal != 0 {
				wanted |= unix.PollIn
			}
			ready, channels := f.Ops.Poll(wanted)
			if ready&unix.PollIn != 0 {
				ready |= unix.PollReadNormal
			}
			p.Found, on = ready&(p.Wanted|unix.PollError|unix.PollHangUp), on|channels
		} else if p.FD >= 0 {
			p.Found = unix.PollInvalid
		}
		if p.Found != 0 {
			count++
		}
	}
	return count, t.keepPolling(count, on, timeout)
}

// FDSet is an fd_set. It is nil if none was given.
type FDSet []uint32

// Select is select(2) on the first n descriptors of the sets for reading, for writing
// and for exceptions. It leaves in them those that are ready.
func (t *Task) Select(n int, sets [3]FDSet, timeout clock.Ticks) (count uint32, _ error) {
	var on wait.Channel
	for i, wanted := range [...]unix.PollEvents{unix.PollIn | unix.PollHangUp | unix.PollError, unix.PollOut | unix.PollError, 0} {
		for fd := range min(n, 32*len(sets[i])) {
			word, bit := &sets[i][fd/32], uint32(1)<<(fd%32)
			if *word&bit == 0 {
				continue
			}
			f, err := t.File(fd)
			if err != nil {
				return 0, err
			}
			if ready, channels := f.Ops.Poll(wanted); ready&wanted != 0 {
				count++
			} else {
				*word, on = *word&^bit, on|channels
			}
		}
	}
	return count, t.keepPolling(count, on, timeout)
}

// keepPolling blocks a call that found nothing, unless its time is up.
func (t *Task) keepPolling(found uint32, on wait.Channel, timeout clock.Ticks) error {
	now := t.Kernel.Clock.Now()
	t.Call.NoRestart = true
	switch {
	case found > 0 || timeout == 0 || t.Call.Expired(now):
		return nil
	case timeout != clock.Never && t.Call.Deadline == 0:
		t.Call.Deadline = now + timeout
	}
	return wait.On(on)
}
