package vm

import (
	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// InvalidPhysicalAddress is the result for an address that has no frame.
const InvalidPhysicalAddress addr.Physical = 0xffffffff

// controlSpace is mapped to itself for the supervisor by every CMMU.
const controlSpace addr.Logical = 0xfff00000

// GetPhysicalByteAddress is vm_get_physical_byte_address. It pages nothing in, and the
// result stays valid only while the page is wired.
func (c Caller) GetPhysicalByteAddress(a addr.Logical, isUser bool) addr.Physical {
	in := c.begin("vm_get_physical_byte_address", uint32(a), boolToWord(isUser))
	result := InvalidPhysicalAddress
	if space := c.space(isUser); !isUser && a >= controlSpace {
		result = addr.Physical(a)
	} else if space != nil {
		if orphans := space.orphanedWires[pageOf(a)]; len(orphans) > 0 && space.slots.get(pageOf(a)).wires == 0 && orphans[0].page != nil {
			result = orphans[0].frame().Address() + addr.Physical(a.Offset())
		} else if physical, ok := space.Translate(a); ok {
			result = physical
		}
	}
	in.end(uint32(result), false)
	return result
}

// Sharing is the type of a physical mapping.
type Sharing uint32

// The values are those of MAP_SHARED and MAP_PRIVATE, which is not supported.
const (
	MapShared  Sharing = 1
	MapPrivate Sharing = 2
)

// ControlFlags modify a physical mapping. With no flags, the mapping is in the calling
// process's space and is not cached.
type ControlFlags uint32

// The flags.
const (
	KernelAddressSpace ControlFlags = 1 << iota
	WriteThrough
)

// MapPhysicalMemory is vm_map_physical_memory. It maps physical addresses over whole pages
// of a process's data area, or of one unwired kernel allocation, and discards their
// contents. If the status is not OK, nothing has changed.
func (c Caller) MapPhysicalMemory(a addr.Logical, physical addr.Physical, bytes uint32, access Protection, sharing Sharing, flags ControlFlags) Status {
	in := c.begin("vm_map_physical_memory", uint32(a), uint32(physical), bytes, uint32(access), uint32(sharing), uint32(flags))
	space, pages := c.space(flags&KernelAddressSpace == 0), rangeOf(a, bytes)
	switch {
	case sharing != MapShared:
		return in.status(MmapUnsupported)
	case bytes == 0 || bytes%addr.PageSize != 0:
		return in.status(MmapBytesNotMultiple)
	case a.Offset() != 0 || physical.Offset() != 0:
		return in.status(MmapBadAddrBoundary)
	case pages.end > spacePages || uint64(physical)+uint64(bytes) > 1<<32:
		return in.status(MmapBadRegion)
	case space == nil:
		return in.status(ProcessHasNoVM)
	}
	if status := space.mappable(pages); status != OK {
		return in.status(status)
	}

	caching := cmmu.CacheInhibit
	if flags&WriteThrough != 0 {
		caching = cmmu.WriteThrough
	}
	space.clearSlots(pages)
	for n := pages.first; n < pages.end; n++ {
		slot := space.slots.at(n)
		slot.physical = validDescriptor(physical.Frame()+addr.Frame(n-pages.first)) | caching
		slot.protection = access & AnyAccess
		// Lines from an earlier mapping may have gone stale, or be dirty.
		c.system.flushCacheFrame(slot.frame())
		// If there is no frame for a page table now, the first touch tries again.
		_ = space.installDescriptor(n, slot, nil)
	}
	space.emitMapping(event.MapPhysical, space.physicalRegion(pages))
	return in.status(OK)
}

// isData reports whether a region is "of the data variety".
func (r *Region) isData() bool {
	return r.Kind == Data || r.Kind == Device || r.Kind == UnwiredHeap || r.Kind == Mapped && r.Object == nil
}

func (s *Space) allData(pages pageRange) bool {
	for n := pages.first; n < pages.end; n = pageOf(s.region(n).End) {
		if r := s.region(n); r == nil || !r.isData() {
			return false
		}
	}
	return true
}

func (s *Space) mappable(pages pageRange) Status {
	switch r := s.region(pages.first); {
	case r == nil:
		return MmapSpaceUnallocated
	case !r.isData():
		return MmapAddressNotData
	case !s.allData(pages):
		return MmapBadRegion
	case s == s.system.kernel && (pages.end > pageOf(r.End) || s.system.heap.blocks.get(pages.first).shared):
		return MmapBadRegion
	}
	status := OK
	for _, slot := range s.slots.in(pages) {
		if slot.physical != 0 {
			return MmapAlreadyMapped
		}
		if slot.wires > 0 {
			status = MmapBadRegion
		}
	}
	return status
}

// UnmapPhysicalMemory is vm_unmap_physical_memory. It undoes all or part of
// MapPhysicalMemory: the pages stay valid, and are zero-filled when next touched. If the
// status is not OK, nothing has changed.
func (c Caller) UnmapPhysicalMemory(a addr.Logical, bytes uint32, flags ControlFlags) Status {
	in := c.begin("vm_unmap_physical_memory", uint32(a), bytes, uint32(flags))
	space, pages := c.space(flags&KernelAddressSpace == 0), rangeOf(a, bytes)
	switch {
	case bytes == 0 || bytes%addr.PageSize != 0:
		return in.status(MunmapBytesNotMultiple)
	case a.Offset() != 0:
		return in.status(MunmapBadAddrBoundary)
	case space == nil:
		return in.status(ProcessHasNoVM)
	case !space.allData(pages):
		return in.status(MunmapBadRegion)
	}
	for n := pages.first; n < pages.end; n++ {
		if space.slots.get(n).physical == 0 {
			return in.status(MunmapDataNotMapped)
		}
	}
	space.unmapPhysical(pages)
	return in.status(OK)
}

// physicalRegion describes a range as a physical mapping, with the attributes of its first
// page.
func (s *Space) physicalRegion(pages pageRange) Region {
	slot := s.slots.get(pages.first)
	return Region{
		Start: pages.first.address(), End: pages.end.address(), Kind: Device,
		Protection: slot.protection, Shared: true, Offset: uint32(slot.physical.Address()),
	}
}

// PhysicalMapping is a part of a region that is mapped to physical addresses, starting at
// Offset.
type PhysicalMapping struct {
	Region
	// Caching is cmmu.CacheInhibit or cmmu.WriteThrough.
	Caching cmmu.Descriptor
}

// PhysicalMappings returns the space's physical mappings, sorted by address.
func (s *Space) PhysicalMappings() (regions []PhysicalMapping) {
	for n, slot := range s.slots.in(allPages()) {
		if slot.physical == 0 {
			continue
		}
		r := PhysicalMapping{s.physicalRegion(pageRange{n, n + 1}), slot.physical & (cmmu.CacheInhibit | cmmu.WriteThrough)}
		if i := len(regions) - 1; i >= 0 && regions[i].End == r.Start &&
			regions[i].Offset+regions[i].Size() == r.Offset && regions[i].Protection == r.Protection && regions[i].Caching == r.Caching {
			regions[i].End = r.End
		} else {
			regions = append(regions, r)
		}
	}
	return regions
}
