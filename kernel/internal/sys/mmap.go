package sys

import (
	"errors"
	"math"

	"aviion/addr"
	"aviion/kernel/internal/devfs"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
	"aviion/kernel/vm"
)

// Mapping is what mmap is asked for.
type Mapping struct {
	Address       addr.Logical
	Length        uint32
	Protection    vm.Protection
	Shared, Fixed bool
	Offset        uint32
	// Alignment is what the system's mappings start on a multiple of.
	Alignment uint32
}

// Mmap is mmap(2).
func (t *Task) Mmap(f *vfs.File, m Mapping) (_ addr.Logical, err error) {
	r, size := vm.Region{Start: m.Address, Protection: m.Protection, Offset: m.Offset, Shared: m.Shared}, unix.RoundToPages(m.Length)
	switch {
	case m.Length == 0, m.Offset%addr.PageSize != 0, m.Fixed && uint32(m.Address)%m.Alignment != 0:
		return 0, unix.EINVAL
	case !f.Flags.Reads(), m.Shared && m.Protection&vm.Write != 0 && !f.Writable():
		return 0, unix.EACCES
	case size == 0, m.Fixed && uint64(m.Address)+uint64(size) > uint64(vm.StackTop), !t.Call.Retried && !t.mayGrow(size):
		return 0, unix.ENOMEM
	case m.Protection&vm.Write != 0 && !t.Call.Retried && !t.Kernel.canReserve(uint64(size)):
		return 0, unix.ENOMEM
	case m.Shared && !f.Flags.Writes():
		r.Forbidden = vm.Write
	}
	if t.Call.Retried {
		r.Start = t.Syscall.window
	} else if !m.Fixed {
		if r.Start, err = t.Space.FindRoom(size, m.Alignment, 0); err != nil {
			return 0, unix.ENOMEM
		}
	}
	r.End = r.Start + addr.Logical(size)
	t.Syscall.window = r.Start
	err = t.mapFile(f, r, m.Fixed)
	if err == nil && m.Protection&vm.Execute != 0 {
		t.noteLibrary(f, r)
	}
	return r.Start, err
}

// Munmap is munmap(2), for a valid range.
func (t *Task) Munmap(at addr.Logical, length uint32) error {
	if err := t.Space.Unmap(at, length); err != nil {
		return unix.MappingError(err)
	}
	t.Program = t.Program.WithUnmapped(at, length)
	return nil
}

// FitsDataLimit reports whether some bytes more of private anonymous memory are within the
// limit on data, which BSD applies to mmap too.
func (t *Task) FitsDataLimit(bytes uint32) bool {
	return t.fits(proc.LimitData, bytes, func(r vm.Region) bool { return r.Kind == vm.Data || r.Kind == vm.Mapped && r.Object == nil })
}

// MapAnonymous is mmap(2) with MAP_ANON, which is the same as mapping /dev/zero.
func (t *Task) MapAnonymous(m Mapping) (addr.Logical, error) {
	return t.Mmap(&vfs.File{Ops: devfs.Zero{}, Flags: unix.ReadWrite}, m)
}

func (t *Task) mapFile(f *vfs.File, r vm.Region, fixed bool) (err error) {
	switch ops := f.Ops.(type) {
	case *devfs.Driver:
		if fixed {
			return t.mapDeviceFixed(ops, r)
		}
		return t.mapDevice(ops, r)
	case devfs.Zero:
		r.Offset = 0
		return unix.MappingError(t.Space.Replace(r))
	case vfs.Regular:
		r.Object, err = ops.Object(f)
	default:
		err = unix.EINVAL
	}
	if errors.Is(err, unix.EINVAL) {
		return unix.ENODEV
	} else if err != nil {
		return err
	}
	defer r.Object.Release()
	if uint64(r.Offset)+uint64(r.Size()) > math.MaxInt32+1 {
		return unix.ENXIO
	}
	return unix.MappingError(t.Space.Replace(r))
}

// mapDeviceFixed has the driver map physical memory over pages of the data area. As with
// vm_map_physical_memory, a refused call changes nothing.
func (t *Task) mapDeviceFixed(device *devfs.Driver, r vm.Region) error {
	if !t.Call.Retried {
		if err := t.Space.CheckDeviceRange(r.Start, r.Size()); err != nil {
			return unix.MappingError(err)
		}
	}
	if err := device.Mmap(t.caller(), r); err != nil {
		return err
	}
	t.Space.CoverWithDevice(r)
	return nil
}

// mapDevice reserves a free range, and has the driver map physical memory over it.
func (t *Task) mapDevice(device *devfs.Driver, r vm.Region) error {
	if !t.Call.Retried {
		window := vm.Region{Start: r.Start, End: r.End, Kind: vm.Device, Protection: r.Protection, Forbidden: r.Forbidden}
		if err := t.Space.Replace(window); err != nil {
			return unix.MappingError(err)
		}
	}
	err := device.Mmap(t.caller(), r)
	if err != nil && wait.Blocked(err) == 0 {
		_ = t.Space.Unmap(r.Start, r.Size()) // a whole region needs no room to go
	}
	return err
}

// MappableFile returns the pages of the regular file that a descriptor is open on, which
// the caller must release, and what a mapping of them may never allow. Of the reasons
// not to write, it gives the one that lies deepest.
func (t *Task) MappableFile(fd int, write bool) (_ *vm.Object, forbidden vm.Protection, _ error) {
	f, err := t.File(fd)
	if err != nil {
		return nil, 0, err
	}
	regular, ok := f.Ops.(vfs.Regular)
	if !ok {
		return nil, 0, unix.EINVAL
	}
	at, err := f.Node()
	if err != nil || at.Mode.Type() != unix.Regular {
		return nil, 0, unix.EINVAL
	}
	readOnly := t.Kernel.VFS.CheckWritable(at)
	if readOnly == nil && !f.Flags.Writes() {
		readOnly = unix.EACCES
	}
	switch {
	case write && readOnly != nil:
		return nil, 0, readOnly
	case !f.Flags.Reads():
		return nil, 0, unix.EACCES
	case readOnly != nil:
		forbidden = vm.Write
	}
	object, err := regular.Object(f)
	return object, forbidden, err
}

// mayGrow reports whether the limit on the address space leaves room for some bytes more.
func (t *Task) mayGrow(bytes uint32) bool {
	return t.fits(proc.LimitAddressSpace, bytes, func(vm.Region) bool { return true })
}

// fits reports whether some bytes and the selected regions are together within a limit.
func (t *Task) fits(resource proc.Resource, bytes uint32, selected vm.Selector) bool {
	limit, total := t.Limits[resource].Soft, uint64(bytes)
	if limit == proc.Unlimited {
		return true
	}
	for _, r := range t.Space.Regions() {
		if selected(r) {
			total += uint64(r.Size())
		}
	}
	return total <= uint64(limit)
}
