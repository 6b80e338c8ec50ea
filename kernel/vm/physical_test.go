package vm_test

import (
	"testing"

	"aviion/addr"
	"aviion/internal/state"
	"aviion/kernel/vm"
)

const readWrite = vm.Read | vm.Write

func Test_vm_get_physical_byte_address(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	c := r.Caller(s, 0)
	equal(r, c.GetPhysicalByteAddress(dataStart+5, true), vm.InvalidPhysicalAddress)
	want, err := r.translate(r.data, s, dataStart+5, false)
	r.must(err)
	equal(r, c.GetPhysicalByteAddress(dataStart+5, true), want)
	equal(r, c.GetPhysicalByteAddress(dataStart+page, true), vm.InvalidPhysicalAddress)
	equal(r, c.GetPhysicalByteAddress(dataStart, false), vm.InvalidPhysicalAddress)
	equal(r, r.driver.GetPhysicalByteAddress(dataStart, true), vm.InvalidPhysicalAddress)
	equal(r, c.GetPhysicalByteAddress(0xfff82004, false), 0xfff82004)
}

func Test_vm_map_physical_memory(t *testing.T) {
	r := newRig(t, 256<<10)
	window := r.unwired(2 * page)
	equal(r, r.driver.MapPhysicalMemory(window, card, page, readWrite, vm.MapShared, vm.KernelAddressSpace), vm.OK)
	equal(r, r.driver.MapPhysicalMemory(window+page, card, page, vm.Read, vm.MapShared, vm.KernelAddressSpace|vm.WriteThrough), vm.OK)
	equal(r, r.descriptor(r.Kernel(), window).Flags(), "SP CI V")
	equal(r, r.descriptor(r.Kernel(), window+page).Flags(), "WT SP WP V")
	r.write(r.Kernel(), window+3, 7)
	equal(r, r.read(r.Kernel(), window+page+3), 7)
	r.refused(r.store(r.Kernel(), window+page, 1), vm.Protected)

	s := r.process(3)
	r.write(s, dataStart+3, 1)
	equal(r, r.Caller(s, 0).MapPhysicalMemory(dataStart, card, 2*page, readWrite, vm.MapShared, 0), vm.OK)
	equal(r, r.read(s, dataStart+3), 7)
	equal(r, r.descriptor(s, dataStart).Flags(), "CI U V")
	equal(r, s.PhysicalMappings()[0].Size(), 2*page)

	child, afterExec := r.fork(s), r.process(3)
	r.forcePageOut()
	r.write(child, dataStart+page, 8)
	equal(r, [2]byte{r.card[page], r.read(s, dataStart+page)}, [2]byte{8, 8})
	child.Bequeath(afterExec)
	equal(r, r.read(afterExec, dataStart+page), 0)

	equal(r, r.Caller(s, 0).MapPhysicalMemory(dataStart+2*page, 0x90000000, page, readWrite, vm.MapShared, 0), vm.OK)
	r.refused(s.StoreWord(dataStart+2*page, 1), vm.BusError)
}

func Test_vm_unmap_physical_memory(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(3)
	c := r.Caller(s, 0)
	r.write(s, dataStart+page, 1)
	equal(r, c.MapPhysicalMemory(dataStart, card, 3*page, readWrite, vm.MapShared, 0), vm.OK)
	for n := range addr.Logical(3) {
		r.write(s, dataStart+n*page, 9)
	}
	equal(r, c.UnmapPhysicalMemory(dataStart+page, page, 0), vm.OK)
	equal(r, r.state(s, dataStart+page), 0)
	equal(r, [3]byte{r.read(s, dataStart), r.read(s, dataStart+page), r.read(s, dataStart+2*page)}, [3]byte{9, 0, 9})
	equal(r, r.card[page], 9)
	equal(r, c.MapPhysicalMemory(dataStart+page, card, page, readWrite, vm.MapShared, 0), vm.OK)
}

// aborts has a process with four pages of data, of which the third is mapped to
// the card and the fourth wired. It checks that a call changes no state at all.
type aborts struct {
	*rig
	vm.Caller
	want vm.Status
}

func newAborts(t *testing.T, want vm.Status) aborts {
	r := newRig(t, 256<<10)
	s := r.process(4)
	a := aborts{r, r.Caller(s, 0), want}
	r.write(s, dataStart, 1)
	equal(r, a.MapPhysicalMemory(dataStart+2*page, card, page, readWrite, vm.MapShared, 0), vm.OK)
	equal(r, a.WireMemory(dataStart+3*page, true, 1), vm.OK)
	return a
}

func (a aborts) try(call func() vm.Status) {
	a.t.Helper()
	before := a.image()
	equal(a.rig, call(), a.want)
	equal(a.rig, a.image().Equal(before), true)
}

func (a aborts) mapping(at addr.Logical, physical addr.Physical, bytes uint32, flags vm.ControlFlags) {
	a.t.Helper()
	a.try(func() vm.Status { return a.MapPhysicalMemory(at, physical, bytes, readWrite, vm.MapShared, flags) })
}

func (a aborts) unmapping(at addr.Logical, bytes uint32, flags vm.ControlFlags) {
	a.t.Helper()
	a.try(func() vm.Status { return a.UnmapPhysicalMemory(at, bytes, flags) })
}

func (b *board) roots() []state.Root {
	return []state.Root{{Name: "vm", Part: b.System}, {Name: "bus", Part: b.bus}, {Name: "data", Part: b.data}, {Name: "code", Part: b.code}, {Name: "types", Part: &types{}}}
}

type types struct{ _ int }

func (*types) StateTypes() []any { return []any{&file{}} }

// image returns all the state there is.
func (r *rig) image() *state.Image {
	r.t.Helper()
	image, err := state.Save(r.roots(), nil)
	r.must(err)
	return image
}

func Test_VM_EINVAL_MMAP_UNSUPPORTED(t *testing.T) {
	a := newAborts(t, vm.MmapUnsupported)
	a.try(func() vm.Status { return a.MapPhysicalMemory(dataStart, card, page, readWrite, vm.MapPrivate, 0) })
}

func Test_VM_EINVAL_MMAP_BYTES_NOT_MULTIPLE(t *testing.T) {
	a := newAborts(t, vm.MmapBytesNotMultiple)
	a.mapping(dataStart, card, 0, 0)
	a.mapping(dataStart, card, page+1, 0)
}

func Test_VM_EINVAL_MMAP_BAD_ADDR_BOUNDARY(t *testing.T) {
	a := newAborts(t, vm.MmapBadAddrBoundary)
	a.mapping(dataStart+4, card, page, 0)
	a.mapping(dataStart, card+4, page, 0)
}

func Test_VM_EINVAL_MMAP_SPACE_UNALLOCATED(t *testing.T) {
	a := newAborts(t, vm.MmapSpaceUnallocated)
	a.mapping(dataStart-page, card, 2*page, 0)
	a.mapping(dataStart, card, page, vm.KernelAddressSpace)
}

func Test_VM_EINVAL_MMAP_ADDRESS_NOT_DATA(t *testing.T) {
	a := newAborts(t, vm.MmapAddressNotData)
	a.mapping(textStart, card, page, 0)
	a.mapping(vm.StackTop-page, card, page, 0)
	a.mapping(a.wired(page), card, page, vm.KernelAddressSpace)
}

func Test_VM_EINVAL_MMAP_BAD_REGION(t *testing.T) {
	a := newAborts(t, vm.MmapBadRegion)
	a.mapping(dataStart, card, 5*page, 0)
	a.mapping(dataStart, 0, 0xfffff000, 0)
	a.mapping(dataStart, 0xfffff000, 2*page, 0)
	a.mapping(dataStart+3*page, card, page, 0)
	first, _ := a.unwired(page), a.unwired(page)
	a.mapping(first, card, 2*page, vm.KernelAddressSpace)
	a.mapping(a.unwired(100), card, page, vm.KernelAddressSpace)
}

func Test_VM_EINVAL_MMAP_ALREADY_MAPPED(t *testing.T) {
	newAborts(t, vm.MmapAlreadyMapped).mapping(dataStart, card, 3*page, 0)
}

func Test_VM_EINVAL_MUNMAP_BYTES_NOT_MULTIPLE(t *testing.T) {
	a := newAborts(t, vm.MunmapBytesNotMultiple)
	a.unmapping(dataStart+2*page, 100, 0)
	a.unmapping(dataStart+2*page, 0, 0)
}

func Test_VM_EINVAL_MUNMAP_BAD_ADDR_BOUNDARY(t *testing.T) {
	newAborts(t, vm.MunmapBadAddrBoundary).unmapping(dataStart+2*page+8, page, 0)
}

func Test_VM_EINVAL_MUNMAP_BAD_REGION(t *testing.T) {
	a := newAborts(t, vm.MunmapBadRegion)
	a.unmapping(dataStart+2*page, 3*page, 0)
	a.unmapping(textStart, page, 0)
	a.unmapping(dataStart+2*page, 0xfffff000, 0)
	a.unmapping(dataStart+2*page, page, vm.KernelAddressSpace)
}

func Test_VM_EINVAL_MUNMAP_DATA_NOT_MAPPED(t *testing.T) {
	a := newAborts(t, vm.MunmapDataNotMapped)
	a.unmapping(dataStart, page, 0)
	a.unmapping(dataStart+2*page, 2*page, 0)
}

func TestUnmappingLeavesZerosInInitialisedData(t *testing.T) {
	r := newRig(t, 1<<20)
	s, program := r.NewSpace(1), r.open(lettered(3*page))
	r.must(s.Load(vm.Segment{Address: dataStart, Size: 3 * page, Kind: vm.Data, Object: program, FileSize: 3 * page}))
	c := r.Caller(s, 0)
	equal(r, c.MapPhysicalMemory(dataStart+page, card, page, readWrite, vm.MapShared, 0), vm.OK)
	equal(r, c.UnmapPhysicalMemory(dataStart+page, page, 0), vm.OK)
	equal(r, [3]byte{r.read(s, dataStart), r.read(s, dataStart+page), r.read(s, dataStart+2*page)}, [3]byte{'a', 0, 'c'})
}
