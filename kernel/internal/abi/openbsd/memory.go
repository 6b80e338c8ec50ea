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
		abi.NewRow("madvise", pages+" advice", "Has no effect.", onPages(func(*abi.Call, addr.Logical, uint32) error { return nil })),
		abi.NewRow("minherit", pages+" inheritance", "Only MAP_INHERIT_ZERO is accepted, and it has no effect.", onPages(minherit)),
		abi.NewRow("mlock", pages, "", onPages(func(c *abi.Call, at addr.Logical, size uint32) error {
			return c.Space.Lock(at, size, vm.FlatLocks, nil)
		})),
		abi.NewRow("mlockall", "flags", "", mlockall),
		abi.NewRow("mmap", pages+" protection:x flags:x fd", "An address is a hint only if the pages there are free.", mmap),
		abi.NewRow("mprotect", pages+" protection:x", "", onPages(mprotect)),
		abi.NewRow("msync", pages+" flags:x", "", onPages(func(c *abi.Call, at addr.Logical, size uint32) error { return c.Space.Sync(at, size, nil) })),
		abi.NewRow("munlock", pages, "", onPages(func(c *abi.Call, at addr.Logical, size uint32) error {
			return c.Space.Unlock(at, size, vm.FlatLocks, nil)
		})),
		abi.NewRow("munlockall", "", "", func(c *abi.Call) (uint32, error) { c.UnlockAll(); return 0, nil }),
		abi.NewRow("munmap", pages, "", onPages(func(c *abi.Call, at addr.Logical, size uint32) error { return c.Space.Unmap(at, size) })),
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

// minherit accepts what arc4random asks for, which aborts the program otherwise.
func minherit(c *abi.Call, _ addr.Logical, _ uint32) error {
	const inheritZero = 3
	if c.Args[2] != inheritZero {
		return unix.EINVAL
	}
	return nil
}

func mlockall(c *abi.Call) (uint32, error) {
	const current, future = 1, 2
	flags := c.Args[0]
	if flags == 0 || flags > current|future {
		return 0, unix.EINVAL
	}
	return 0, unix.MappingError(c.LockAll(flags&current != 0, flags&future != 0, vm.FlatLocks, nil))
}

func mmap(c *abi.Call) (uint32, error) {
	const shared, private, fixed, anonymous, known = 1, 2, 0x10, 0x1000, 0x7ff7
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
	case m.Address != 0 && m.Address.Offset() == 0 && uint64(m.Address)+uint64(m.Length) <= uint64(vm.StackTop-vm.MaxStack):
		m.Fixed = m.Fixed || c.Space.Vacant(m.Address, m.Length)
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
