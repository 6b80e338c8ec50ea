package vm

import (
	"cmp"

	"aviion/addr"
)

// The layout of a user address space.
const (
	// MapBase is the highest break, and the lowest address that FindRoom gives.
	MapBase addr.Logical = 0x80000000
	// StackTop is the address after the stack.
	StackTop addr.Logical = 0xf0000000
	// MaxStack is the highest stack limit. FindRoom leaves that much free below StackTop.
	MaxStack = 256 << 20
)

// layout is the state of the parts of a space that grow.
type layout struct {
	// The last segment loaded starts at dataStart and ends at firstBreak.
	dataStart      addr.Logical `state:"dataStart"`
	firstBreak     addr.Logical `state:"firstBreak"`
	breakEnd       addr.Logical `state:"breakEnd"`
	breakMappingID uint64       `state:"breakMapping"`

	stackBottom     pageNumber `state:"stackBottom"` // 0 if there is no stack
	stackLimit      uint32     `state:"stackLimit"`
	stackProtection Protection `state:"stackProtection"`
	stackMappingID  uint64     `state:"stackMapping"`

	// firstFree is where FindRoom starts to search. All pages from MapBase up to it are
	// mapped.
	firstFree pageNumber `state:"taken"`
}

// Segment is a part of a program: FileSize bytes of an object, then zeros.
type Segment struct {
	Address  addr.Logical `state:"Address"`
	Size     uint32       `state:"Size"`
	Kind     Kind         `state:"Kind"` // Text or Data
	Object   *Object      `state:"Object"`
	Offset   uint32       `state:"Offset"`
	FileSize uint32       `state:"FileSize"`
	Library  bool         `state:"Library"` // it is a shared object's, so the break does not follow it
}

// Load maps a segment privately, and moves the break past it. It need not be
// aligned, and may share a page with another.
func (s *Space) Load(segment Segment) error {
	pages := rangeOf(segment.Address, segment.Size)
	if pages.end > pageOf(StackTop) || segment.FileSize > segment.Size || segment.Object == nil && segment.FileSize > 0 {
		return Invalid
	}
	if segment.Size == 0 {
		return nil
	}
	r := Region{Start: pages.first.address(), End: pages.end.address(), Kind: segment.Kind, Protection: AnyAccess}
	if segment.Kind == Text {
		r.Protection = Read | Execute
	}
	load := s.loadByCopy
	if s.isUnmapped(pages) && (segment.Address-addr.Logical(segment.Offset)).Offset() == 0 {
		load = s.loadOnDemand
	}
	if err := load(r, segment); err != nil {
		return err
	}
	if l, end := &s.layout, segment.Address+addr.Logical(segment.Size); end > l.firstBreak && !segment.Library {
		l.dataStart, l.firstBreak, l.breakEnd = segment.Address, end, end
	}
	return nil
}

func (s *Space) loadOnDemand(r Region, segment Segment) error {
	inFile := rangeOf(segment.Address, segment.FileSize)
	if zeros := r.clip(pageRange{inFile.end, spacePages}); zeros.Size() > 0 {
		if err := s.Map(zeros); err != nil {
			return err
		}
	}
	if segment.FileSize == 0 {
		return nil
	}
	r = r.clip(inFile)
	r.Object, r.Offset = segment.Object, segment.Offset-segment.Address.Offset()
	if err := s.Map(r); err != nil || segment.FileSize == segment.Size && segment.Kind == Text {
		return err
	}
	// What follows in the file's last page is not part of bss or the break.
	return s.clearTail(segment.Address + addr.Logical(segment.FileSize))
}

func (s *Space) loadByCopy(r Region, segment Segment) error {
	r.mappingID = s.system.newMappingID()
	for n := r.pageRange().first; n < r.pageRange().end; {
		end := r.pageRange().end
		if other := s.region(n); other != nil {
			end = n + 1
			if err := s.Protect(n.address(), 1, other.Protection|r.Protection); err != nil {
				return err
			}
		} else {
			if i := s.searchRegions(n); i < len(s.regions) {
				end = min(end, pageOf(s.regions[i].Start))
			}
			if err := s.add(r.clip(pageRange{n, end})); err != nil {
				return err
			}
		}
		n = end
	}
	var buffer pageData
	for done := uint32(0); done < segment.FileSize; done += addr.PageSize {
		n, err := segment.Object.ReadAt(buffer[:min(addr.PageSize, segment.FileSize-done)], int64(segment.Offset)+int64(done))
		err = cmp.Or(err, s.Poke(segment.Address+addr.Logical(done), buffer[:n]))
		if err != nil {
			return err
		}
	}
	return nil
}

// clearTail zeroes from a to the end of its page.
func (s *Space) clearTail(a addr.Logical) error {
	var zeros pageData
	return s.Poke(a, zeros[:(-a).Offset()])
}

// Break returns the address after the data area.
func (s *Space) Break() addr.Logical { return s.layout.breakEnd }

// SetBreak moves the end of the data area. New memory reads as zeros, and costs
// nothing until it is touched.
func (s *Space) SetBreak(end addr.Logical) error {
	l := &s.layout
	if end < l.dataStart {
		return Invalid
	}
	// The pages of the loaded segment stay mapped, however low the break goes.
	old, wanted := pagesIn(uint64(max(l.breakEnd, l.firstBreak))), pagesIn(uint64(max(end, l.firstBreak)))
	switch more := (pageRange{old, wanted}); {
	case wanted <= old:
		s.remove(pageRange{wanted, old})
	case end > MapBase || !s.isUnmapped(more):
		return NoRoom
	default:
		if l.breakMappingID == 0 {
			l.breakMappingID = s.system.newMappingID()
		}
		r := Region{Start: old.address(), End: wanted.address(), Kind: Data, Protection: AnyAccess, mappingID: l.breakMappingID}
		if err := s.add(r); err != nil {
			return err
		}
	}
	shrunk := end < l.breakEnd
	l.breakEnd = end
	if r := s.region(pageOf(end)); shrunk && end >= l.firstBreak && r != nil && r.Kind == Data && s.slots.get(pageOf(end)).page != nil {
		return s.clearTail(end)
	}
	return nil
}

// MapStack maps a stack of one page below StackTop. An access within limit bytes of the
// top makes it grow.
func (s *Space) MapStack(limit uint32) error {
	l := &s.layout
	l.stackBottom, l.stackProtection, l.stackMappingID = pageOf(StackTop), AnyAccess, s.system.newMappingID()
	s.SetStackLimit(limit)
	if !s.stackCanGrowTo(l.stackBottom - 1) {
		return NoRoom
	}
	return s.growStack(l.stackBottom - 1)
}

// SetStackLimit bounds future growth, to between one page and MaxStack.
func (s *Space) SetStackLimit(limit uint32) {
	s.layout.stackLimit = min(max(limit, addr.PageSize), MaxStack)
}

// SetStackProtection sets the protection of the pages that the stack gains from now on.
func (s *Space) SetStackProtection(protection Protection) { s.layout.stackProtection = protection }

func (s *Space) stackCanGrowTo(n pageNumber) bool {
	l := &s.layout
	return n < l.stackBottom && uint32(StackTop-n.address()) <= l.stackLimit && s.isUnmapped(pageRange{n, l.stackBottom})
}

func (s *Space) growStack(n pageNumber) error {
	l := &s.layout
	call := s.system.currentCall
	if l.stackBottom != pageOf(StackTop) {
		s.system.currentCall = "stack growth"
	}
	err := s.add(Region{Start: n.address(), End: l.stackBottom.address(), Kind: Stack, Protection: l.stackProtection, mappingID: l.stackMappingID})
	s.system.currentCall = call
	if err == nil {
		l.stackBottom = n
	}
	return err
}

// FindRoom returns the lowest free range at or above MapBase whose start is phase bytes
// past a multiple of alignment. Alignment and phase must be multiples of the page size.
func (s *Space) FindRoom(bytes, alignment, phase uint32) (addr.Logical, error) {
	size, step := pagesIn(uint64(bytes)), max(pagesIn(uint64(alignment)), 1)
	l := &s.layout
	l.firstFree = max(l.firstFree, pageOf(MapBase))
	for n, i := l.firstFree, s.searchRegions(l.firstFree); ; i++ {
		n += (pageNumber(phase/addr.PageSize)%step + step - n%step) % step
		if n+size > pageOf(StackTop-MaxStack) {
			return 0, NoRoom
		}
		if i == len(s.regions) || n+size <= pageOf(s.regions[i].Start) {
			return n.address(), nil
		}
		used := s.regions[i].pageRange()
		if used.first <= l.firstFree {
			l.firstFree = used.end
		}
		n = max(n, used.end)
	}
}

// Vacant reports whether nothing is mapped in a range.
func (s *Space) Vacant(a addr.Logical, bytes uint32) bool { return s.isUnmapped(rangeOf(a, bytes)) }

// Mapping returns the region that contains a, joined with the adjacent pieces that the
// same call mapped. The protection is the one at a.
func (s *Space) Mapping(a addr.Logical) (Region, bool) {
	if s == s.system.kernel || s.region(pageOf(a)) == nil {
		return Region{}, false
	}
	i := s.searchRegions(pageOf(a))
	r := s.regions[i]
	for j := i - 1; j >= 0 && s.regions[j].mappingID == r.mappingID && s.regions[j].End == r.Start; j-- {
		r.Start, r.Offset = s.regions[j].Start, s.regions[j].Offset
	}
	for j := i + 1; j < len(s.regions) && s.regions[j].mappingID == r.mappingID && s.regions[j].Start == r.End; j++ {
		r.End = s.regions[j].End
	}
	return r, true
}
