package sys

import (
	"errors"

	"aviion/addr"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

// Brk is brk(2).
func (t *Task) Brk(end addr.Logical) error {
	if old := t.Space.Break(); end > old {
		growth := unix.RoundToPages(uint32(end)) - unix.RoundToPages(uint32(old))
		if growth > 0 && (!t.mayGrow(growth) || !t.Kernel.canReserve(uint64(growth)) || !t.fits(proc.LimitData, growth, func(r vm.Region) bool { return r.Kind == vm.Data })) {
			return unix.ENOMEM
		}
	}
	switch err := t.Space.SetBreak(end); {
	case err == nil:
		return nil
	case errors.Is(err, vm.LockLimit):
		return unix.EAGAIN
	default:
		return unix.ENOMEM
	}
}

// Mprotect is mprotect(2).
func (t *Task) Mprotect(at addr.Logical, length uint32, protection vm.Protection) error {
	if at.Offset() != 0 {
		return unix.EINVAL
	}
	if protection&vm.Write != 0 && !t.canMakeWritable(at, length) {
		return unix.ENOMEM
	}
	return unix.MappingError(t.Space.Protect(at, length, protection))
}

// MayLock reports whether the task is the superuser or has CX/UX's ACC_PLOCK.
func (t *Task) MayLock() bool { return t.Privileged() || t.Kernel.AccPlock }

// LockAll is mlockall of the selected regions, for a task that may lock. Its error is a vm.Refusal.
func (t *Task) LockAll(current, future bool, style vm.LockStyle, selected vm.Selector) (err error) {
	if current {
		err = t.Space.LockAll(style, selected)
	}
	if future && err == nil {
		t.Space.LockFuture(style)
	}
	return err
}

// UnlockAll is munlockall, which undoes plock too.
func (t *Task) UnlockAll() {
	t.Space.UnlockAll(nil)
	t.Space.UnlockFuture()
	t.plocks = 0
}

// Plocks is a set of the parts of a process that plock locks.
type Plocks uint8

// The parts.
const (
	PlockText Plocks = 2
	PlockData Plocks = 4
)

func (l Plocks) has(r vm.Region) bool {
	return l&PlockText != 0 && r.Kind == vm.Text || l&PlockData != 0 && (r.Kind == vm.Data || r.Kind == vm.Stack)
}

// Plock is plock(2), for a task that may lock. With no part it unlocks.
func (t *Task) Plock(parts Plocks) error {
	switch {
	case parts == 0 && t.plocks == 0, t.plocks&parts != 0:
		return unix.EINVAL
	case parts == 0:
		t.Space.UnlockAll(t.plocks.has)
		t.plocks = 0
	default:
		if err := t.Space.LockAll(vm.FlatLocks, parts.has); err != nil {
			return unix.MappingError(err)
		}
		t.plocks |= parts
	}
	t.Space.LockGrowth(t.plocks&PlockData != 0)
	return nil
}
