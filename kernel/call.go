package kernel

import (
	"slices"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bcs"
	"aviion/kernel/internal/hostfs"
	"aviion/kernel/internal/ipc"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

// SHMLBA is what shared memory attaches on: one segment of the CMMU.
const SHMLBA = ipc.SHMLBA

// Call is a system call in progress, as a System's own calls see it. It is valid until
// their Do returns.
type Call struct {
	// Args are r2 to r7.
	Args [6]uint32

	call *abi.Call
}

// inner returns the kernel's own view of the call, with any changes to Args.
func (c *Call) inner() *abi.Call {
	c.call.Args = c.Args
	return c.call
}

// Space returns the caller's address space.
func (c *Call) Space() *vm.Space { return c.call.Space }

// Privileged reports whether the caller is the superuser.
func (c *Call) Privileged() bool { return c.call.Privileged() }

// MayLock reports whether the caller is the superuser or has CX/UX's ACC_PLOCK.
func (c *Call) MayLock() bool { return c.call.MayLock() }

// Mmap is SVR4's mmap(address, length, protection, flags, fd, offset), for a system
// whose mappings start on multiples of alignment.
func (c *Call) Mmap(alignment uint32) (uint32, error) { return bcs.Mmap(c.inner(), alignment) }

// Protect is mprotect of the range in the first two arguments.
func (c *Call) Protect(protection vm.Protection) error {
	return c.call.Mprotect(addr.Logical(c.Args[0]), c.Args[1], protection)
}

// LockAll is mlockall of the chosen regions, for a caller who may lock. Its error is
// EINVAL or a vm.Refusal.
func (c *Call) LockAll(flags uint32, style vm.LockStyle, choose vm.Selector) (err error) {
	const current, future = 1, 2
	if flags == 0 || flags&^(current|future) != 0 {
		return unix.EINVAL
	}
	return c.call.LockAll(flags&current != 0, flags&future != 0, style, choose)
}

// UnlockAll is munlockall, which undoes plock too.
func (c *Call) UnlockAll() { c.call.UnlockAll() }

// MappableFile returns the pages of the regular file that a descriptor is open on, which
// the caller must release, and what a mapping of them may never allow. Of the reasons
// not to write, it gives the one that lies deepest.
func (c *Call) MappableFile(fd int, write bool) (_ *vm.Object, forbidden vm.Protection, _ error) {
	return c.call.MappableFile(fd, write)
}

// Commit is fsync for the files of some objects: it waits until the host's disk has
// what was written to them.
func (c *Call) Commit(objects ...*vm.Object) (err error) {
	for _, o := range slices.Compact(objects) {
		if failed := hostfs.Commit(o); failed != nil {
			err = failed
		}
	}
	return err
}

// Touch sets the time of modification of an object's file, if it has a file with a name.
func (c *Call) Touch(o *vm.Object) { hostfs.SetModified(o, c.call.Kernel.Now()) }

// MappingError returns the errno for a refusal to map, protect, lock or sync.
func MappingError(err error) error { return unix.MappingError(err) }
