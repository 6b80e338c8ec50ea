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
	space   *Space `state:"space"`
	segment number `state:"segment"`
	entries int    `state:"entries"` // valid descriptors
	pages   int    `state:"pages"`   // those of them that are not physical mappings
}

// takeFrame returns a frame, with its old content, that is Free until the
// caller says otherwise.
func (s *System) takeFrame() (addr.Frame, error) {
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

func (s *System) freeFrame(f addr.Frame) {
	s.frames[f] = frame{}
	s.free = append(s.free, f)
}

// spareReserve makes sure that one more anonymous or held page would leave the
// reserve whole.
func (s *System) spareReserve() bool {
	return s.counts.anonymous+s.counts.heldFile < s.limits.frames-s.limits.reserve || s.reclaim(true)
}

// house gives a page a frame.
func (s *System) house(p *page) error {
	if !p.inFile() && !s.spareReserve() {
		return NoMemory
	}
	f, err := s.takeFrame()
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

// vacate undoes house.
func (s *System) vacate(p *page) {
	if !p.inFile() {
		s.counts.anonymous--
	}
	s.freeFrame(p.frame)
	p.frame, p.marks = 0, 0
}

// reclaim frees a frame by the clock algorithm: the hand clears U as it goes
// round, and takes the pages that it finds with U clear. It stops at the first,
// or if asked at the first anonymous one.
func (s *System) reclaim(anonymous bool) bool {
	// If a run of file pages cannot be written, paging through the few frames
	// that are left would never complete an instruction.
	unwritable := 0
	for range 2 * len(s.frames) {
		s.hand = (s.hand + 1) % len(s.frames)
		switch f := s.frames[s.hand]; {
		case f.use == PageTable && f.pages == 0 && f.space != s.kernel && !anonymous:
			f.space.dropTable(f.segment)
			return true
		case f.page == nil || f.page.held() || f.page.busy || s.unmark(f.page, cmmu.Used):
		case s.evict(f.page) == nil:
			if !anonymous || f.use == AnonymousPage {
				return true
			}
		case f.use == FilePage:
			if unwritable++; unwritable > s.limits.reserve && !anonymous {
				return false
			}
		}
	}
	return false
}

// evict takes a page that is not held out of its frame. It trusts M: what a
// device wrote to a page that nobody marked is lost here.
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
	s.tell(action, p)

	// With nothing stored there is nothing to remember the page for.
	forget := p.stored == nil
	for len(p.mappings) > 0 {
		m := p.mappings[len(p.mappings)-1]
		slot := m.space.slots.at(m.page)
		m.space.leave(m.page, slot)
		m.space.flushPage(m.page)
		if forget && p.object == nil {
			slot.page = nil
			p.shares--
		}
	}
	s.vacate(p)
	if forget && p.object != nil {
		*p.object.pages.at(p.index) = nil
	}
	return nil
}

// swapOut finds a slot for an anonymous page that is leaving, if it needs one.
func (s *System) swapOut(p *page) (event.PagingAction, error) {
	modified := s.modified(p)
	switch {
	case !modified && p.stored == nil:
		return event.Drop, nil
	case s.counts.swapped >= s.limits.swap:
		return event.WriteFailed, NoMemory
	case !modified:
		s.counts.swapped++
		return event.Drop, nil
	case s.fails(SwapWrite):
		s.tell(event.WriteFailed, p)
		return event.WriteFailed, IOError
	}
	p.stored = s.contentOf(p)
	s.counts.swapped++
	return event.SwapOut, nil
}
