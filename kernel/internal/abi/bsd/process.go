package bsd

import (
	"aviion/clock"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/unix"
)

// HostName is the machine's.
const HostName = "aviion"

func processCalls(time abi.TimeFormat) []abi.Row {
	const gapUsage = "Only user time is counted."
	return []abi.Row{
		abi.NewRow("fork", "", "", fork),
		abi.NewRow("vfork", "", "The same as fork: the parent does not wait.", fork),
		abi.NewRow("getpriority", "which who", "Always the caller's own.", func(c *abi.Call) (uint32, error) { return abi.Result(c.Nice(0)) }),
		abi.NewRow("setpriority", "which who priority", "Always the caller's own. Has no effect on scheduling.", setpriority),
		abi.NewRow("getrusage", "who usage:x", gapUsage, func(c *abi.Call) (uint32, error) { return getrusage(c, time) }),
		abi.NewRow("wait4", "pid status:x options:x usage:x", gapUsage+" No WCONTINUED.", func(c *abi.Call) (uint32, error) { return wait4(c, time) }),
		abi.NewRow("setregid", "real effective", "", func(c *abi.Call) (uint32, error) { return 0, setRealAndEffective(c, &c.GID) }),
		abi.NewRow("setreuid", "real effective", "", func(c *abi.Call) (uint32, error) { return 0, setRealAndEffective(c, &c.UID) }),
	}
}

// fork sets r3 in the child, which is how old libraries tell it from its parent.
func fork(c *abi.Call) (uint32, error) {
	child, err := c.Fork()
	if err != nil {
		return 0, err
	}
	Convention{}.ReturnTwo(&child.Registers, 0, 1)
	return c.Two(uint32(child.PID), 0)
}

func setpriority(c *abi.Call) (uint32, error) {
	old, _ := c.Nice(0) // which cannot fail
	if _, err := c.Nice(c.Int(2) - old); err != nil {
		return 0, unix.EACCES
	}
	return 0, nil
}

func setRealAndEffective(c *abi.Call, ids *unix.IDs) error {
	err := c.SetIDs(ids, unix.IDs{Real: c.Args[0], Effective: c.Args[1], Saved: unix.SameID})
	if err == nil && c.Args[0] != unix.SameID {
		ids.Saved = ids.Effective
	}
	return err
}

func rusage(time abi.TimeFormat, used clock.Ticks) []uint32 {
	const counters = 14
	return append(time.Words(used), make([]uint32, time.Size()+counters)...)
}

func getrusage(c *abi.Call, time abi.TimeFormat) (uint32, error) {
	const children, self, thread = -1, 0, 1
	switch c.Int(0) {
	case self, thread:
		return 0, c.Store(1, rusage(time, c.Used)...)
	case children:
		return 0, c.Store(1, rusage(time, c.ChildrenUsed)...)
	default:
		return 0, unix.EINVAL
	}
}

// WaitStatus encodes how a child ended or stopped.
func WaitStatus(s proc.Status) uint32 {
	if s.Stopped {
		return NumberOf(s.Signal)<<8 | 0x7f
	}
	return uint32(s.Code)<<8 | NumberOf(s.Signal)
}

func wait4(c *abi.Call, time abi.TimeFormat) (uint32, error) {
	const noHang, untraced, continued = 1, 2, 8
	options := c.Args[2]
	if options&^(noHang|untraced|continued) != 0 {
		return 0, unix.EINVAL
	}
	child, err := c.Wait(c.SelectByPID(c.Int(0)), proc.WaitOptions{Exited: true, Stopped: options&untraced != 0, NoHang: options&noHang != 0})
	if child == nil {
		return 0, err
	}
	if err := c.StoreIfAsked(1, WaitStatus(child.Status())); err != nil {
		return 0, err
	}
	return uint32(child.PID), c.StoreIfAsked(3, rusage(time, child.Used+child.ChildrenUsed)...)
}

// Limit returns the kernel's number for a resource, and whether the kernel keeps a limit on it.
func Limit(resource uint32) (_ proc.Resource, kept bool) {
	const core, openFiles = 4, 8
	if resource == openFiles {
		return proc.LimitOpenFiles, true
	}
	return proc.Resource(resource), resource <= core
}
