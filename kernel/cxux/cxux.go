// Package cxux implements the POSIX.4 memory calls of Harris's CX/UX, on trap 128. Their
// behaviour comes from its manual, and their numbers are our own.
package cxux

import (
	"errors"

	"aviion/addr"
	"aviion/kernel"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

// System returns CX/UX's calls.
func System() kernel.System {
	const noPage = "Follows POSIX, for want of its manual page."
	return kernel.System{Name: "cxux", Title: "CX/UX", Calls: []kernel.Syscall{
		kernel.Common(998, "linker"),
		kernel.Common(999, "page_state"),
		kernel.Common(1000, "shm_open"),
		kernel.Common(1001, "shm_unlink"),
		kernel.Common(1002, "ftruncate"),
		{Number: 1003, Name: "mmap", Args: "address:x length:u protection:x flags:x fd offset:u", Gaps: noPage, Do: mmap},
		{Number: 1004, Name: "munmap", Args: "address:x length:u", Do: munmap},
		{Number: 1005, Name: "mlock", Args: "address:x length:u", Do: locking(mlock)},
		{Number: 1006, Name: "munlock", Args: "address:x length:u", Do: locking(munlock)},
		{Number: 1007, Name: "mlockall", Args: "flags:x", Gaps: noPage, Do: locking(mlockall)},
		{Number: 1008, Name: "munlockall", Gaps: noPage, Do: locking(munlockall)},
	}}
}

func mmap(c *kernel.Call) (uint32, error) { return c.Mmap(kernel.SHMLBA) }

// munmap removes the whole object that is attached at an address, whatever the length.
func munmap(c *kernel.Call) (uint32, error) {
	at := addr.Logical(c.Args[0])
	if at%kernel.SHMLBA != 0 {
		return 0, unix.EINVAL
	}
	return 0, kernel.MappingError(c.Space().UnmapObject(at))
}

// locking wraps one of the four locking calls with their common privilege check and error
// mapping.
func locking(do func(*kernel.Call) error) func(*kernel.Call) (uint32, error) {
	return func(c *kernel.Call) (uint32, error) {
		if !c.MayLock() {
			return 0, unix.EPERM
		}
		err := do(c)
		if errors.Is(err, vm.IOError) {
			return 0, unix.EAGAIN
		}
		return 0, kernel.MappingError(err)
	}
}

func mlock(c *kernel.Call) error { return onRange(c, c.Space().Lock) }

func munlock(c *kernel.Call) error { return onRange(c, c.Space().Unlock) }

func onRange(c *kernel.Call, do func(addr.Logical, uint32, vm.LockStyle, vm.Selector) error) error {
	at := addr.Logical(c.Args[0])
	if at.Offset() != 0 {
		return unix.EINVAL
	}
	return do(at, c.Args[1], vm.NestedLocks, nil)
}

func mlockall(c *kernel.Call) error { return c.LockAll(c.Args[0], vm.NestedLocks, nil) }

func munlockall(c *kernel.Call) error {
	c.UnlockAll()
	return nil
}
