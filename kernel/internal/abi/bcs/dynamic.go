package bcs

import (
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/unix"
)

// The requests of the built-in C library to the built-in dynamic linker. guest/libc/shared has the same numbers.
const (
	linkerInit   = iota // (index): an initialiser, or 0 after the last
	linkerFini          // (index): a finaliser, likewise
	linkerOpen          // (name, global, message, its size): a handle, or 0 with the message written
	linkerSymbol        // (name, handle): an address
)

func linkerCall(c *abi.Call) (uint32, error) {
	links := c.Program.Links
	if links == nil {
		return 0, unix.ENOSYS
	}
	if request, index := c.Args[0], c.Args[1]; request <= linkerFini {
		list := [...][]uint32{linkerInit: links.Inits, linkerFini: links.Finis}[request]
		if uint64(index) >= uint64(len(list)) {
			return 0, nil
		}
		return list[index], nil
	}
	name, err := c.Path(1)
	switch handle := c.Args[2]; {
	case err != nil:
		return 0, err
	case c.Args[0] == linkerOpen:
		return dlopen(c, name)
	case c.Args[0] != linkerSymbol || handle-1 >= uint32(len(links.Objects)):
		return 0, unix.EINVAL
	default:
		if address, found := links.Dlsym(int(handle-1), name); found {
			return address, nil
		}
		return 0, unix.ENOENT
	}
}

func dlopen(c *abi.Call, name string) (uint32, error) {
	index, err := c.Dlopen(name, c.Args[2] != 0)
	if err == nil {
		return uint32(index + 1), nil
	}
	message := err.Error()
	return 0, c.CopyOut(3, append([]byte(message[:min(uint32(len(message)), max(c.Args[4], 1)-1)]), 0))
}
