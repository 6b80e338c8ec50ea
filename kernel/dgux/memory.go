package dgux

import (
	"aviion/addr"
	"aviion/kernel"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

func memoryCalls() []kernel.Syscall {
	const generic = "Its constants are generic SVR4's."
	return []kernel.Syscall{
		{Number: 211, Name: "memcntl", Args: "address:x length:u command argument:x attributes:x mask:x", Gaps: generic, Do: memcntl},
		{Number: 218, Name: "mmap", Args: "address:x length:u protection:x flags:x fd offset:u", Gaps: generic, Do: mmap},
		{Number: 219, Name: "munmap", Args: "address:x length:u", Do: munmap},
		{Number: 220, Name: "mprotect", Args: "address:x length:u protection:x", Do: mprotect},
		{Number: 274, Name: "stkprotect", Args: "protection:x", Do: stkprotect},
		kernel.Common(998, "linker"),
		kernel.Common(999, "page_state"),
	}
}

func mmap(c *kernel.Call) (uint32, error) { return c.Mmap(addr.PageSize) }

func munmap(c *kernel.Call) (uint32, error) {
	at, length := addr.Logical(c.Args[0]), c.Args[1]
	if at.Offset() != 0 || length == 0 || uint64(at)+uint64(length) > uint64(vm.StackTop) {
		return 0, unix.EINVAL
	}
	return 0, kernel.MappingError(c.Space().Unmap(at, length))
}

func mprotect(c *kernel.Call) (uint32, error) {
	if c.Args[2] > uint32(vm.AnyAccess) {
		return 0, unix.EINVAL
	}
	return 0, c.Protect(vm.Protection(c.Args[2]))
}

func stkprotect(c *kernel.Call) (uint32, error) {
	if c.Args[0]|uint32(vm.Execute) != uint32(vm.AnyAccess) {
		return 0, unix.EINVAL
	}
	c.Space().SetStackProtection(vm.Protection(c.Args[0]))
	return 0, nil
}
