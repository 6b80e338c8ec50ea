package openbsd

import (
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

func (r release) timeCalls() []abi.Row {
	return []abi.Row{
		abi.NewRow("clock_getres", "clock time:x", "", r.clockGetres),
		abi.NewRow("clock_gettime", "clock time:x", "", r.clockGettime),
		abi.NewRow("nanosleep", "time:x left:x", "", r.nanosleep),
		abi.NewRow("ppoll", "fds:x count timeout:x mask:x", "", withMask(3, r.ppoll)),
		abi.NewRow("pselect", "count read:x write:x except:x timeout:x mask:x", "", withMask(5, r.timespec.Select)),
	}
}

// readClock returns the microseconds on the clock that the first argument names.
func readClock(c *abi.Call) (int64, error) {
	const realTime, processTime, monotonic, threadTime, upTime, bootTime = 0, 2, 3, 4, 5, 6
	switch c.Args[0] {
	case realTime:
		return c.Kernel.Now(), nil
	case processTime, threadTime:
		return int64(c.Used / unix.Microsecond), nil
	case monotonic, upTime, bootTime:
		return int64(c.Kernel.Clock.Now() / unix.Microsecond), nil
	default:
		return 0, unix.EINVAL
	}
}

func (r release) clockGettime(c *abi.Call) (uint32, error) {
	now, err := readClock(c)
	if err != nil {
		return 0, err
	}
	return 0, c.Store(1, r.timespec.Date(now)...)
}

func (r release) clockGetres(c *abi.Call) (uint32, error) {
	if _, err := readClock(c); err != nil {
		return 0, err
	}
	return 0, c.StoreIfAsked(1, r.timespec.Date(1)...)
}

// nanosleep stores the time left whenever it is woken, since a signal may then end it.
func (r release) nanosleep(c *abi.Call) (_ uint32, err error) {
	span := c.Call.Deadline // the request may have been overwritten by the time left
	if span == 0 {
		if span, err = r.timespec.Load(c, 0); err != nil {
			return 0, err
		}
	}
	_, blocked := c.Poll(nil, span)
	now := c.Kernel.Clock.Now()
	if err := c.StoreIfAsked(1, r.timespec.Words(max(c.Call.Deadline, now)-now)...); err != nil {
		return 0, err
	}
	return 0, blocked
}

func (r release) ppoll(c *abi.Call) (uint32, error) {
	timeout, err := r.timespec.Timeout(c, 2)
	if err != nil {
		return 0, err
	}
	return abi.Poll(c, timeout)
}

// withMask makes a call that waits with the signal mask that an argument points to.
func withMask(arg int, do abi.Handler) abi.Handler {
	return func(c *abi.Call) (uint32, error) {
		if c.Args[arg] != 0 {
			mask, err := c.Space.LoadWord(c.Address(arg))
			if err != nil {
				c.EndSuspend()
				return 0, err
			}
			_ = c.Suspend(bsd.SetOf(mask)) // do says whether to wait
		}
		count, err := do(c)
		if wait.Blocked(err) == 0 {
			c.EndSuspend()
		}
		return count, err
	}
}
