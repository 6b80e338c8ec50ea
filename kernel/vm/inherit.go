package vm

import "aviion/addr"

// Inheritance is what Fork gives the child of a region, as set by BSD's minherit.
type Inheritance uint8

// The choices. By default a child shares a shared region, and copies any other.
const (
	InheritDefault Inheritance = iota
	InheritShare
	InheritCopy
	InheritNone // the range is not mapped
	InheritZero
)

// SetInheritance sets that of the pages that a range touches. It fails, having changed
// nothing, with Unmapped, NoRoom, or Invalid for a device.
func (s *Space) SetInheritance(a addr.Logical, bytes uint32, inheritance Inheritance) error {
	pages := rangeOf(a, bytes)
	switch {
	case !s.isMapped(pages):
		return Unmapped
	case s.regionLimitReached():
		return NoRoom
	}
	for r := range s.regionsIn(pages) {
		if r.Kind == Device {
			return Invalid
		}
	}
	from, to := s.splitAt(pages)
	for r := range s.regionsIn(pages) {
		r.inheritance = inheritance
	}
	s.merge(from, to)
	return nil
}

// forkRegion gives a child its part of one region.
func (s *Space) forkRegion(child *Space, r Region) error {
	switch {
	case r.inheritance == InheritNone:
		return nil
	case r.inheritance == InheritZero:
		child.insert(r.anonymous())
		return nil
	case r.inheritance == InheritCopy && r.Shared:
		child.insert(r.anonymous())
		return s.copyContents(r, child)
	case r.inheritance == InheritShare && !r.Shared:
		return s.share(child, r)
	default:
		return s.copyRegionTo(child, r)
	}
}

// anonymous returns a private region of zeros in r's place.
func (r Region) anonymous() Region {
	r.Object, r.Offset, r.Shared, r.Extend = nil, 0, false, false
	if r.Kind == Attached {
		r.Kind = Mapped
	}
	return r
}

// share moves a private region's contents to a new object, which both spaces then map.
func (s *Space) share(child *Space, private Region) error {
	r := private.anonymous()
	r.Shared = true
	if err := child.Replace(r); err != nil {
		return err
	}
	if err := s.copyContents(private, child); err != nil {
		return err
	}
	return s.add(*child.region(pageOf(r.Start)))
}

// copyContents copies a region's pages to the same place in another space, whatever their protection.
func (s *Space) copyContents(r Region, to *Space) error {
	var data, zeros pageData
	for n := r.withinObject().first; n < r.withinObject().end; n++ {
		if r.Object == nil && s.slots.get(n).page == nil {
			continue
		}
		_, err := s.transfer(n.address(), data[:], false, func(addr.Logical, bool) (addr.Physical, error) {
			slot, err := s.faultIn(n, s.region(n), false)
			if err != nil {
				return 0, err
			}
			return slot.frame().Address(), nil
		})
		if err == nil && data != zeros {
			err = to.Poke(n.address(), data[:])
		}
		if err != nil {
			return err
		}
	}
	return nil
}
