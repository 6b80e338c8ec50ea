package vm

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/mmu/cmmu"
)

type pageData [addr.PageSize]byte

// page is 4 KiB of content. A private page belongs to the slots that share it,
// and any other to its object.
//
//	frame  swapCopy  the page is
//	no     no        zeros; a page of a file exists only while it is resident
//	no     yes       in swap, and takes a slot there
//	yes    either    resident; if M is clear the pager goes back to the row above
type page struct {
	frame addr.Frame `state:"frame"`
	// swapCopy is the page's data in swap. It is replaced and never changed, so pages and
	// snapshots can share it.
	swapCopy *pageData `state:"stored"`
	// marks holds the U and M bits of removed descriptors, and of the kernel's own
	// accesses.
	marks    cmmu.Descriptor `state:"marks"`
	mappings []mapping       `state:"mappings"`

	object *Object    `state:"object"`
	index  pageNumber `state:"index"`
	refs   int        `state:"shares"`
	// storedPastEnd is set by a store past the end of the file through an Extend region.
	storedPastEnd bool `state:"storedPastEnd"`
	// wiredForExtend is set by a wire through an Extend region. DMA cannot be watched, so any
	// byte past the end of the file that is not zero then counts as such a store.
	wiredForExtend bool `state:"extends"`

	// locks and wiredBy total the locks and wires of all mappings. A pinned page is
	// resident, and if it is private it has at most one reference.
	locks   int            `state:"locks"`
	wiredBy []addr.Logical `state:"wiredBy"` // one for each wire
	// busy stops the pager from evicting the page while another frame is allocated for it.
	busy bool `state:"busy"`
}

// mapping is an entry of a page's reverse map: a valid descriptor that points to its
// frame.
type mapping struct {
	space      *Space        `state:"space"`
	page       pageNumber    `state:"page"`
	descriptor addr.Physical `state:"descriptor"`
}

const usedAndModified = cmmu.Used | cmmu.Modified

func (p *page) resident() bool { return p.frame != 0 }

func (p *page) inFile() bool { return p.object != nil && p.object.file != nil }

func (p *page) pinned() bool { return p.locks > 0 || len(p.wiredBy) > 0 }

// exclusive reports whether p is private to one slot, so that a store needs no copy.
func (p *page) exclusive() bool { return p.object == nil && p.refs == 1 }

// marksOf gathers U and M from every descriptor. It changes nothing.
func (s *System) marksOf(p *page) cmmu.Descriptor {
	marks := p.marks
	for _, m := range p.mappings {
		d, _ := s.bus.Peek(m.descriptor, bus.Word)
		marks |= cmmu.Descriptor(d) & usedAndModified
	}
	return marks
}

func (s *System) modified(p *page) bool { return s.marksOf(p)&cmmu.Modified != 0 }

// clearMark clears U or M everywhere, and reports whether it was set.
func (s *System) clearMark(p *page, mark cmmu.Descriptor) bool {
	was := p.marks&mark != 0
	p.marks &^= mark
	for _, m := range p.mappings {
		if d := s.loadDescriptor(m.descriptor); d&mark != 0 {
			was = true
			s.storeDescriptor(m.descriptor, d&^mark)
			m.space.flushPage(m.page)
		}
	}
	return was
}

// pageIn makes a page resident, and returns the paging action that did it.
func (s *System) pageIn(p *page) (event.PagingAction, error) {
	if p.swapCopy != nil {
		// Free the page's swap slot first, so that it can be paged in when swap is full.
		s.counts.swapped--
	}
	action, err := s.readPage(p)
	if err != nil && p.swapCopy != nil {
		s.counts.swapped++
	}
	return action, err
}

func (s *System) readPage(p *page) (event.PagingAction, error) {
	if p.swapCopy != nil && s.injectedFailure(SwapRead) {
		return event.ReadFailed, IOError
	}
	if err := s.allocFrame(p); err != nil {
		return event.ReadFailed, err
	}
	switch {
	case p.inFile():
		if !s.readFile(p) {
			s.freeFrame(p)
			return event.ReadFailed, IOError
		}
		return event.FileIn, nil
	case p.swapCopy != nil:
		s.bus.Write(event.ByKernel, p.frame.Address(), p.swapCopy[:])
		return event.SwapIn, nil
	default:
		s.bus.Zero(event.ByKernel, p.frame.Address(), addr.PageSize)
		return event.ZeroFill, nil
	}
}

// copyPage returns a private copy of a resident page. The copy is as clean as
// the original, since only stores and the mark routines may set M.
func (s *System) copyPage(from *page) (*page, error) {
	p := &page{refs: 1}
	from.busy = true
	err := s.allocFrame(p)
	from.busy = false
	if err != nil {
		return nil, err
	}
	s.bus.Copy(event.ByKernel, p.frame.Address(), from.frame.Address(), addr.PageSize)
	if from.inFile() {
		p.swapCopy = s.copyOfFrame(p)
	} else {
		p.swapCopy, p.marks = from.swapCopy, s.marksOf(from)&cmmu.Modified
	}
	return p, nil
}

func (s *System) copyOfFrame(p *page) *pageData {
	c := new(pageData)
	s.bus.Read(event.ByKernel, p.frame.Address(), c[:])
	return c
}

// releasePage drops one slot's reference to a private page.
func (s *System) releasePage(p *page) {
	p.refs--
	if p.refs == 0 {
		s.discard(p)
	}
}

// discard frees the frame or swap slot of a page that is no longer mapped. A wired page is
// freed later, with its last orphaned wire.
func (s *System) discard(p *page) {
	switch {
	case p.pinned():
		s.makeAnonymous(p)
	case p.resident():
		s.freeFrame(p)
	case p.swapCopy != nil:
		s.counts.swapped--
	}
}

// emitPaging counts a paging action and emits one event per mapping.
func (s *System) emitPaging(action event.PagingAction, p *page) {
	s.pagingCounts[action]++
	if len(p.mappings) == 0 {
		s.emitPagingAt(action, event.NoOwner, 0, p)
	}
	for _, m := range p.mappings {
		s.emitPagingAt(action, m.space.owner, m.page, p)
	}
}

func (s *System) emitPagingAt(action event.PagingAction, owner int, n pageNumber, p *page) {
	if s.events.Wants(event.KindPaging) {
		s.events.Emit(&event.Paging{Action: action, Owner: owner, Page: n.address(), Frame: p.frame})
	}
}
