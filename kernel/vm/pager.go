package vm

import (
	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Use is what a frame holds.
type Use uint8

// The uses.
const (
	Free Use = iota
	SegmentTable
	PageTable
	AnonymousPage
	FilePage
	NotRAM
)

func (u Use) String() string {
	return [...]string{"free", "segment table", "page table", "anonymous", "file", "not RAM"}[u]
}

type frame struct {
	use  Use   `state:"use"`
	page *page `state:"page"`

	// The rest describe a table.
	space   *Space     `state:"space"`
	segment pageNumber `state:"segment"`
	entries int        `state:"entries"` // valid descriptors
	pages   int        `state:"pages"`   // those of them that are not physical mappings
}

// getFreeFrame returns a frame, reclaiming one if necessary. The frame is not cleared, and
// the caller must set its use.
func (s *System) getFreeFrame() (addr.Frame, error) {
	if len(s.free) == 0 {
		if len(s.frames) < s.limits.frames {
			s.frames = append(s.frames, frame{})
			return addr.Frame(len(s.frames) - 1), nil
		}
		if !s.reclaim(false) {
			return 0, NoMemory
		}
	}
	f := s.free[len(s.free)-1]
	s.free = s.free[:len(s.free)-1]
	return f, nil
}

func (s *System) putFreeFrame(f addr.Frame) {
	s.frames[f] = frame{}
	s.free = append(s.free, f)
}

// ensureReserve reports whether one more anonymous or pinned page would leave the reserve
// intact. It pages one out if necessary.
func (s *System) ensureReserve() bool {
	return s.counts.anonymous+s.counts.pinnedFile < s.limits.frames-s.limits.reserve || s.reclaim(true)
}

// allocFrame gives a page a frame.
func (s *System) allocFrame(p *page) error {
	if !p.inFile() && !s.ensureReserve() {
		return NoMemory
	}
	f, err := s.getFreeFrame()
	if err != nil {
		return err
	}
	p.frame, s.frames[f] = f, frame{use: FilePage, page: p}
	if !p.inFile() {
		s.frames[f].use = AnonymousPage
		s.counts.anonymous++
	}
	return nil
}

// freeFrame frees a page's frame.
func (s *System) freeFrame(p *page) {
	if !p.inFile() {
		s.counts.anonymous--
	}
	s.putFreeFrame(p.frame)
	p.frame, p.marks = 0, 0
}

// reclaim frees a frame by the clock algorithm: the hand clears U as it goes round, and
// evicts a page whose U is already clear. If anonymous is set, it continues until it has
// evicted an anonymous page.
func (s *System) reclaim(anonymous bool) bool {
	// Give up when many file pages cannot be written. Paging through the few frames that
	// are left would never complete an instruction.
	unwritable := 0
	for range 2 * len(s.frames) {
		s.clockHand = (s.clockHand + 1) % len(s.frames)
		switch f := s.frames[s.clockHand]; {
		case f.use == PageTable && f.pages == 0 && f.space != s.kernel && !anonymous:
			f.space.freePageTable(f.segment)
			return true
		case f.page == nil || f.page.pinned() || f.page.busy || s.clearMark(f.page, cmmu.Used):
		case s.evict(f.page) == nil:
			if !anonymous || f.use == AnonymousPage {
				return true
			}
		case f.use == FilePage:
			unwritable++
			if unwritable > s.limits.reserve && !anonymous {
				return false
			}
		}
	}
	return false
}

// PageOut evicts every page that is neither wired nor locked, as the worst shortage of memory
// would. A page that cannot be written stays.
func (s *System) PageOut() {
	for i := range s.frames {
		if p := s.frames[i].page; p != nil && !p.pinned() && !p.busy {
			_ = s.evict(p)
		}
	}
}

// evict removes an unpinned page from its frame. It trusts M: what a device wrote to a
// page that nobody marked is lost here.
func (s *System) evict(p *page) error {
	var err error
	action := event.Drop
	if p.inFile() {
		err = s.writeBack(p)
	} else {
		action, err = s.swapOut(p)
	}
	if err != nil {
		return err
	}
	s.emitPaging(action, p)

	// A page with no copy in swap can be dropped entirely: it will be zero-filled or read
	// again.
	forget := p.swapCopy == nil
	for len(p.mappings) > 0 {
		m := p.mappings[len(p.mappings)-1]
		slot := m.space.slots.at(m.page)
		m.space.removeDescriptor(m.page, slot)
		m.space.flushPage(m.page)
		if forget && p.object == nil {
			slot.page = nil
			p.refs--
		}
	}
	s.freeFrame(p)
	if forget && p.object != nil {
		*p.object.pages.at(p.index) = nil
	}
	return nil
}

// swapOut allocates a swap slot for an anonymous page that is being evicted, if it needs
// one.
func (s *System) swapOut(p *page) (event.PagingAction, error) {
	modified := s.modified(p)
	switch {
	case !modified && p.swapCopy == nil:
		return event.Drop, nil
	case s.counts.swapped >= s.limits.swap:
		return event.WriteFailed, NoMemory
	case !modified:
		s.counts.swapped++
		return event.Drop, nil
	case s.injectedFailure(SwapWrite):
		s.emitPaging(event.WriteFailed, p)
		return event.WriteFailed, IOError
	}
	p.swapCopy = s.copyOfFrame(p)
	s.counts.swapped++
	return event.SwapOut, nil
}
