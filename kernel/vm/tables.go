package vm

import (
	"slices"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/mmu/cmmu"
)

const segmentPages = cmmu.SegmentSize / addr.PageSize

func (s *System) load(at addr.Physical) cmmu.Descriptor {
	d, _ := s.bus.Load(event.ByKernel, at, bus.Word)
	return cmmu.Descriptor(d)
}

func (s *System) store(at addr.Physical, d cmmu.Descriptor) {
	if s.beforeStore != nil {
		s.beforeStore(at, d)
	}
	s.bus.Store(event.ByKernel, at, bus.Word, uint32(d))
}

// setRegister writes a register of both CMMUs.
func (s *System) setRegister(offset addr.Physical, value uint32) {
	for _, c := range s.cmmus {
		s.bus.Store(event.ByKernel, c.Base()+offset, bus.Word, value)
	}
}

// commandCache gives a command to the cache, if it is in use.
func (s *System) commandCache(command uint32, scope event.Scope, a addr.Physical) {
	if slices.ContainsFunc(s.cmmus[:], (*cmmu.CMMU).Caching) {
		s.setRegister(cmmu.SAR, uint32(a))
		s.setRegister(cmmu.SCR, command|uint32(scope))
	}
}

// uncache copies back and invalidates a frame's lines.
func (s *System) uncache(f addr.Frame) {
	s.commandCache(cmmu.CopyBackAndInvalidate, event.ScopePage, f.Address())
}

// SyncCaches makes code that a program has written visible to its fetches.
func (s *System) SyncCaches() { s.commandCache(cmmu.CopyBack, event.ScopeAll, 0) }

func (s *System) pointAt(half addr.Space, segmentTable addr.Frame) {
	s.setRegister(cmmu.AreaPointer(half), uint32(validDescriptor(segmentTable)))
}

func validDescriptor(f addr.Frame) cmmu.Descriptor { return cmmu.Descriptor(f.Address()) | cmmu.Valid }

// Activate makes a space, or with nil none, the one that user addresses mean.
func (s *System) Activate(space *Space) {
	if space == s.active {
		return
	}
	s.active = space
	table := emptyTable
	if space != nil {
		table = space.segmentTable
	}
	s.pointAt(addr.User, table)
	s.setRegister(cmmu.SCR, cmmu.FlushCommand(addr.User, event.ScopeAll))
}

// Active returns the space that was last activated.
func (s *System) Active() *Space { return s.active }

// half tells which of the CMMUs' two spaces s is, and whether the PATCs can
// hold any of it now.
func (s *Space) half() (half addr.Space, cached bool) {
	if s == s.system.kernel {
		return addr.Supervisor, true
	}
	return addr.User, s == s.system.active
}

func (s *Space) flushPage(n number) {
	if half, cached := s.half(); cached {
		s.system.setRegister(cmmu.SAR, uint32(n.address()))
		s.system.setRegister(cmmu.SCR, cmmu.FlushCommand(half, event.ScopePage))
	}
}

// flusher drops stale PATC entries: page by page at first, and all at once if
// there turn out to be many.
type flusher struct {
	space *Space
	pages int
}

const singleFlushes = 8

func (f *flusher) add(n number) {
	if f.pages++; f.pages <= singleFlushes {
		f.space.flushPage(n)
	}
}

func (f *flusher) finish() {
	if half, cached := f.space.half(); cached && f.pages > singleFlushes {
		f.space.system.setRegister(cmmu.SCR, cmmu.FlushCommand(half, event.ScopeAll))
	}
}

// descriptorAt returns where n's descriptor is. Its page table must exist.
func (s *Space) descriptorAt(n number) addr.Physical {
	return cmmu.PageSlot(s.tables[n/segmentPages].Address(), n.address())
}

// needTable returns the page table for n, which it makes if need be.
func (s *Space) needTable(n number) (addr.Frame, error) {
	if table, ok := s.tables[n/segmentPages]; ok {
		return table, nil
	}
	// In this order, because finding one frame may free the segment table.
	table, err := s.system.takeFrame()
	if err != nil {
		return 0, err
	}
	if s.segmentTable == emptyTable {
		f, err := s.system.takeFrame()
		if err != nil {
			s.system.freeFrame(table)
			return 0, err
		}
		s.clearTable(f, frame{use: SegmentTable})
		s.setSegmentTable(f)
	}
	s.clearTable(table, frame{use: PageTable, segment: n / segmentPages})
	s.tables[n/segmentPages] = table
	s.link(n, validDescriptor(table))
	return table, nil
}

func (s *Space) clearTable(f addr.Frame, as frame) {
	as.space = s
	s.system.frames[f] = as
	s.system.bus.Zero(event.ByKernel, f.Address(), addr.PageSize)
}

// link writes the segment descriptor for n.
func (s *Space) link(n number, d cmmu.Descriptor) {
	s.system.store(cmmu.SegmentSlot(s.segmentTable.Address(), n.address()), d)
}

func (s *Space) setSegmentTable(f addr.Frame) {
	s.segmentTable = f
	if s == s.system.active {
		s.system.pointAt(addr.User, f)
	}
}

// descriptor returns what a slot in r should have in the tables, but for U and M.
func (s *Space) descriptor(slot *slot, r *Region) cmmu.Descriptor {
	d, allowed := slot.physical, slot.protection
	if d == 0 {
		d, allowed = validDescriptor(slot.page.frame), r.Protection
		if !r.Shared && !slot.page.exclusive() {
			d |= cmmu.WriteProtect
		}
	}
	if allowed&Write == 0 {
		d |= cmmu.WriteProtect
	}
	if allowed == 0 || s == s.system.kernel {
		d |= cmmu.SupervisorOnly
	}
	return d
}

// enter makes the descriptor for a slot with a resident page or a physical mapping.
func (s *Space) enter(n number, slot *slot, r *Region) error {
	p := slot.page
	if p != nil {
		if len(p.mappings) >= maxMappings && !p.shedMapping() {
			return NoMemory
		}
		p.busy = true
	}
	table, err := s.needTable(n)
	if p != nil {
		p.busy = false
	}
	if err != nil {
		return err
	}
	at := cmmu.PageSlot(table.Address(), n.address())
	slot.entered = true
	s.system.frames[table].entries++
	if p != nil {
		s.system.frames[table].pages++
		p.mappings = append(p.mappings, mapping{s, n, at})
		s.system.watchTail(p, mapping{s, n, at})
	}
	s.system.store(at, s.descriptor(slot, r))
	return nil
}

// maxMappings bounds the descriptors that lead to one page, as taking one away costs
// a search of them all.
const maxMappings = 1 << 10

// shedMapping takes away the oldest descriptor that a fault can bring back, if there is one.
func (p *page) shedMapping() bool {
	for _, m := range p.mappings {
		if slot := m.space.slots.at(m.page); slot.locks == 0 && slot.wires == 0 {
			m.space.leave(m.page, slot)
			m.space.flushPage(m.page)
			return true
		}
	}
	return false
}

// refresh brings an entered slot's descriptor up to date, and reports whether
// that calls for a flush.
func (s *Space) refresh(n number, slot *slot, r *Region) bool {
	at := s.descriptorAt(n)
	old := s.system.load(at)
	d := s.descriptor(slot, r) | old&bothMarks
	if d != old {
		s.system.store(at, d)
	}
	return d != old
}

// leave undoes enter, and frees tables that are left empty. The caller flushes.
func (s *Space) leave(n number, slot *slot) {
	sys, table := s.system, s.tables[n/segmentPages]
	at := cmmu.PageSlot(table.Address(), n.address())
	if p := slot.page; p != nil {
		sys.detach(p, at)
		sys.frames[table].pages--
		if p.object != nil {
			slot.page = nil
		}
	}
	slot.entered = false
	sys.store(at, 0)

	if sys.frames[table].entries--; sys.frames[table].entries > 0 {
		return
	}
	s.link(n, 0)
	delete(s.tables, n/segmentPages)
	sys.freeFrame(table)
	if len(s.tables) == 0 && s != sys.kernel {
		sys.freeFrame(s.segmentTable)
		s.setSegmentTable(emptyTable)
	}
}

// detach forgets one of a page's descriptors, but not its marks.
func (s *System) detach(p *page, descriptor addr.Physical) {
	p.marks |= s.load(descriptor) & bothMarks
	s.unwatchTail(descriptor)
	i := len(p.mappings) - 1
	for p.mappings[i].descriptor != descriptor {
		i--
	}
	p.mappings = slices.Delete(p.mappings, i, i+1)
}

// dropTable frees a page table that has only physical mappings.
func (s *Space) dropTable(segment number) {
	stale := flusher{space: s}
	for n, slot := range s.slots.in(span{segment * segmentPages, (segment + 1) * segmentPages}) {
		if slot.entered {
			s.leave(n, slot)
			stale.add(n)
		}
	}
	stale.finish()
}
