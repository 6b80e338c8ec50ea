package bcs

import (
	"errors"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

// Mmap is SVR4's mmap(address, length, protection, flags, fd, offset), for a system
// whose mappings start on multiples of alignment.
func Mmap(c *abi.Call, alignment uint32) (uint32, error) {
	const (
		mapShared  = 0x1
		mapPrivate = 0x2
		mapType    = 0xf
		mapFixed   = 0x10
		// These are ignored: MAP_RENAME, MAP_NORESERVE, and the C library's _MAP_NEW.
		mapAdvice = 0x20 | 0x40 | 1<<31
	)
	protection, flags := c.Args[2], c.Args[3]
	f, err := c.File(c.Int(4))
	switch {
	case err != nil:
		return 0, err
	case protection > uint32(vm.AnyAccess), flags&^(mapType|mapFixed|mapAdvice) != 0, flags&mapType != mapShared && flags&mapType != mapPrivate:
		return 0, unix.EINVAL
	}
	return abi.Result(c.Mmap(f, sys.Mapping{
		Address: c.Address(0), Length: c.Args[1], Protection: vm.Protection(protection),
		Shared: flags&mapType == mapShared, Fixed: flags&mapFixed != 0, Offset: c.Args[5], Alignment: alignment,
	}))
}

func pageState(c *abi.Call) (uint32, error) {
	state, mapped := c.Space.PageState(c.Address(0))
	if !mapped {
		return 0, unix.ENOMEM
	}
	return uint32(state), nil
}

func memctl(c *abi.Call) (uint32, error) {
	states := [...]vm.Protection{1: vm.Read | vm.Execute, 2: vm.Read | vm.Write, 3: vm.Read, 4: vm.AnyAccess}
	if c.Args[1]%addr.PageSize != 0 || c.Args[2] == 0 || c.Args[2] >= uint32(len(states)) {
		return 0, unix.EINVAL
	}
	err := c.Mprotect(c.Address(0), c.Args[1], states[c.Args[2]])
	if errors.Is(err, unix.ENOMEM) {
		err = unix.EFAULT
	}
	return 0, err
}

func plock(c *abi.Call) (uint32, error) {
	const unlock, process, text, data = 0, 1, 2, 4
	parts, valid := map[uint32]sys.Plocks{unlock: 0, process: sys.PlockText | sys.PlockData, text: sys.PlockText, data: sys.PlockData}[c.Args[0]]
	switch {
	case !c.MayLock():
		return 0, unix.EPERM
	case !valid:
		return 0, unix.EINVAL
	}
	return 0, c.Plock(parts)
}
