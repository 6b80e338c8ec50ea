package kernel

import (
	"errors"
	"fmt"

	"aviion/addr"
	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/host"
	"aviion/kernel/driver"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
)

// Call is a system call in progress.
type Call struct {
	// Args are r2 to r7.
	Args [6]uint32 `state:"Args"`

	k      *Kernel    `state:"k"`
	p      *process   `state:"p"`
	number callNumber `state:"number"`
	active bool       `state:"active"`
	paths  [6]string  `state:"paths"` // the arguments that path has read

	second    uint32 `state:"second"`
	hasSecond bool   `state:"hasSecond"`

	// The rest is what a call that blocks must remember.
	retried    bool          `state:"retried"`
	deadline   clock.Ticks   `state:"deadline"` // when to wake it; 0 for never
	moved      uint32        `state:"moved"`    // bytes so far, which are the result if a signal comes
	partial    uint32        `state:"partial"`  // how many of those came from the present buffer
	step       int           `state:"step"`     // the iovec that readv or writev has reached
	seen       int           `state:"seen"`     // how many keys a terminal read has found
	semaphore  semaphoreWait `state:"semaphore"`
	lockHolder int           `state:"lockHolder"` // the process whose record lock it waits for
	timed      bool          `state:"timed"`      // it is poll or select, which a signal never restarts
	opening    *file         `state:"opening"`    // a FIFO that awaits its other end
	window     addr.Logical  `state:"window"`     // what mmap has placed for a driver
	driverCall *driver.Call  `state:"driverCall"` // the entry that is serving it
}

// What a call may return instead of a result.
var (
	errBlocked  = errors.New("the call is waiting")
	errNoReturn = errors.New("the call has replaced or ended its caller")
)

// Space returns the caller's address space.
func (c *Call) Space() *vm.Space { return c.p.space }

func (c *Call) signed(arg int) int           { return int(int32(c.Args[arg])) }
func (c *Call) address(arg int) addr.Logical { return addr.Logical(c.Args[arg]) }

// two returns a result in r2 and another in r3.
func (c *Call) two(first, second uint32) (uint32, error) {
	c.second, c.hasSecond = second, true
	return first, nil
}

// block makes the call wait. It will be made again, from the start, when one of
// these things may have happened.
func (c *Call) block(on waits) error {
	c.p.waits = on | waitSignal
	return errBlocked
}

// setDeadline has the call woken after a time, if it blocks; expired then tells so.
func (c *Call) setDeadline(after clock.Ticks) {
	c.deadline = c.k.clock.Now() + after
	c.k.due = min(c.k.due, c.deadline)
}

func (c *Call) expired() bool { return c.deadline != 0 && c.deadline <= c.k.clock.Now() }

// leave reports a call that will not return, while its arguments can be read.
func (c *Call) leave() { c.report(event.NoReturn, 0) }

func (c *Call) end() {
	if c.opening != nil {
		c.k.drop(c.opening)
	}
	c.active, c.deadline, c.opening = false, 0, nil
}

func (k *Kernel) syscall(p *process, trap m88k.Vector) {
	r, c := &p.context.R, p.call
	*c = Call{Args: [6]uint32(r[2:8]), k: k, p: p, number: callNumber{trap: trap, number: r[9]}, active: true}
	if trap == trapLocal {
		c.number.vendor = r[8]
	}
	k.attempt(c)
}

// attempt makes a call, for the first time or after a wait.
func (k *Kernel) attempt(c *Call) {
	result, err := k.dispatch(c)
	if errors.Is(err, errBlocked) {
		if !c.interrupted() {
			if !c.retried {
				c.retried = true
				c.report(event.Blocked, 0)
			}
			return
		}
		if result, err = c.moved, nil; result == 0 {
			err = abi.EINTR
		}
	}
	x := &c.p.context
	switch {
	case err == nil && c.hasSecond:
		x.R[2], x.R[3] = result, c.second
		x.Skip()
		c.report(event.ReturnedTwo, result)
	case err == nil:
		x.R[2] = result
		x.Skip()
		c.report(event.Returned, result)
	case errors.Is(err, errNoReturn):
	case errors.Is(err, abi.EINTR) && c.restarts():
		x.Retry()
		c.report(event.Restarted, 0)
	default:
		x.R[2] = uint32(errnoOf(err))
		c.report(event.Failed, x.R[2])
	}
	c.end()
}

func (k *Kernel) dispatch(c *Call) (uint32, error) {
	switch row := k.syscalls.find(c.number); {
	case c.inDriver():
		return 0, c.blockOnDriver()
	case row == nil:
		k.warnOnce(fmt.Sprintf("unknown system call (%v) fails with ENOSYS", c.number))
	case row.Do == nil:
		k.warnOnce(fmt.Sprintf("system call %s (%v) is not implemented, and fails with ENOSYS", row.Name, c.number))
	default:
		k.vm.Attribute(row.Name)
		return row.Do(c)
	}
	return 0, abi.ENOSYS
}

func errnoOf(err error) abi.Errno {
	if errno, ok := errors.AsType[abi.Errno](err); ok {
		return errno
	}
	if errors.Is(err, vm.NoMemory) {
		return abi.ENOMEM
	}
	if _, ok := errors.AsType[*vm.Fault](err); ok {
		return abi.EFAULT
	}
	refusal, _ := errors.AsType[host.Error](err)
	if errno, ok := map[host.Error]abi.Errno{
		host.ErrNotFound: abi.ENOENT, host.ErrPermission: abi.EACCES, host.ErrExists: abi.EEXIST,
		host.ErrNotDir: abi.ENOTDIR, host.ErrIsDir: abi.EISDIR, host.ErrNotEmpty: abi.ENOTEMPTY,
		host.ErrReadOnly: abi.EROFS, host.ErrNoSpace: abi.ENOSPC, host.ErrTooBig: abi.EFBIG,
		host.ErrTooMany: abi.ENFILE, host.ErrNameTooLong: abi.ENAMETOOLONG, host.ErrLoop: abi.ELOOP,
		host.ErrCrossDevice: abi.EXDEV, host.ErrInvalid: abi.EINVAL, host.ErrSpecial: abi.ENXIO,
		host.ErrBrokenPipe: abi.EPIPE,
	}[refusal]; ok {
		return errno
	}
	return abi.EIO
}
