package vm

import (
	"cmp"

	"aviion/addr"
	"aviion/event"
)

// A fixed mmap of a device follows the rules of vm_map_physical_memory: it covers pages of
// the data area, and munmap turns them back into data pages.

// dataRegion is what a Device region must restore when it is unmapped.
type dataRegion struct {
	valid      bool         `state:"valid"`
	kind       Kind         `state:"kind"`
	protection Protection   `state:"protection"`
	forbidden  Protection   `state:"forbidden"`
	mappingID  uint64       `state:"mapping"`
	origin     addr.Logical `state:"origin"`
}

// CheckDeviceRange returns Invalid if MapPhysicalMemory would refuse a range of whole
// pages, and NoRoom if the space can have no more regions. It changes nothing.
func (s *Space) CheckDeviceRange(a addr.Logical, bytes uint32) error {
	switch {
	case s.mappable(rangeOf(a, bytes)) != OK:
		return Invalid
	case s.regionLimitReached():
		return NoRoom
	}
	return nil
}

// CoverWithDevice records that a driver has mapped a device over a range that passed
// CheckDeviceRange. It uses the region's addresses and protections.
func (s *Space) CoverWithDevice(device Region) {
	mapping := s.system.newMappingID()
	from, to := s.splitAt(device.pageRange())
	for r := range s.regionsIn(device.pageRange()) {
		r.covered = cmp.Or(r.covered, dataRegion{true, r.Kind, r.Protection, r.Forbidden, r.mappingID, r.origin})
		r.Kind, r.Protection, r.Forbidden, r.mappingID, r.origin = Device, device.Protection, device.Forbidden, mapping, device.Start
	}
	// Any page that the driver did not map must not keep its old protection.
	for n, slot := range s.slots.in(device.pageRange()) {
		if slot.installed && s.updateDescriptor(n, slot, s.region(n)) {
			s.flushPage(n)
		}
	}
	s.merge(from, to)
}

// unmap is remove, except that it restores the data pages that a device covers.
func (s *Space) unmap(pages pageRange) {
	var covered []pageRange
	for r, part := range s.regionsIn(pages) {
		if r.covered.valid {
			covered = append(covered, part)
		}
	}
	for _, part := range covered {
		s.remove(pageRange{pages.first, part.first})
		s.uncover(part)
		pages.first = part.end
	}
	s.remove(pages)
}

func (s *Space) uncover(pages pageRange) {
	s.unmapPhysical(pages)
	from, to := s.splitAt(pages)
	r, d := &s.regions[from], s.regions[from].covered
	r.Kind, r.Protection, r.Forbidden, r.mappingID, r.origin = d.kind, d.protection, d.forbidden, d.mappingID, d.origin
	r.covered = dataRegion{}
	s.merge(from, to)
}

// unmapPhysical leaves pages valid, and filled with zeros at the next touch.
func (s *Space) unmapPhysical(pages pageRange) {
	s.emitMapping(event.UnmapPhysical, s.physicalRegion(pages))
	s.clearSlots(pages)
	// Initialised data must not come back from the program's file.
	from, to := s.splitAt(pages)
	for r := range s.regionsIn(pages) {
		r.release()
		r.Object, r.Offset = nil, 0
	}
	s.merge(from, to)
}
