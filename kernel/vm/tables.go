package vm

import (
	"slices"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/mmu/cmmu"
)

const segmentPages = cmmu.SegmentSize / addr.PageSize

func (s *System) loadDescriptor(at addr.Physical) cmmu.Descriptor {
	d, _ := s.bus.Load(event.ByKernel, at, bus.Word)
	return cmmu.Descriptor(d)
}

func (s *System) storeDescriptor(at addr.Physical, d cmmu.Descriptor) {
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

// flushCacheFrame copies back and invalidates a frame's cache lines.
func (s *System) flushCacheFrame(f addr.Frame) {
	s.commandCache(cmmu.CopyBackAndInvalidate, event.ScopePage, f.Address())
}

// SyncCaches makes code that a program has written visible to its fetches.
func (s *System) SyncCaches() { s.commandCache(cmmu.CopyBack, event.ScopeAll, 0) }

func (s *System) setAreaPointer(cmmuSpace addr.Space, segmentTable addr.Frame) {
	s.setRegister(cmmu.AreaPointer(cmmuSpace), uint32(validDescriptor(segmentTable)))
}

func validDescriptor(f addr.Frame) cmmu.Descriptor { return cmmu.Descriptor(f.Address()) | cmmu.Valid }

// Activate switches the user area pointers to a space and flushes the user PATC entries.
// With nil, no user address is valid.
func (s *System) Activate(space *Space) {
	if space == s.active {
		return
	}
	s.active = space
	table := emptyTable
	if space != nil {
		table = space.segmentTable
	}
	s.setAreaPointer(addr.User, table)
	s.setRegister(cmmu.SCR, cmmu.FlushCommand(addr.User, event.ScopeAll))
}

// Active returns the space that was last activated.
func (s *System) Active() *Space { return s.active }

// cmmuSpace returns whether s is the user or the supervisor space, and whether the PATCs
// may now hold entries for it.
func (s *Space) cmmuSpace() (cmmuSpace addr.Space, cached bool) {
	if s == s.system.kernel {
		return addr.Supervisor, true
	}
	return addr.User, s == s.system.active
}

func (s *Space) flushPage(n pageNumber) {
	if cmmuSpace, cached := s.cmmuSpace(); cached {
		s.system.setRegister(cmmu.SAR, uint32(n.address()))
		s.system.setRegister(cmmu.SCR, cmmu.FlushCommand(cmmuSpace, event.ScopePage))
	}
}

// flusher batches PATC flushes. It flushes the first few pages one by one, and the whole
// space if there are more.
type flusher struct {
	space *Space
	pages int
}

const singleFlushes = 8

func (f *flusher) add(n pageNumber) {
	f.pages++
	if f.pages <= singleFlushes {
		f.space.flushPage(n)
	}
}

func (f *flusher) finish() {
	if cmmuSpace, cached := f.space.cmmuSpace(); cached && f.pages > singleFlushes {
		f.space.system.setRegister(cmmu.SCR, cmmu.FlushCommand(cmmuSpace, event.ScopeAll))
	}
}

// descriptorAt returns where n's descriptor is. Its page table must exist.
func (s *Space) descriptorAt(n pageNumber) addr.Physical {
	return cmmu.PageSlot(s.tables[n/segmentPages].Address(), n.address())
}

// ensurePageTable returns the page table for n, and creates it if necessary.
func (s *Space) ensurePageTable(n pageNumber) (addr.Frame, error) {
	if table, ok := s.tables[n/segmentPages]; ok {
		return table, nil
	}
	// Get the page table's frame first, because reclaiming a frame may free the segment
	// table.
	table, err := s.system.getFreeFrame()
	if err != nil {
		return 0, err
	}
	if s.segmentTable == emptyTable {
		f, err := s.system.getFreeFrame()
		if err != nil {
			s.system.putFreeFrame(table)
			return 0, err
		}
		s.clearTable(f, frame{use: SegmentTable})
		s.setSegmentTable(f)
	}
	s.clearTable(table, frame{use: PageTable, segment: n / segmentPages})
	s.tables[n/segmentPages] = table
	s.setSegmentDescriptor(n, validDescriptor(table))
	return table, nil
}

func (s *Space) clearTable(f addr.Frame, as frame) {
	as.space = s
	s.system.frames[f] = as
	s.system.bus.Zero(event.ByKernel, f.Address(), addr.PageSize)
}

// setSegmentDescriptor writes the segment descriptor for n.
func (s *Space) setSegmentDescriptor(n pageNumber, d cmmu.Descriptor) {
	s.system.storeDescriptor(cmmu.SegmentSlot(s.segmentTable.Address(), n.address()), d)
}

func (s *Space) setSegmentTable(f addr.Frame) {
	s.segmentTable = f
	if s == s.system.active {
		s.system.setAreaPointer(addr.User, f)
	}
}

// descriptor returns the page descriptor for a slot in r, without U and M.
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

// installDescriptor writes the descriptor of a slot that has a resident page or a physical
// mapping, like BSD's pmap_enter.
func (s *Space) installDescriptor(n pageNumber, slot *slot, r *Region) error {
	p := slot.page
	if p != nil {
		if len(p.mappings) >= maxMappings && !p.evictOldestMapping() {
			return NoMemory
		}
		p.busy = true
	}
	table, err := s.ensurePageTable(n)
	if p != nil {
		p.busy = false
	}
	if err != nil {
		return err
	}
	at := cmmu.PageSlot(table.Address(), n.address())
	slot.installed = true
	s.system.frames[table].entries++
	if p != nil {
		s.system.frames[table].pages++
		p.mappings = append(p.mappings, mapping{s, n, at})
		s.system.watchTail(p, mapping{s, n, at})
	}
	s.system.storeDescriptor(at, s.descriptor(slot, r))
	return nil
}

// maxMappings limits the descriptors that point to one page, because removing one needs a
// linear search.
const maxMappings = 1 << 10

// evictOldestMapping removes the oldest descriptor that is not wired or locked, and
// reports whether there was one. A later fault installs it again.
func (p *page) evictOldestMapping() bool {
	for _, m := range p.mappings {
		if slot := m.space.slots.at(m.page); slot.locks == 0 && slot.wires == 0 {
			m.space.removeDescriptor(m.page, slot)
			m.space.flushPage(m.page)
			return true
		}
	}
	return false
}

// updateDescriptor rewrites an installed descriptor if it is out of date, and reports
// whether the PATC must be flushed.
func (s *Space) updateDescriptor(n pageNumber, slot *slot, r *Region) bool {
	at := s.descriptorAt(n)
	old := s.system.loadDescriptor(at)
	d := s.descriptor(slot, r) | old&usedAndModified
	if d != old {
		s.system.storeDescriptor(at, d)
	}
	return d != old
}

// removeDescriptor invalidates a descriptor, and frees any table that becomes empty. The
// caller must flush the PATC.
func (s *Space) removeDescriptor(n pageNumber, slot *slot) {
	sys, table := s.system, s.tables[n/segmentPages]
	at := cmmu.PageSlot(table.Address(), n.address())
	if p := slot.page; p != nil {
		sys.removeMapping(p, at)
		sys.frames[table].pages--
		if p.object != nil {
			slot.page = nil
		}
	}
	slot.installed = false
	sys.storeDescriptor(at, 0)

	sys.frames[table].entries--
	if sys.frames[table].entries > 0 {
		return
	}
	s.setSegmentDescriptor(n, 0)
	delete(s.tables, n/segmentPages)
	sys.putFreeFrame(table)
	if len(s.tables) == 0 && s != sys.kernel {
		sys.putFreeFrame(s.segmentTable)
		s.setSegmentTable(emptyTable)
	}
}

// removeMapping removes a descriptor from a page's reverse map, and saves its U and M bits
// in the page.
func (s *System) removeMapping(p *page, descriptor addr.Physical) {
	p.marks |= s.loadDescriptor(descriptor) & usedAndModified
	s.unwatchTail(descriptor)
	i := len(p.mappings) - 1
	for p.mappings[i].descriptor != descriptor {
		i--
	}
	p.mappings = slices.Delete(p.mappings, i, i+1)
}

// freePageTable frees a page table that has only physical mappings.
func (s *Space) freePageTable(segment pageNumber) {
	stale := flusher{space: s}
	for n, slot := range s.slots.in(pageRange{segment * segmentPages, (segment + 1) * segmentPages}) {
		if slot.installed {
			s.removeDescriptor(n, slot)
			stale.add(n)
		}
	}
	stale.finish()
}
