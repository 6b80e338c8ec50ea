package kernel

import (
	"aviion/kernel/internal/abi"
)

// now returns the guest's date in Unix microseconds.
func (k *Kernel) now() int64 { return k.host.Now().UnixMicro() + k.timeShift }

func (c *Call) time() (uint32, error) { return c.two(timeval(c.k.now())) }

func (c *Call) gettimeofday() (uint32, error) {
	seconds, rest := timeval(c.k.now())
	if err := c.storeIfAsked(0, seconds, rest); err != nil {
		return 0, err
	}
	return 0, c.storeIfAsked(1, 0, 0)
}

func (c *Call) stime() (uint32, error) { return 0, c.setDate([]uint32{c.Args[0], 0}) }

func (c *Call) settimeofday() (uint32, error) {
	words, err := c.load(c.address(0), 2)
	if err != nil {
		return 0, err
	}
	return 0, c.setDate(words)
}

func (c *Call) setDate(words []uint32) error {
	if !c.Privileged() {
		return abi.EPERM
	}
	date, err := spanOf(words)
	if err == nil {
		c.k.timeShift += int64(date/microsecond) - c.k.now()
	}
	return err
}

func (k *Kernel) seconds() uint32 {
	seconds, _ := timeval(k.now())
	return seconds
}
