package vm

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/mmu/cmmu"
)

type content [addr.PageSize]byte

// page is 4 KiB of content. A private page belongs to the slots that share it,
// and any other to its object.
//
//	frame  stored  the page is
//	no     no      zeros; a page of a file exists only while it is resident
//	no     yes     in swap, and takes a slot there
//	yes    either  resident; if M is clear the pager goes back to the row above
type page struct {
	frame addr.Frame `state:"frame"`
	// stored is never changed, only replaced, so pages and snapshots can share it.
	stored *content `state:"stored"`
	// marks are U and M from descriptors that are gone, and from the kernel.
	marks    cmmu.Descriptor `state:"marks"`
	mappings []mapping       `state:"mappings"`

	object *Object `state:"object"`
	index  number  `state:"index"`
	shares int     `state:"shares"`
	// storedPastEnd is set by a store past the end of the file through an Extend region.
	storedPastEnd bool `state:"storedPastEnd"`
	// extends is set by a wire through an Extend region. DMA cannot be watched, so any
	// byte past the end of the file that is not zero then counts as such a store.
	extends bool `state:"extends"`

	// locks and wires are the sums over all who hold the page. A held page is
	// resident, and if it is private it has no more than one share.
	locks   int            `state:"locks"`
	wiredBy []addr.Logical `state:"wiredBy"` // one for each wire
	// busy keeps the pager away while another frame is found on the page's behalf.
	busy bool `state:"busy"`
}

// mapping is a valid descriptor that leads to a page's frame.
type mapping struct {
	space      *Space        `state:"space"`
	page       number        `state:"page"`
	descriptor addr.Physical `state:"descriptor"`
}

const bothMarks = cmmu.Used | cmmu.Modified

func (p *page) resident() bool { return p.frame != 0 }

func (p *page) inFile() bool { return p.object != nil && p.object.file != nil }

func (p *page) held() bool { return p.locks > 0 || len(p.wiredBy) > 0 }

// exclusive reports whether a store to p concerns one slot alone.
func (p *page) exclusive() bool { return p.object == nil && p.shares == 1 }

// marksOf gathers U and M from every descriptor. It changes nothing.
func (s *System) marksOf(p *page) cmmu.Descriptor {
	marks := p.marks
	for _, m := range p.mappings {
		d, _ := s.bus.Peek(m.descriptor, bus.Word)
		marks |= cmmu.Descriptor(d) & bothMarks
	}
	return marks
}

func (s *System) modified(p *page) bool { return s.marksOf(p)&cmmu.Modified != 0 }

// unmark clears U or M everywhere, and reports whether it was set.
func (s *System) unmark(p *page, mark cmmu.Descriptor) bool {
	was := p.marks&mark != 0
	p.marks &^= mark
	for _, m := range p.mappings {
		if d := s.load(m.descriptor); d&mark != 0 {
			was = true
			s.store(m.descriptor, d&^mark)
			m.space.flushPage(m.page)
		}
	}
	return was
}

// fill makes a page resident, and tells how.
func (s *System) fill(p *page) (event.PagingAction, error) {
	if p.stored != nil {
		// Giving up its slot first lets a page come in when swap is full.
		s.counts.swapped--
	}
	action, err := s.read(p)
	if err != nil && p.stored != nil {
		s.counts.swapped++
	}
	return action, err
}

func (s *System) read(p *page) (event.PagingAction, error) {
	if p.stored != nil && s.fails(SwapRead) {
		return event.ReadFailed, IOError
	}
	if err := s.house(p); err != nil {
		return event.ReadFailed, err
	}
	switch {
	case p.inFile():
		if !s.readFile(p) {
			s.vacate(p)
			return event.ReadFailed, IOError
		}
		return event.FileIn, nil
	case p.stored != nil:
		s.bus.Write(event.ByKernel, p.frame.Address(), p.stored[:])
		return event.SwapIn, nil
	default:
		s.bus.Zero(event.ByKernel, p.frame.Address(), addr.PageSize)
		return event.ZeroFill, nil
	}
}

// duplicate returns a private copy of a resident page. The copy is as clean as
// the original, since only stores and the mark routines may set M.
func (s *System) duplicate(from *page) (*page, error) {
	p := &page{shares: 1}
	from.busy = true
	err := s.house(p)
	from.busy = false
	if err != nil {
		return nil, err
	}
	s.bus.Copy(event.ByKernel, p.frame.Address(), from.frame.Address(), addr.PageSize)
	if from.inFile() {
		p.stored = s.contentOf(p)
	} else {
		p.stored, p.marks = from.stored, s.marksOf(from)&cmmu.Modified
	}
	return p, nil
}

func (s *System) contentOf(p *page) *content {
	c := new(content)
	s.bus.Read(event.ByKernel, p.frame.Address(), c[:])
	return c
}

// unshare gives up one slot's share of a private page.
func (s *System) unshare(p *page) {
	if p.shares--; p.shares == 0 {
		s.discard(p)
	}
}

// discard frees the frame or swap slot of a page that is mapped nowhere, or
// leaves that to its last stray wire.
func (s *System) discard(p *page) {
	switch {
	case p.held():
		s.orphan(p)
	case p.resident():
		s.vacate(p)
	case p.stored != nil:
		s.counts.swapped--
	}
}

// tell counts what befell a resident page, and reports it for each mapping.
func (s *System) tell(action event.PagingAction, p *page) {
	s.moves[action]++
	if len(p.mappings) == 0 {
		s.tellAt(action, event.NoOwner, 0, p)
	}
	for _, m := range p.mappings {
		s.tellAt(action, m.space.owner, m.page, p)
	}
}

func (s *System) tellAt(action event.PagingAction, owner int, n number, p *page) {
	if s.events.Wants(event.KindPaging) {
		s.events.Emit(&event.Paging{Action: action, Owner: owner, Page: n.address(), Frame: p.frame})
	}
}
