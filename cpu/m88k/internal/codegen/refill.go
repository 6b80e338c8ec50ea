package codegen

import (
	"unsafe"

	"aviion/addr"
	"aviion/cpu/m88k/internal/emit"
	"aviion/internal/hostcache"
	"aviion/mmu/cmmu"
)

// The refill routine borrows these from the guest.
var (
	page  = emit.Reg(emit.FirstHome)     // the logical page
	entry = emit.Reg(emit.FirstHome + 1) // its PATC entry
	unit  = emit.Reg(emit.FirstHome + 2) // points to the CMMU's PATC
	spare = emit.Reg(emit.FirstHome + 3)
)

func (g *Generator) refillRoutines() {
	for space := range g.refill {
		for write := range g.refill[space] {
			g.Align()
			g.refill[space][write] = g.Next()
			g.refillRoutine(addr.Space(space), write)
			g.findStack[space][write] = g.Next()
			g.findStackRoutine(addr.Space(space), write)
		}
	}
}

// returnWith returns with the flags Equal, Below or Above. It uses T1.
func (g *Generator) returnWith(c emit.Condition) {
	g.Move(t1, emit.Imm([...]uint32{emit.Below: 0, emit.Equal: 1, emit.Above: 2}[c]))
	g.Compare(t1, emit.Imm(1))
	g.Return()
}

// inUnit returns a variable of the CMMU's as an operand.
func inUnit[T any](g *Generator, p *T) emit.Operand {
	return emit.At(unit, distance((*cmmu.Entry)(g.frame.Search.Entries), p)).Sized(uint8(unsafe.Sizeof(*p)))
}

// refillRoutine emits a routine that does what the CMMU's Refill does, for an
// access to the address in T0 that has just missed. It returns Equal if the host
// cache now has the page. It returns Below if the access is a store whose first
// word is outside the page's fence, and then T0 points to the memory.
func (g *Generator) refillRoutine(space addr.Space, write int) {
	s, cache := &g.frame.Search, &g.frame.Data[space]
	borrowed, declined, failed := []emit.Operand{page, entry, unit, spare}, g.NewLabel(), g.NewLabel()
	giveBack := func() {
		for i, r := range borrowed {
			g.Move(r, field(g, &g.frame.Scratch[i]))
		}
	}

	g.Compare(t0, emit.Imm(uint32(cmmu.Base(0)))) // the hard-wired BATC entries
	g.JumpIf(emit.AboveOrEqual, declined)
	g.Binary(emit.ShiftRight, t1, t0, emit.Imm(addr.PageShift))
	g.Binary(emit.And, t1, t1, emit.Imm(hostcache.Lines-1))
	fenced := g.NewLabel()
	if write == 1 {
		g.Compare(element(field(g, &cache.Fences[0]), t1, 2), zero)
		g.JumpIf(emit.NotEqual, fenced)
	}
	g.Compare(field(g, &s.Segments[space]), zero)
	g.JumpIf(emit.Equal, declined)

	for i, r := range borrowed {
		g.Move(field(g, &g.frame.Scratch[i]), r)
	}
	g.Binary(emit.And, page, t0, emit.Imm(hostcache.Mask(1)))
	g.Move(unit.Wide(), emit.Pointer(uintptr(s.Entries)))
	g.Move(t0, element(field(g, &cache.Listed[0]), t1, 0))
	g.Move(spare, g.inUse(t1))
	g.Compare(spare, zero)
	g.JumpIf(emit.NotEqual, failed)
	g.Compare(t0, zero)
	g.JumpIf(emit.Equal, failed)

	g.searchTables(space, write, failed)
	g.fillLine(cache)
	g.replaceOldest(space)
	giveBack()
	g.returnWith(emit.Equal)

	if write == 1 {
		g.Bind(fenced)
		g.checkFence(space, declined)
	}
	g.Bind(failed)
	giveBack()
	g.Bind(declined)
	g.returnWith(emit.Above)
}

// inUse returns the PATC's count for a line number.
func (g *Generator) inUse(line emit.Operand) emit.Operand {
	return emit.Indexed(unit, line, 0, int32(inUnit(g, &g.frame.Search.InUse[0]).Value)).Sized(1)
}

// searchTables builds entry for page, and points T0 to its frame. It keeps T1.
func (g *Generator) searchTables(space addr.Space, write int, failed emit.Label) {
	const caching = cmmu.WriteThrough | cmmu.Global | cmmu.CacheInhibit
	const protection = cmmu.SupervisorOnly | cmmu.WriteProtect
	needed, refused := cmmu.Valid|cmmu.Used, cmmu.Descriptor(0)
	if write == 1 {
		needed, refused = needed|cmmu.Modified, cmmu.WriteProtect
	}
	if space == addr.User {
		refused |= cmmu.SupervisorOnly
	}
	s := &g.frame.Search
	// follow checks that a descriptor leads to RAM with the right guards, and points T0 there.
	follow := func(descriptor, guards emit.Operand) {
		g.Binary(emit.ShiftRight, t0, descriptor, emit.Imm(addr.PageShift))
		g.Compare(t0, emit.Imm(s.Frames))
		g.JumpIf(emit.AboveOrEqual, failed)
		g.Binary(emit.Add, t0.Wide(), t0.Wide(), field(g, &s.Guards))
		g.Move(t0, emit.At(t0, 0).Sized(1))
		g.Compare(t0, guards)
		g.JumpIf(emit.NotEqual, failed)
		g.Binary(emit.And, t0, descriptor, emit.Imm(hostcache.Mask(1)))
		g.Binary(emit.Add, t0.Wide(), t0.Wide(), field(g, &s.RAM))
	}

	g.Move(t0.Wide(), field(g, &s.Segments[space]))
	g.Binary(emit.ShiftRight, spare, page, emit.Imm(22))
	g.LoadBig(entry, emit.Indexed(t0, spare, 2, 0), false)
	g.Test(entry, uint32(cmmu.Valid))
	g.JumpIf(emit.Equal, failed)
	follow(entry, field(g, &s.TableGuard))
	g.Binary(emit.And, entry, entry, emit.Imm(uint32(caching|protection)))
	g.Binary(emit.Or, entry, entry, field(g, &s.AreaFlags[space]))

	g.Binary(emit.ShiftRight, spare, page, emit.Imm(addr.PageShift))
	g.Binary(emit.And, spare, spare, emit.Imm(1023))
	g.LoadBig(spare, emit.Indexed(t0, spare, 2, 0), false)
	g.Binary(emit.And, spare, spare, emit.Imm(hostcache.Mask(1)|uint32(caching|protection|cmmu.Modified|cmmu.Used|cmmu.Valid)))
	g.Binary(emit.Or, entry, entry, spare)
	g.Binary(emit.And, t0, entry, emit.Imm(uint32(needed|refused)))
	g.Compare(t0, emit.Imm(uint32(needed)))
	g.JumpIf(emit.NotEqual, failed)
	follow(spare, zero)
}

// checkFence decides whether a store to the address in T0 may proceed, although
// its line, whose number is in T1, has a fence.
func (g *Generator) checkFence(space addr.Space, declined emit.Label) {
	cache, outside := &g.frame.Data[space], g.NewLabel()
	kept := [...]emit.Operand{field(g, &g.frame.Scratch[0]).Wide(), field(g, &g.frame.Scratch[2])}
	g.Move(t1, element(field(g, &cache.Fences[0]), t1, 2))
	g.Move(kept[1], t1)
	l := g.lookUp(space, t0)
	g.Binary(emit.Xor, t0, t0, l.tags[0])
	g.Test(t0, hostcache.Mask(1))
	g.JumpIf(emit.NotEqual, declined)
	g.Move(t1.Wide(), l.page)
	g.Move(kept[0], t1.Wide())

	var fence hostcache.Fence
	g.Move(t1, kept[1].Plus(distance(&fence, &fence.Low)).Sized(2))
	g.Compare(t0, t1)
	g.JumpIf(emit.Below, outside)
	g.Move(t1, kept[1].Plus(distance(&fence, &fence.High)).Sized(2))
	g.Compare(t0, t1)
	g.JumpIf(emit.Below, declined)
	g.Bind(outside)
	g.Binary(emit.Add, t0.Wide(), t0.Wide(), kept[0])
	g.returnWith(emit.Below)
}

// fillLine enters page, whose memory T0 points to, in the host cache's line
// number T1, and counts it in use.
func (g *Generator) fillLine(cache *hostcache.Cache) {
	g.Move(g.inUse(t1), emit.Imm(1))
	g.Binary(emit.ShiftRight, spare, entry, emit.Imm(addr.PageShift))
	g.Move(element(field(g, &cache.Frames[0]), t1, 2), spare)

	g.Binary(emit.ShiftLeft, t1, t1, emit.Imm(lineShift))
	l := lineAt(g.Simplify(element(field(g, &cache.Lines[0]), t1, 0)))
	g.Move(l.page, t0.Wide())
	g.Move(l.tags[0], page)
	g.Binary(emit.Xor, spare, page, noTag)
	g.Binary(emit.And, t0, entry, emit.Imm(uint32(cmmu.Modified|cmmu.WriteProtect)))
	g.Compare(t0, emit.Imm(uint32(cmmu.Modified)))
	g.MoveIf(emit.Equal, spare, page)
	g.Move(l.tags[1], spare)
}

// noTag turns a page into a tag that can never match in that page's line.
var noTag = emit.Imm(addr.PageSize)

// replaceOldest puts entry in the PATC, and drops what it evicts from the host cache.
func (g *Generator) replaceOldest(space addr.Space) {
	s, e := &g.frame.Search, (*cmmu.Entry)(g.frame.Search.Entries)
	count := func(p *uint64) { g.Binary(emit.Add, inUnit(g, p), inUnit(g, p), emit.Imm(1)) }
	slotPage, slotSpace := emit.At(spare, distance(e, &e.Page)), emit.At(spare, distance(e, &e.Space)).Sized(1)
	slotDescriptor := emit.At(spare, distance(e, &e.Descriptor))

	count(s.Searches)
	g.Move(t1.Wide(), inUnit(g, s.Oldest))
	g.Binary(emit.Mul, spare, t1, emit.Imm(uint32(unsafe.Sizeof(*e))))
	g.Binary(emit.Add, spare.Wide(), spare.Wide(), unit.Wide())
	g.Binary(emit.Add, t1, t1, emit.Imm(1))
	g.Move(t0, zero)
	g.Compare(t1, emit.Imm(cmmu.PATCSize))
	g.MoveIf(emit.Equal, t1, t0)
	g.Move(inUnit(g, s.Oldest), t1.Wide())

	emptied := g.NewLabel()
	g.Test(slotDescriptor, uint32(cmmu.Valid))
	g.JumpIf(emit.Equal, emptied)
	count(s.Evictions)
	g.Binary(emit.ShiftRight, t1, slotPage, emit.Imm(addr.PageShift))
	g.Binary(emit.And, t1, t1, emit.Imm(hostcache.Lines-1))
	g.Move(t0, g.inUse(t1))
	g.Binary(emit.Sub, t0, t0, emit.Imm(1))
	g.Move(g.inUse(t1), t0)
	g.Move(t0, slotSpace)
	g.Binary(emit.Mul, t0, t0, emit.Imm(uint32(unsafe.Sizeof(hostcache.Cache{}))))
	g.Binary(emit.ShiftLeft, t1, t1, emit.Imm(lineShift))
	g.Binary(emit.Add, t1, t1, t0)
	l := lineAt(g.Simplify(element(field(g, &g.frame.Data[0].Lines[0]), t1, 0)))
	g.Move(t0, slotPage)
	g.uncopy(t0)
	g.Compare(t0, l.tags[0])
	g.JumpIf(emit.NotEqual, emptied)
	g.Binary(emit.Xor, t0, t0, noTag)
	g.Move(l.tags[0], t0)
	g.Move(l.tags[1], t0)

	g.Bind(emptied)
	g.Move(slotPage, page)
	g.Move(slotDescriptor, entry)
	g.Move(slotSpace, emit.Imm(uint32(space)))
}
