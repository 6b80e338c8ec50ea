package domainos

import (
	"cmp"

	"aviion/addr"
	"aviion/kernel"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

// The flags of mmap.
const (
	mapFile         = 0x1
	mapAnon         = 0x2
	mapType         = 0xf
	mapShared       = 0x10
	mapFixed        = 0x20
	mapInherit      = 0x40
	mapHasSemaphore = 0x80
	mapNoExtend     = 0x100

	mapFlags = mapType | mapShared | mapFixed | mapInherit | mapHasSemaphore | mapNoExtend
)

// segmentSize is the segment size of Apollo's AT workstations. A mapping's address and its
// file position are congruent modulo this size.
const segmentSize = 524288

// request is a region whose address has not been chosen yet.
type request struct {
	vm.Region
	lengthAt addr.Logical
	length   uint32
}

// readLength reads and checks the length argument, and checks that it is writable.
func (r *request) readLength(space *vm.Space) (err error) {
	r.length, err = space.LoadWord(r.lengthAt)
	switch {
	case err != nil || !space.Accessible(r.lengthAt, 4, true):
		return unix.EFAULT
	case r.length == 0 || !wholePages(r.length) || !wholePages(r.Offset):
		return unix.EINVAL
	}
	return nil
}

// fitFile shortens the length to the file's pages, if the file may not be extended.
func (r *request) fitFile() error {
	if r.Object == nil {
		return nil
	}
	if !r.Extend {
		left := (r.Object.Size() - int64(r.Offset) + addr.PageSize - 1) &^ (addr.PageSize - 1)
		if left <= 0 {
			return unix.EINVAL
		}
		r.length = uint32(min(left, int64(r.length)))
	}
	return kernel.MappingError(r.Object.Probe())
}

// place chooses an address, which is congruent to the position if any such range is free.
func (r *request) place(space *vm.Space) (err error) {
	r.Start, err = space.FindRoom(r.length, segmentSize, r.Offset)
	if err != nil {
		r.Start, err = space.FindRoom(r.length, addr.PageSize, 0)
	}
	return kernel.MappingError(err)
}

// install maps the region and then removes the old one, which may be empty.
func (r *request) install(space *vm.Space, old vm.Region) (uint32, error) {
	// Store the length first, because it may lie in the old region.
	if err := space.StoreWord(r.lengthAt, r.length); err != nil {
		return 0, err
	}
	r.End = r.Start + addr.Logical(r.length)
	if r.Object == nil {
		r.Offset = 0
	}
	if err := space.Replace(r.Region); err != nil {
		return 0, unix.ENOMEM
	}
	if old.Start == r.Start {
		old.Start = min(r.End, old.End)
	}
	return uint32(r.Start), kernel.MappingError(space.Unmap(old.Start, old.Size()))
}

func mmap(c *kernel.Call) (_ uint32, err error) {
	space, flags, fd := c.Space(), c.Args[3], int(int32(c.Args[4]))
	protection, defined := protectionOf(c.Args[2])
	kind, fixed, write := flags&mapType, flags&mapFixed != 0, protection&vm.Write != 0
	r := request{lengthAt: addr.Logical(c.Args[1]), Region: vm.Region{
		Start: addr.Logical(c.Args[0]), Offset: c.Args[5], Protection: protection,
		Shared: flags&mapShared != 0, Inherit: flags&mapInherit != 0, Extend: flags&mapNoExtend == 0 || kind == mapAnon,
	}}
	if err := r.readLength(space); err != nil {
		return 0, err
	}
	switch {
	case !defined, flags&^mapFlags != 0, kind != mapFile && kind != mapAnon, kind == mapAnon && fd != -1,
		write && !r.Shared, fixed && uint32(r.Start)%segmentSize != r.Offset%segmentSize:
		return 0, unix.EINVAL
	case kind == mapFile:
		r.Object, r.Forbidden, err = c.MappableFile(fd, write)
		if err != nil {
			return 0, err
		}
		defer r.Object.Release()
	}
	if !r.Shared {
		r.Forbidden = vm.Write
	}
	if err := r.fitFile(); err != nil {
		return 0, err
	}

	var old vm.Region
	if fixed {
		old, err = r.replacedRegion(c)
	} else {
		err = r.place(space)
	}
	if err != nil {
		return 0, err
	}
	return r.install(space, old)
}

// replacedRegion returns the region that MAP_FIXED will remove. Only a region that begins
// at the same address may overlap the new one.
func (r *request) replacedRegion(c *kernel.Call) (vm.Region, error) {
	old, err := regionAt(c, r.Start)
	if err != nil || old.Start != r.Start {
		old = vm.Region{Start: r.Start, End: r.Start}
	}
	if uint64(r.Start)+uint64(r.length) > uint64(vm.StackTop) || r.length > old.Size() && !c.Space().Vacant(old.End, r.length-old.Size()) {
		return old, unix.ENOMEM
	}
	return old, nil
}

// mremap maps another part of a region's object, and unmaps the old addresses.
func mremap(c *kernel.Call) (uint32, error) {
	space := c.Space()
	old, err := regionAt(c, addr.Logical(c.Args[0]))
	if err != nil {
		return 0, err
	}
	r := request{Region: old, lengthAt: addr.Logical(c.Args[1])}
	r.Offset = c.Args[2]
	if err := r.readLength(space); err != nil {
		return 0, err
	}
	if err := cmp.Or(r.fitFile(), r.place(space)); err != nil {
		return 0, err
	}
	return r.install(space, old)
}
