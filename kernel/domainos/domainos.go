// Package domainos implements the mapping calls of Apollo's Domain/OS, on trap 128. Their
// behaviour comes from its manual, and their numbers are our own.
package domainos

import (
	"aviion/addr"
	"aviion/kernel"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

// System returns Domain/OS's calls.
func System() kernel.System {
	return kernel.System{Name: "domainos", Title: "Domain/OS", Calls: []kernel.Syscall{
		kernel.Common(998, "linker"),
		kernel.Common(999, "page_state"),
		{
			Number: 1100, Name: "mmap", Args: "address:x length_at:x protection:x flags:x fd position", Do: mmap,
			Gaps: "No file has an extended name. MAP_HASSEMAPHORE needs no special handling.",
		},
		{Number: 1101, Name: "msync", Args: "address:x length", Do: msync},
		{Number: 1102, Name: "munmap", Args: "address:x length", Do: munmap},
		{Number: 1103, Name: "mremap", Args: "address:x length_at:x position", Do: mremap},
		{Number: 1104, Name: "mprotect", Args: "address:x length protection:x", Do: mprotect},
	}}
}

// protectionOf reads PROT_ bits, whose order is the reverse of SVR4's.
func protectionOf(bits uint32) (_ vm.Protection, defined bool) {
	return vm.Protection(bits>>2&1 | bits&2 | bits&1<<2), bits <= 7
}

// wholePages reports whether an int is a multiple of the page size, and not negative.
func wholePages(n uint32) bool { return int32(n) >= 0 && n%addr.PageSize == 0 }

// regionAt returns the whole mapping that contains an address, if mmap made it.
func regionAt(c *kernel.Call, at addr.Logical) (vm.Region, error) {
	if r, ok := c.Space().Mapping(at); ok && r.Kind == vm.Mapped {
		return r, nil
	}
	return vm.Region{}, unix.ENOENT
}

func msync(c *kernel.Call) (uint32, error) {
	at, length := addr.Logical(c.Args[0]), c.Args[1]
	r, ok := c.Space().Mapping(at)
	switch {
	case !ok:
		return 0, unix.ENOENT
	case !r.Shared:
		return 0, nil
	case length == 0:
		at, length = r.Start, r.Size()
	}
	if err := c.Space().Sync(at, min(length, uint32(r.End-at)), nil); err != nil {
		return 0, kernel.MappingError(err)
	}
	if r.Protection&vm.Write != 0 {
		c.Touch(r.Object)
	}
	return 0, c.Commit(r.Object)
}

func munmap(c *kernel.Call) (uint32, error) {
	r, err := regionAt(c, addr.Logical(c.Args[0]))
	if err != nil {
		return 0, err
	}
	if length := c.Args[1]; length == 0 || !wholePages(length) {
		return 0, unix.EINVAL
	}
	return 0, kernel.MappingError(c.Space().Unmap(r.Start, r.Size()))
}

func mprotect(c *kernel.Call) (uint32, error) {
	protection, defined := protectionOf(c.Args[2])
	if r, err := regionAt(c, addr.Logical(c.Args[0])); !defined || err == nil && !r.Shared && protection&vm.Write != 0 {
		return 0, unix.EINVAL
	}
	return 0, c.Protect(protection)
}
