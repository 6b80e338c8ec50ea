package openbsd

import (
	"cmp"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

func memoryCalls() []abi.Row {
	const pages = "address:x length:u"
	return []abi.Row{
		abi.NewRow("madvise", pages+" advice", "Only MADV_FREE has an effect: the pages are paged out, and keep their contents.", onPages(madvise)),
		abi.NewRow("minherit", pages+" inheritance", "Private pages that a fork shares lose their locks.", onPages(minherit)),
		abi.NewRow("mlock", pages, "", onPages(func(c *abi.Call, at addr.Logical, size uint32) error {
			return c.Space.Lock(at, size, vm.BSDLocks, nil)
		})),
		abi.NewRow("mlockall", "flags", "", mlockall),
		abi.NewRow("mmap", pages+" protection:x flags:x fd", "An address is a hint only if the pages there are free.", mmap),
		abi.NewRow("mprotect", pages+" protection:x", "", onPages(mprotect)),
		abi.NewRow("msync", pages+" flags:x", "", onPages(func(c *abi.Call, at addr.Logical, size uint32) error { return c.Space.Sync(at, size, nil) })),
		abi.NewRow("munlock", pages, "", onPages(func(c *abi.Call, at addr.Logical, size uint32) error {
			return c.Space.Unlock(at, size, vm.BSDLocks, nil)
		})),
		abi.NewRow("munlockall", "", "", func(c *abi.Call) (uint32, error) { c.UnlockAll(); return 0, nil }),
		abi.NewRow("munmap", pages, "", onPages(munmap)),
		abi.NewRow("mincore", pages+" vector:x", "", mincore),
		abi.NewRow("mquery", pages+" protection:x flags:x fd", "", mquery),
	}
}

// onPages makes a call on the whole pages that hold a range, which need not be aligned.
func onPages(do func(c *abi.Call, at addr.Logical, size uint32) error) abi.Handler {
	return func(c *abi.Call) (uint32, error) {
		at, length := c.Address(0), c.Args[1]
		if uint64(at)+uint64(length) > uint64(vm.StackTop) {
			return 0, unix.EINVAL
		}
		if length == 0 {
			return 0, nil
		}
		return 0, unix.MappingError(do(c, at-addr.Logical(at.Offset()), unix.RoundToPages(length+at.Offset())))
	}
}

func mprotect(c *abi.Call, at addr.Logical, size uint32) error {
	if c.Args[2] > uint32(vm.AnyAccess) {
		return unix.EINVAL
	}
	return c.Mprotect(at, size, vm.Protection(c.Args[2]))
}

func madvise(c *abi.Call, at addr.Logical, size uint32) error {
	const free = 6
	switch {
	case c.Args[2] > free:
		return unix.EINVAL
	case c.Args[2] == free:
		_ = c.Space.Purge(at, size, nil) // it is only advice
	}
	return nil
}

func minherit(c *abi.Call, at addr.Logical, size uint32) error {
	choices := [...]vm.Inheritance{vm.InheritShare, vm.InheritCopy, vm.InheritNone, vm.InheritZero}
	if c.Args[2] >= uint32(len(choices)) {
		return unix.EINVAL
	}
	return c.Space.SetInheritance(at, size, choices[c.Args[2]])
}

func isMapped(space *vm.Space, at addr.Logical, size uint32) bool {
	for end := at + addr.Logical(size); at < end; {
		r, ok := space.Mapping(at)
		if !ok {
			return false
		}
		at = r.End
	}
	return true
}

// munmap refuses a range with a hole, as OpenBSD's does.
func munmap(c *abi.Call, at addr.Logical, size uint32) error {
	if !isMapped(c.Space, at, size) {
		return unix.EINVAL
	}
	return c.Munmap(at, size)
}

func mincore(c *abi.Call) (uint32, error) {
	if c.Address(0).Offset() != 0 {
		return 0, unix.EINVAL
	}
	return onPages(func(c *abi.Call, at addr.Logical, size uint32) error {
		if !isMapped(c.Space, at, size) {
			return unix.ENOMEM
		}
		vector := make([]byte, size/addr.PageSize)
		for i := range vector {
			_, resident := c.Space.Translate(at + addr.Logical(i*addr.PageSize))
			vector[i] = byte(abi.Truth(resident))
		}
		return c.CopyOut(2, vector)
	})(c)
}

func mlockall(c *abi.Call) (uint32, error) {
	const current, future = 1, 2
	flags := c.Args[0]
	if flags == 0 || flags > current|future {
		return 0, unix.EINVAL
	}
	return 0, unix.MappingError(c.LockAll(flags&current != 0, flags&future != 0, vm.BSDLocks, nil))
}

// The flags of mmap.
const shared, private, fixed, noReplace, anonymous, known = 1, 2, 0x10, 0x800, 0x1000, 0x7ff7

// isFree reports whether a hint names pages that a mapping can have.
func isFree(c *abi.Call, at addr.Logical, length uint32) bool {
	return at != 0 && at.Offset() == 0 && uint64(at)+uint64(length) <= uint64(vm.StackTop-vm.MaxStack) && c.Space.Vacant(at, length)
}

// mquery returns where mmap would put a mapping.
func mquery(c *abi.Call) (uint32, error) {
	switch {
	case isFree(c, c.Address(0), c.Args[1]):
		return c.Args[0], nil
	case c.Args[3]&fixed != 0:
		return 0, unix.EINVAL
	}
	at, err := c.Space.FindRoom(c.Args[1], addr.PageSize, 0)
	return uint32(at), unix.MappingError(err)
}

func mmap(c *abi.Call) (uint32, error) {
	high, badHigh := argument(c, 6)
	low, badLow := argument(c, 7)
	if err := cmp.Or(badHigh, badLow); err != nil {
		return 0, err
	}
	flags, skew := c.Args[3], low%addr.PageSize
	m := sys.Mapping{
		Address: c.Address(0) - addr.Logical(skew), Length: c.Args[1] + skew, Protection: vm.Protection(c.Args[2]),
		Shared: flags&shared != 0, Fixed: flags&fixed != 0, Offset: low - skew, Alignment: addr.PageSize,
	}
	switch {
	case c.Args[2] > uint32(vm.AnyAccess), flags&^known != 0, flags&(shared|private) == shared|private, high != 0, c.Args[1] == 0, m.Length < skew:
		return 0, unix.EINVAL
	case flags&(anonymous|shared) == anonymous && !c.FitsDataLimit(m.Length), m.Fixed && flags&noReplace != 0 && !c.Space.Vacant(m.Address, m.Length):
		return 0, unix.ENOMEM
	case isFree(c, m.Address, m.Length):
		m.Fixed = true
	}
	if flags&anonymous != 0 {
		if c.Int(4) != -1 {
			return 0, unix.EINVAL
		}
		return abi.Result(c.MapAnonymous(m))
	}
	f, err := c.File(c.Int(4))
	if err != nil {
		return 0, err
	}
	at, err := c.Mmap(f, m)
	return uint32(at) + skew, err
}
