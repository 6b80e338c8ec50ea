package kernel

import (
	"errors"
	"slices"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
)

// Protect is mprotect of the range in the first two arguments.
func (c *Call) Protect(protection vm.Protection) error {
	if c.address(0).Offset() != 0 {
		return abi.EINVAL
	}
	return MappingError(c.p.space.Protect(c.address(0), c.Args[1], protection))
}

// MayLock reports whether the caller is the superuser or has CX/UX's ACC_PLOCK.
func (c *Call) MayLock() bool { return c.Privileged() || c.k.config.AccPlock }

// The flags of mlockall.
const (
	mclCurrent = 1
	mclFuture  = 2
)

// LockAll is mlockall of the chosen regions, for a caller who may lock. Its
// error is EINVAL or a vm.Refusal.
func (c *Call) LockAll(flags uint32, style vm.LockStyle, choose vm.Selector) (err error) {
	if flags == 0 || flags&^(mclCurrent|mclFuture) != 0 {
		return abi.EINVAL
	}
	if flags&mclCurrent != 0 {
		err = c.p.space.LockAll(style, choose)
	}
	if flags&mclFuture != 0 && err == nil {
		c.p.space.LockFuture(style)
	}
	return err
}

// UnlockAll is munlockall, which undoes plock too.
func (c *Call) UnlockAll() {
	c.p.space.UnlockAll(nil)
	c.p.space.UnlockFuture()
	c.p.plocks = 0
}

func (c *Call) pageState() (uint32, error) {
	state, mapped := c.p.space.PageState(c.address(0))
	if !mapped {
		return 0, abi.ENOMEM
	}
	return uint32(state), nil
}

func (c *Call) memctl() (uint32, error) {
	states := [...]vm.Protection{1: vm.Read | vm.Execute, 2: vm.Read | vm.Write, 3: vm.Read, 4: vm.AnyAccess}
	if c.Args[1]%addr.PageSize != 0 || c.Args[2] == 0 || c.Args[2] >= uint32(len(states)) {
		return 0, abi.EINVAL
	}
	err := c.Protect(states[c.Args[2]])
	if errors.Is(err, abi.ENOMEM) {
		err = abi.EFAULT
	}
	return 0, err
}

// plocks is which parts of a process plock has locked.
type plocks uint8

const (
	plockText plocks = 2
	plockData plocks = 4
)

func (l plocks) has(r vm.Region) bool {
	return l&plockText != 0 && r.Kind == vm.Text || l&plockData != 0 && (r.Kind == vm.Data || r.Kind == vm.Stack)
}

func (c *Call) plock() (uint32, error) {
	const unlock, lockProcess = 0, 1
	p, wanted := c.p, plocks(c.Args[0])
	if c.Args[0] == lockProcess {
		wanted = plockText | plockData
	}
	switch operation := c.Args[0]; {
	case !c.MayLock():
		return 0, abi.EPERM
	case operation == unlock && p.plocks != 0:
		p.space.UnlockAll(p.plocks.has)
		p.space.LockGrowth(false)
		p.plocks = 0
		return 0, nil
	case !slices.Contains([]uint32{lockProcess, uint32(plockText), uint32(plockData)}, operation), p.plocks&wanted != 0:
		return 0, abi.EINVAL
	}
	err := p.space.LockAll(vm.FlatLocks, wanted.has)
	if err == nil {
		p.plocks |= wanted
		p.space.LockGrowth(p.plocks&plockData != 0)
	}
	return 0, MappingError(err)
}
