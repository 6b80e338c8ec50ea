package vm_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"aviion/addr"
	"aviion/internal/state"
	"aviion/kernel/vm"
)

// The reference knows nothing of frames, swap or copy on write. A page is a
// cell, of which only the first byte is used, and fork copies the private ones.
type cell struct {
	value byte
	holds int
}

type entry struct {
	cell          *cell // nil if nothing is mapped
	shared, file  bool  // a private entry shows the file's cell until it has its own
	writable      bool
	device        bool
	wires, locks  int
	orphanedWires []*cell // one for each wire on what was here before; nil for a device
}

func (e *entry) own() {
	if e.file && !e.shared {
		e.cell.holds -= e.locks
		e.cell, e.file = &cell{e.cell.value, e.locks}, false
	}
}

func (e *entry) hold(wires, locks int) {
	e.wires, e.locks = e.wires+wires, e.locks+locks
	if !e.device {
		e.cell.holds += wires + locks
	}
}

func (e *entry) become(other entry) {
	if e.cell != nil {
		e.hold(0, -e.locks)
	}
	if e.device {
		e.cell = nil
	}
	other.orphanedWires = append(e.orphanedWires, slices.Repeat([]*cell{e.cell}, e.wires)...)
	*e = other
}

func (e *entry) unwire() {
	if e.wires > 0 {
		e.hold(-1, 0)
		return
	}
	if c := e.orphanedWires[0]; c != nil {
		c.holds--
	}
	e.orphanedWires = e.orphanedWires[1:]
}

// The window lies across two segments.
const (
	windowPages = 16

	window addr.Logical = 0x803f8000
)

type process struct {
	space   *vm.Space
	entries [windowPages]entry
}

type allocation struct {
	address addr.Logical
	bytes   uint32
	wired   bool
	value   byte // of its first and last bytes
}

type model struct {
	*rig
	choose      func(n int) int
	processes   []*process
	allocations []allocation
	file        *file
	object      *vm.Object
	fileCells   [windowPages]cell
	cardCells   [cardPages]cell
}

func runModel(t *testing.T, steps int, choose func(n int) int) {
	m := &model{rig: newRig(t, 256<<10), choose: choose, file: &file{Bytes: make([]byte, windowPages*page)}}
	m.object = m.open(m.file)
	m.processes = []*process{{space: m.NewSpace(1)}}
	actions := []func(*process, int, int){
		m.mmap, m.mmap, m.munmap, m.protect, m.access, m.access, m.access, m.access, m.fork, m.exit, m.wire, m.unwire,
		m.transfer, m.loseTransfer, m.lock, m.unlock, m.mapPhysical, m.unmapPhysical, m.get, m.release, m.applyPressure, m.sync,
	}
	for range steps {
		first := choose(windowPages)
		actions[choose(len(actions))](m.processes[choose(len(m.processes))], first, 1+choose(min(windowPages-first, 6)))
		m.must(m.Check())
		m.compareHolds()
	}

	restored := newRig(t, 256<<10)
	m.must(state.Restore(m.image(), restored.roots()))
	equal(m.rig, restored.image().Equal(m.image()), true)

	for _, p := range m.processes {
		m.verify(p, 0, windowPages)
		p.space.Destroy()
	}
	m.FreeAbandoned(0, 1)
	for len(m.allocations) > 0 {
		m.release(nil, 0, 0)
	}
	m.object.Release()
	for n, c := range m.fileCells {
		equal(m.rig, m.file.Bytes[n*page], c.value)
	}
	stats := m.Stats()
	equal(m.rig, [3]int{stats.UsedFrames, stats.UsedSwapSlots, stats.HeldFrames}, [3]int{})
}

func at(n int) addr.Logical { return window + addr.Logical(n)*page }

func size(pages int) uint32 { return uint32(pages) * page }

func (p *process) all(first, count int, is func(entry) bool) bool {
	return !slices.ContainsFunc(p.entries[first:first+count], func(e entry) bool { return e.cell == nil || !is(e) })
}

func (p *process) mapped(first, count int) bool {
	return p.all(first, count, func(entry) bool { return true })
}

func (m *model) compareHolds() {
	for _, p := range m.processes {
		for n, e := range p.entries {
			state, ok := p.space.PageState(at(n))
			equal(m.rig, ok, e.cell != nil)
			if e.device {
				equal(m.rig, state.Holds(), e.wires)
			} else if ok {
				equal(m.rig, state.Holds(), e.cell.holds)
			}
		}
	}
}

func (m *model) roomToHold() bool { return m.Stats().HeldFrames < 20 }

func (m *model) protection() (vm.Protection, bool) {
	if m.choose(4) == 0 {
		return vm.Read, false
	}
	return readWrite, true
}

func (m *model) mmap(p *process, first, count int) {
	protection, writable := m.protection()
	r := vm.Region{Start: at(first), End: at(first + count), Protection: protection, Shared: m.choose(3) == 0}
	index := m.choose(windowPages - count + 1)
	if m.choose(3) == 0 {
		r.Object, r.Offset = m.object, size(index)
	}
	m.must(p.space.Replace(r))
	for n := range count {
		e := entry{cell: &cell{}, shared: r.Shared, writable: writable}
		if r.Object != nil {
			e.cell, e.file = &m.fileCells[index+n], true
		}
		p.entries[first+n].become(e)
	}
}

func (m *model) munmap(p *process, first, count int) {
	m.must(p.space.Unmap(at(first), size(count)))
	for n := range count {
		p.entries[first+n].become(entry{})
	}
}

func (m *model) protect(p *process, first, count int) {
	protection, writable := m.protection()
	equal(m.rig, p.space.Protect(at(first), size(count), protection) == nil, p.mapped(first, count))
	if p.mapped(first, count) {
		for n := range count {
			p.entries[first+n].writable = writable
		}
	}
}

func (m *model) verify(p *process, first, count int) {
	for n := first; n < first+count; n++ {
		if value, err := m.load(p.space, at(n)); p.entries[n].cell == nil {
			m.refused(err, vm.Unmapped)
		} else {
			m.must(err)
			equal(m.rig, value, p.entries[n].cell.value)
		}
	}
}

func (m *model) access(p *process, first, count int) {
	if m.choose(2) == 0 {
		m.verify(p, first, count)
		return
	}
	for n := first; n < first+count; n++ {
		e, value := &p.entries[n], byte(m.choose(256))
		var err error
		if m.choose(4) == 0 {
			_, err = p.space.CopyOut(at(n), []byte{value})
		} else {
			err = m.store(p.space, at(n), value)
		}
		equal(m.rig, err == nil, e.writable)
		if e.writable {
			e.own()
			e.cell.value = value
		}
	}
}

func (m *model) fork(p *process, _, _ int) {
	if len(m.processes) == 4 {
		return
	}
	child := &process{m.rig.fork(p.space), p.entries}
	for n := range child.entries {
		e := &child.entries[n]
		e.wires, e.locks, e.orphanedWires = 0, 0, nil
		if e.cell != nil && !e.shared && !e.file && !e.device {
			e.cell = &cell{value: e.cell.value}
		}
	}
	m.processes = append(m.processes, child)
}

func (m *model) exit(p *process, _, _ int) {
	if len(m.processes) > 2 {
		for n := range p.entries {
			e := &p.entries[n]
			for e.become(entry{}); len(e.orphanedWires) > 0; {
				e.unwire()
			}
		}
		p.space.Destroy()
		m.must(m.Check())
		m.FreeAbandoned(0, 1)
		m.processes = slices.DeleteFunc(m.processes, func(other *process) bool { return other == p })
	}
}

func (m *model) wire(p *process, first, count int) {
	if !m.roomToHold() {
		return
	}
	ok := p.all(first, count, func(e entry) bool { return e.writable })
	equal(m.rig, m.Caller(p.space, 0).CheckAccessAndWireMemory(at(first), true, size(count), vm.WriteAccess) == vm.OK, ok)
	for n := 0; ok && n < count; n++ {
		p.entries[first+n].own()
		p.entries[first+n].hold(1, 0)
	}
}

func (m *model) unwire(p *process, first, count int) {
	ok := !slices.ContainsFunc(p.entries[first:first+count], func(e entry) bool { return e.wires+len(e.orphanedWires) == 0 })
	equal(m.rig, m.Caller(p.space, 0).UnwireMemory(at(first), true, size(count)) == nil, ok)
	for n := 0; ok && n < count; n++ {
		p.entries[first+n].unwire()
	}
}

// transfer is DMA done properly, with memory pressure in the middle.
func (m *model) transfer(p *process, n, _ int) {
	c, e := m.Caller(p.space, 0), &p.entries[n]
	if e.cell != nil {
		equal(m.rig, c.WireMemory(at(n), true, 1), vm.OK)
		e.own()
		e.cell.value = byte(m.choose(256))
		physical := c.GetPhysicalByteAddress(at(n), true)
		m.applyPressure(p, 0, m.choose(4))
		m.bus.DMAWrite("model", physical, []byte{e.cell.value})
		m.must(c.MarkAndUnwireMemory(at(n), true, 1, vm.WriteAccess))
	}
}

// loseTransfer is DMA to a clean page that is then not marked: it has no effect.
func (m *model) loseTransfer(p *process, n, _ int) {
	c, e := m.Caller(p.space, 0), &p.entries[n]
	if e.cell != nil && !e.device && e.cell.holds == 0 {
		m.must(p.space.Purge(at(n), 1, nil))
		equal(m.rig, c.WireMemory(at(n), true, 1), vm.OK)
		e.own()
		m.dma(c, at(n), true, e.cell.value+1)
		m.must(c.MarkRefAndUnwireMemory(at(n), true, 1))
		m.must(p.space.Purge(at(n), 1, nil))
	}
}

func (m *model) lock(p *process, first, count int) {
	if !m.roomToHold() || !p.mapped(first, count) {
		return
	}
	style := vm.FlatLocks + vm.LockStyle(m.choose(2))
	m.must(p.space.Lock(at(first), size(count), style, nil))
	for n := range count {
		if e := &p.entries[first+n]; !e.device && (style == vm.NestedLocks || e.locks == 0 && (!e.shared || !e.file)) {
			if style == vm.FlatLocks || e.writable {
				e.own()
			}
			e.hold(0, 1)
		}
	}
}

func (m *model) unlock(p *process, first, count int) {
	style := vm.FlatLocks
	if p.all(first, count, func(e entry) bool { return e.locks > 0 }) {
		style = vm.NestedLocks
	}
	ok := p.mapped(first, count)
	equal(m.rig, p.space.Unlock(at(first), size(count), style, nil) == nil, ok)
	for n := 0; ok && n < count; n++ {
		if e := &p.entries[first+n]; style == vm.NestedLocks {
			e.hold(0, -1)
		} else {
			e.hold(0, -e.locks)
		}
	}
}

func (m *model) mapPhysical(p *process, first, count int) {
	index := m.choose(cardPages - count + 1)
	free := p.all(first, count, func(e entry) bool { return !e.device && e.wires == 0 })
	status := m.Caller(p.space, 0).MapPhysicalMemory(at(first), card+addr.Physical(size(index)), size(count), readWrite, vm.MapShared, 0)
	equal(m.rig, status == vm.OK && !free, false)
	for n := 0; status == vm.OK && n < count; n++ {
		p.entries[first+n].become(entry{cell: &m.cardCells[index+n], device: true, writable: true})
	}
}

func (m *model) unmapPhysical(p *process, first, count int) {
	ok := p.all(first, count, func(e entry) bool { return e.device })
	equal(m.rig, m.Caller(p.space, 0).UnmapPhysicalMemory(at(first), size(count), 0) == vm.OK, ok)
	if ok {
		m.must(p.space.Protect(at(first), size(count), readWrite))
		for n := range count {
			p.entries[first+n].become(entry{cell: &cell{}, writable: true})
		}
	}
}

func (m *model) get(*process, int, int) {
	a := allocation{bytes: uint32(1 + m.choose(3*page>>m.choose(8))), wired: m.choose(2) == 0 && m.roomToHold(), value: byte(m.choose(256))}
	if a.wired {
		a.address = m.wired(a.bytes)
	} else {
		a.address = m.unwired(a.bytes)
	}
	m.write(m.Kernel(), a.address, a.value)
	m.write(m.Kernel(), a.address+addr.Logical(a.bytes)-1, a.value)
	m.allocations = append(m.allocations, a)
}

func (m *model) release(*process, int, int) {
	if len(m.allocations) == 0 {
		return
	}
	i := m.choose(len(m.allocations))
	a, release := m.allocations[i], m.driver.ReleaseUnwiredMemory
	if a.wired {
		release = m.driver.ReleaseWiredMemory
		equal(m.rig, m.state(m.Kernel(), a.address).Holds(), 1)
	}
	equal(m.rig, [2]byte{m.read(m.Kernel(), a.address), m.read(m.Kernel(), a.address+addr.Logical(a.bytes)-1)}, [2]byte{a.value, a.value})
	m.must(release(a.address, a.bytes))
	m.allocations = slices.Delete(m.allocations, i, i+1)
}

// applyPressure competes for frames, with anonymous pages and with a file's.
func (m *model) applyPressure(_ *process, _, count int) {
	s, o := m.process(size(count)), m.OpenFile(vm.FileInfo{Size: 1 << 30}, &file{})
	for n := range addr.Logical(count * 10) {
		m.write(s, dataStart+n*page, 1)
		_, err := o.ReadAt(make([]byte, 1), int64(n*page))
		m.must(err)
	}
	o.Release()
	s.Destroy()
}

func (m *model) sync(p *process, first, count int) {
	equal(m.rig, p.space.Sync(at(first), size(count), nil) == nil, p.mapped(first, count))
	data := slices.Clone(m.file.Bytes)
	m.FileRead(theFile, 0, data)
	for n, c := range m.fileCells {
		equal(m.rig, data[n*page], c.value)
	}
}

func TestAgainstTheModel(t *testing.T) {
	for seed := range uint64(10) {
		runModel(t, 1500, rand.New(rand.NewPCG(seed, 0)).IntN)
	}
}

func FuzzAgainstTheModel(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x03\x01\x01\x00\x01 any bytes will do: each one is a choice"))
	f.Fuzz(func(t *testing.T, choices []byte) {
		runModel(t, min(len(choices)/4, 500), func(n int) int {
			if len(choices) == 0 {
				return 0
			}
			choice := int(choices[0]) % n
			choices = choices[1:]
			return choice
		})
	})
}
