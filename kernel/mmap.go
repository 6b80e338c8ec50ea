package kernel

import (
	"errors"
	"math"
	"slices"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
)

// The flags of mmap in SVR4. Those that are only advice are accepted and ignored.
const (
	mapShared  = 0x1
	mapPrivate = 0x2
	mapType    = 0xf
	mapFixed   = 0x10
	mapAdvice  = 0x20 | 0x40 | 1<<31 // MAP_RENAME, MAP_NORESERVE, and the C library's _MAP_NEW
)

// mappedDevice is a node whose driver maps physical memory into a process.
type mappedDevice interface {
	// mmap is given what the caller asked for. By then the range is ordinary
	// data, and it is unmapped after any error but that of Call.block.
	mmap(c *Call, asked vm.Region) error
}

// Mmap is SVR4's mmap(address, length, protection, flags, fd, offset), for a
// system whose mappings start on multiples of alignment.
func (c *Call) Mmap(alignment uint32) (uint32, error) {
	length, protection, flags := c.Args[1], c.Args[2], c.Args[3]
	r := vm.Region{Start: c.address(0), Protection: vm.Protection(protection), Offset: c.Args[5], Shared: flags&mapType == mapShared}
	size, fixed := roundToPages(length), flags&mapFixed != 0
	f, err := c.p.file(c.signed(4))
	switch {
	case err != nil:
		return 0, err
	case length == 0, protection > uint32(vm.AnyAccess), r.Offset%addr.PageSize != 0, fixed && c.Args[0]%alignment != 0,
		flags&^(mapType|mapFixed|mapAdvice) != 0, !r.Shared && flags&mapType != mapPrivate:
		return 0, abi.EINVAL
	case !f.flags.Reads(), r.Shared && r.Protection&vm.Write != 0 && !f.flags.Writes():
		return 0, abi.EACCES
	case size == 0, fixed && uint64(r.Start)+uint64(size) > uint64(vm.StackTop):
		return 0, abi.ENOMEM
	case r.Shared && !f.flags.Writes():
		r.Forbidden = vm.Write
	}
	if c.retried {
		r.Start = c.window
	} else if !fixed {
		if r.Start, err = c.p.space.FindRoom(size, alignment, 0); err != nil {
			return 0, abi.ENOMEM
		}
	}
	r.End = r.Start + addr.Logical(size)
	return uint32(r.Start), c.mapFile(f, r)
}

// roundToPages returns 0 for a length that has no multiple above it.
func roundToPages(length uint32) uint32 { return (length + addr.PageSize - 1) &^ (addr.PageSize - 1) }

func (c *Call) mapFile(f *file, r vm.Region) (err error) {
	switch n := f.node.(type) {
	case mappedDevice:
		return c.mapDevice(n, r)
	case *zeroDevice:
		r.Offset = 0
		return MappingError(c.p.space.Replace(r))
	case *sharedFile:
		r.Object = n.shared.object
		r.Object.Retain()
	case *hostFile:
		if r.Object, err = c.k.currentObject(n); err != nil {
			return err
		}
	default:
		return abi.ENODEV
	}
	defer r.Object.Release()
	if uint64(r.Offset)+uint64(r.Size()) > math.MaxInt32+1 {
		return abi.ENXIO
	}
	return MappingError(c.p.space.Replace(r))
}

func (c *Call) mapDevice(device mappedDevice, r vm.Region) error {
	if !c.retried {
		c.window = r.Start
		window := vm.Region{Start: r.Start, End: r.End, Kind: vm.Device, Protection: r.Protection, Forbidden: r.Forbidden}
		if err := c.p.space.Replace(window); err != nil {
			return MappingError(err)
		}
	}
	err := device.mmap(c, r)
	if err != nil && !errors.Is(err, errBlocked) {
		_ = c.p.space.Unmap(r.Start, r.Size()) // a whole region needs no room to go
	}
	return err
}

func (k *Kernel) currentObject(h *hostFile) (*vm.Object, error) {
	info, err := k.host.StatHandle(h.handle)
	if err != nil {
		return nil, abi.EIO
	}
	return h.object(info.Size), nil
}

// MappingError returns the errno for a refusal to map, protect, lock or sync.
func MappingError(err error) error {
	switch refusal, _ := errors.AsType[vm.Refusal](err); refusal {
	case 0:
		return err
	case vm.Protected:
		return abi.EACCES
	case vm.LockLimit, vm.NoMemory:
		return abi.EAGAIN
	case vm.Held:
		return abi.EBUSY
	case vm.IOError:
		return abi.EIO
	case vm.Invalid:
		return abi.EINVAL
	default:
		return abi.ENOMEM
	}
}

// MappableFile returns the pages of the regular file that a descriptor is open
// on, which the caller must release, and what a mapping of them may never allow.
// Of the reasons not to write, it gives the one that lies deepest.
func (c *Call) MappableFile(fd int, write bool) (_ *vm.Object, forbidden vm.Protection, _ error) {
	f, err := c.p.file(fd)
	if err != nil {
		return nil, 0, err
	}
	h, regular := f.node.(*hostFile)
	var readOnly error
	switch {
	case !regular:
		return nil, 0, abi.EINVAL
	case c.k.readOnly(h.path):
		readOnly = abi.EROFS
	case c.k.vm.Executing(fileID(h.inode)):
		readOnly = abi.ETXTBSY
	case !f.flags.Writes():
		readOnly = abi.EACCES
	}
	switch {
	case write && readOnly != nil:
		return nil, 0, readOnly
	case !f.flags.Reads():
		return nil, 0, abi.EACCES
	case readOnly != nil:
		forbidden = vm.Write
	}
	object, err := c.k.currentObject(h)
	return object, forbidden, err
}

// Commit waits until the host's disk has what was written to the objects' files.
func (c *Call) Commit(objects ...*vm.Object) (err error) {
	for _, o := range slices.Compact(objects) {
		if h, ok := o.File().(*hostFile); ok && h.writes && c.k.host.Sync(h.handle) != nil {
			err = abi.EIO
		}
	}
	return err
}

// Touch sets the time of modification of an object's file, if it has a file
// and that still has the name that it was opened by.
func (c *Call) Touch(o *vm.Object) {
	if h, ok := o.File().(*hostFile); ok {
		if info, err := c.k.host.Stat(h.path); err == nil && info.Inode == h.inode {
			// The host refuses a file that is another user's, and there the write has set it.
			_ = c.k.host.SetTimes(h.path, info.Times.Accessed, c.k.now())
		}
	}
}
