package kernel

import (
	"aviion/clock"
	"aviion/kernel/internal/abi"
)

type pollEvents uint16

const (
	pollIn      pollEvents = 0x01
	pollOut     pollEvents = 0x04
	pollError   pollEvents = 0x08
	pollHangUp  pollEvents = 0x10
	pollInvalid pollEvents = 0x20
)

// keepPolling blocks a poll or select that found nothing, unless its time is up.
func (c *Call) keepPolling(on waits, timeout clock.Ticks) error {
	switch c.timed = true; {
	case timeout == 0 || c.expired():
		return nil
	case timeout != clock.Never && c.deadline == 0:
		c.setDeadline(timeout)
	}
	return c.block(on)
}

func (c *Call) poll() (count uint32, _ error) {
	if c.Args[1] > maxOpenLimit {
		return 0, abi.EINVAL
	}
	// Each entry is a descriptor, and then the events wanted and found in one word.
	words, err := c.load(c.address(0), 2*int(c.Args[1]))
	if err != nil {
		return 0, err
	}
	var on waits
	for i := 0; i < len(words); i += 2 {
		fd, wanted, found := int(int32(words[i])), pollEvents(words[i+1]>>16), pollEvents(0)
		if f, err := c.p.file(fd); err == nil {
			ready, w := f.node.poll(c.k, wanted)
			found, on = ready&(wanted|pollError|pollHangUp), on|w
		} else if fd >= 0 {
			found = pollInvalid
		}
		if words[i+1] = uint32(wanted)<<16 | uint32(found); found != 0 {
			count++
		}
	}
	if count == 0 {
		timeout := clock.Never
		if c.signed(2) >= 0 {
			timeout = clock.Ticks(c.Args[2]) * 1000 * microsecond
		}
		if err := c.keepPolling(on, timeout); err != nil {
			return 0, err
		}
	}
	return count, c.store(c.address(0), words...)
}

func (c *Call) selectReady() (count uint32, err error) {
	if c.signed(0) < 0 {
		return 0, abi.EINVAL
	}
	timeout, err := c.selectTimeout()
	if err != nil {
		return 0, err
	}
	n := min(c.signed(0), c.p.openLimit())
	var sets [3][]uint32
	var on waits
	for i, wanted := range [...]pollEvents{pollIn | pollHangUp | pollError, pollOut | pollError, 0} {
		if c.Args[1+i] == 0 {
			continue
		}
		if sets[i], err = c.load(c.address(1+i), (n+31)/32); err != nil {
			return 0, err
		}
		for fd := range n {
			word, bit := &sets[i][fd/32], uint32(1)<<(fd%32)
			if *word&bit == 0 {
				continue
			}
			f, err := c.p.file(fd)
			if err != nil {
				return 0, err
			}
			if ready, w := f.node.poll(c.k, wanted); ready&wanted != 0 {
				count++
			} else {
				*word, on = *word&^bit, on|w
			}
		}
	}
	if count == 0 {
		err = c.keepPolling(on, timeout)
	}
	for i := 0; i < len(sets) && err == nil; i++ {
		err = c.storeIfAsked(1+i, sets[i]...)
	}
	return count, err
}

func (c *Call) selectTimeout() (clock.Ticks, error) {
	if c.Args[4] == 0 {
		return clock.Never, nil
	}
	words, err := c.load(c.address(4), 2)
	if err != nil {
		return 0, err
	}
	return spanOf(words)
}
