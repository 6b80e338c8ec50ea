package amd64

import (
	"unsafe"

	"aviion/addr"
	"aviion/cpu/m88k/internal/native"
	"aviion/internal/hostcache"
	"aviion/mmu/cmmu"
)

// search returns a field of the frame's hostcache.Search.
func search(offset uintptr) operand {
	return field(int32(unsafe.Offsetof(native.Frame{}.Search) + offset))
}

// refillRoutine emits a routine that does what the CMMU's Refill does, for an
// access that has just missed: eax is its address xor the tag, and ecx its
// line's offset. The routine returns with the flags equal if the host cache now
// has the page, or below if the access is a store whose first word is outside
// the page's fence. In that case rax points to the memory.
func (a *assembler) refillRoutine(space addr.Space, write int) {
	const page, entry, spare, table = rbx, rsi, rdi, rdx
	var s hostcache.Search
	cache, tag := offsetData+int32(space)*cacheSize, tagOffset(write)
	needed, refused := cmmu.Valid|cmmu.Used, cmmu.Descriptor(0)
	if write == 1 {
		needed, refused = needed|cmmu.Modified, cmmu.WriteProtect
	}
	if space == addr.User {
		refused |= cmmu.SupervisorOnly
	}

	saved, declined, failed, done := []register{page, entry, spare, table}, a.newLabel(), a.newLabel(), a.newLabel()
	pointer := func(to register, offset uintptr) { a.op(wide|movLoad, to, search(offset)) }
	unless := func(c condition) { a.jumpIf(c^1, failed) }
	// follow checks that a descriptor is valid and leads to RAM with the right guards, and points table there.
	follow := func(descriptor register, guards operand) {
		a.test(reg(descriptor), uint32(cmmu.Valid))
		unless(notEqual)
		a.mov(reg(table), reg(descriptor))
		a.shift(shr, reg(table), addr.PageShift)
		a.arithmetic(cmp, reg(table), search(unsafe.Offsetof(s.Frames)))
		unless(below)
		pointer(rax, unsafe.Offsetof(s.Guards))
		a.op(movzx8, rax, indexed(rax, table, 0, 0))
		a.arithmetic(cmp, reg(rax), guards)
		unless(equal)
		a.shift(shl, reg(table), addr.PageShift)
		a.sized(add, wide, reg(table), search(unsafe.Offsetof(s.RAM)))
	}
	// descend gathers flags from the descriptor in spare, and replaces it by the next.
	descend := func(gathered cmmu.Descriptor, indexShift uint32) {
		follow(spare, search(unsafe.Offsetof(s.TableGuard)))
		a.arithmetic(and, reg(spare), imm(uint32(gathered)))
		a.arithmetic(or, reg(entry), reg(spare))
		a.mov(reg(rax), reg(page))
		a.shift(shr, reg(rax), indexShift)
		a.arithmetic(and, reg(rax), imm(1023))
		a.mov(reg(spare), indexed(table, rax, 2, 0))
		a.bswap(spare)
	}
	const caching = cmmu.WriteThrough | cmmu.Global | cmmu.CacheInhibit
	const protection = cmmu.SupervisorOnly | cmmu.WriteProtect

	a.arithmetic(xor, reg(rax), indexed(frame, rcx, 0, cache+tag))
	a.arithmetic(cmp, reg(rax), imm(uint32(cmmu.Base(0)))) // the hard-wired BATC entries
	a.jumpIf(aboveOrEqual, declined)
	if write == 1 {
		a.checkFence(cache, declined)
	}
	for _, r := range saved {
		a.unary(push, reg(r))
	}
	a.arithmetic(and, reg(rax), imm(hostcache.Mask(1)))
	a.mov(reg(page), reg(rax))
	a.shift(shr, reg(rcx), lineShift)
	a.testByte(indexed(frame, rcx, 0, cache+int32(unsafe.Offsetof(hostcache.Cache{}.Listed))), 1)
	unless(notEqual)
	pointer(rax, unsafe.Offsetof(s.InUse))
	a.testByte(indexed(rax, rcx, 0, 0), 0xff)
	unless(equal)

	a.arithmetic(xor, reg(entry), reg(entry))
	a.mov(reg(spare), search(unsafe.Offsetof(s.Areas)+4*uintptr(space)))
	descend(caching, 22)
	descend(caching|protection, addr.PageShift)
	follow(spare, imm(0))
	a.arithmetic(and, reg(spare), imm(hostcache.Mask(1)|uint32(caching|protection|cmmu.Modified|cmmu.Used|cmmu.Valid)))
	a.arithmetic(or, reg(entry), reg(spare))
	a.mov(reg(rax), reg(entry))
	a.arithmetic(and, reg(rax), imm(uint32(needed|refused)))
	a.arithmetic(cmp, reg(rax), imm(uint32(needed)))
	unless(equal)

	a.fillLine(cache, page, entry, table)
	a.replaceOldest(space, page, entry, spare, table)
	a.invalidateStackLine()
	a.arithmetic(xor, reg(rax), reg(rax))
	a.bind(done)
	for i := range saved {
		a.unary(pop, reg(saved[len(saved)-1-i]))
	}
	a.ret()

	a.bind(failed)
	a.arithmetic(or, reg(rax), imm(1))
	a.jump(done)

	a.bind(declined)
	a.arithmetic(or, reg(rax), imm(1))
	a.ret()
}

// checkFence falls through if the line at offset ecx has no fence. Otherwise it
// decides whether a store to the address in eax may proceed.
func (a *assembler) checkFence(cache int32, declined label) {
	fences := cache + int32(unsafe.Offsetof(hostcache.Cache{}.Fences))
	fence, open, outside := indexed(frame, rcx, 0, fences), a.newLabel(), a.newLabel()
	const toFences = lineShift - 2
	a.shift(shr, reg(rcx), toFences)
	a.arithmetic(cmp, fence, imm(0))
	a.jumpIf(equal, open)

	a.arithmetic(xor, reg(rax), indexed(frame, rcx, toFences, cache+offsetReadTag))
	a.test(reg(rax), hostcache.Mask(1))
	a.jumpIf(notEqual, declined)
	a.sized(cmp, prefix66, reg(rax), fence.plus(int32(unsafe.Offsetof(hostcache.Fence{}.Low))))
	a.jumpIf(below, outside)
	a.sized(cmp, prefix66, reg(rax), fence.plus(int32(unsafe.Offsetof(hostcache.Fence{}.High))))
	a.jumpIf(below, declined)
	a.bind(outside)
	a.sized(add, wide, reg(rax), indexed(frame, rcx, toFences, cache+offsetPage))
	a.complementCarry()
	a.ret()

	a.bind(open)
	a.shift(shl, reg(rcx), toFences)
}

// fillLine enters a page in the host cache's line number ecx, and counts it in use.
func (a *assembler) fillLine(cache int32, page, entry, memory register) {
	a.op(wide|movLoad, rax, search(unsafe.Offsetof(hostcache.Search{}.InUse)))
	a.unary(incByte, indexed(rax, rcx, 0, 0))
	a.mov(reg(rax), reg(entry))
	a.shift(shr, reg(rax), addr.PageShift)
	a.mov(indexed(frame, rcx, 2, cache+int32(unsafe.Offsetof(hostcache.Cache{}.Frames))), reg(rax))

	a.shift(shl, reg(rcx), lineShift)
	a.op(wide|movStore, memory, indexed(frame, rcx, 0, cache+offsetPage))
	a.mov(indexed(frame, rcx, 0, cache+offsetReadTag), reg(page))
	a.mov(reg(rax), reg(entry))
	a.arithmetic(and, reg(rax), imm(uint32(cmmu.Modified|cmmu.WriteProtect)))
	a.mov(reg(memory), reg(page))
	a.arithmetic(xor, reg(memory), imm(addr.PageSize)) // a tag that can never match in this line
	a.arithmetic(cmp, reg(rax), imm(uint32(cmmu.Modified)))
	a.op(cmov|opcode(equal), memory, reg(page))
	a.mov(indexed(frame, rcx, 0, cache+offsetWriteTag), reg(memory))
}

// replaceOldest puts an entry in the PATC, and drops what it evicts from the host cache.
func (a *assembler) replaceOldest(space addr.Space, page, entry, slot, spare register) {
	var s hostcache.Search
	var e cmmu.Entry
	count := func(offset uintptr) {
		a.op(wide|movLoad, rax, search(offset))
		a.sized(add, wide, mem(rax, 0), imm(1))
	}
	slotPage, slotSpace := mem(slot, int32(unsafe.Offsetof(e.Page))), mem(slot, int32(unsafe.Offsetof(e.Space)))
	slotDescriptor := mem(slot, int32(unsafe.Offsetof(e.Descriptor)))

	count(unsafe.Offsetof(s.Searches))
	a.op(wide|movLoad, spare, search(unsafe.Offsetof(s.Oldest)))
	a.mov(reg(rcx), mem(spare, 0))
	a.op(imulConst, slot, reg(rcx))
	a.word(uint32(unsafe.Sizeof(e)))
	a.sized(add, wide, reg(slot), search(unsafe.Offsetof(s.Entries)))
	a.arithmetic(add, reg(rcx), imm(1))
	a.arithmetic(xor, reg(rax), reg(rax))
	a.arithmetic(cmp, reg(rcx), imm(cmmu.PATCSize))
	a.op(cmov|opcode(equal), rcx, reg(rax))
	a.op(wide|movStore, rcx, mem(spare, 0))

	emptied := a.newLabel()
	a.testByte(slotDescriptor, uint8(cmmu.Valid))
	a.jumpIf(equal, emptied)
	count(unsafe.Offsetof(s.Evictions))
	a.mov(reg(rcx), slotPage)
	a.shift(shr, reg(rcx), addr.PageShift)
	a.arithmetic(and, reg(rcx), imm(hostcache.Lines-1))
	a.op(wide|movLoad, rax, search(unsafe.Offsetof(s.InUse)))
	a.unary(decByte, indexed(rax, rcx, 0, 0))
	a.op(movzx8, rax, slotSpace)
	a.op(imulConst, rax, reg(rax))
	a.word(uint32(cacheSize))
	a.shift(shl, reg(rcx), lineShift)
	a.arithmetic(add, reg(rcx), reg(rax))
	a.mov(reg(rax), slotPage)
	a.arithmetic(cmp, reg(rax), indexed(frame, rcx, 0, offsetData+offsetReadTag))
	a.jumpIf(notEqual, emptied)
	a.arithmetic(xor, reg(rax), imm(addr.PageSize))
	a.mov(indexed(frame, rcx, 0, offsetData+offsetReadTag), reg(rax))
	a.mov(indexed(frame, rcx, 0, offsetData+offsetWriteTag), reg(rax))

	a.bind(emptied)
	a.mov(slotPage, reg(page))
	a.mov(slotDescriptor, reg(entry))
	a.unary(storeConst8, slotSpace)
	a.bytes(byte(space))
}
