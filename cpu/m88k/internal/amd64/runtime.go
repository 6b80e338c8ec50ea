// Package amd64 is the translator's back end for x86-64. It needs nothing newer
// than SSE2, and uses MOVBE and BMI2 where the host has both.
//
// Eleven guest registers live in host registers, and the others in the frame.
// rbp points to the frame, r15 is the budget, and rax, rcx, xmm0 and
// xmm1 are scratch. Between regions eax holds the guest's PC.
package amd64

import (
	"unsafe"

	"aviion/addr"
	"aviion/cpu/m88k/internal/native"
	"aviion/internal/hostcache"
)

const (
	frame  = rbp
	budget = r15
)

// Where the frame's fields are.
const (
	offsetPSR        = int32(unsafe.Offsetof(native.Frame{}.PSR))
	offsetFPSR       = int32(unsafe.Offsetof(native.Frame{}.FPSR))
	offsetHostFloat  = int32(unsafe.Offsetof(native.Frame{}.HostFloat))
	offsetTarget     = int32(unsafe.Offsetof(native.Frame{}.Target))
	offsetLast       = int32(unsafe.Offsetof(native.Frame{}.Last))
	offsetBudget     = int32(unsafe.Offsetof(native.Frame{}.Budget))
	offsetCode       = int32(unsafe.Offsetof(native.Frame{}.Code))
	offsetCompared   = int32(unsafe.Offsetof(native.Frame{}.Compared))
	offsetHostStack  = int32(unsafe.Offsetof(native.Frame{}.HostStack))
	offsetStack      = int32(unsafe.Offsetof(native.Frame{}.Stack))
	offsetScratch    = int32(unsafe.Offsetof(native.Frame{}.Scratch))
	offsetFloats     = int32(unsafe.Offsetof(native.Frame{}.Floats))
	offsetFloatOrder = int32(unsafe.Offsetof(native.Frame{}.FloatOrder))
	offsetData       = int32(unsafe.Offsetof(native.Frame{}.Data))
	offsetFetch      = int32(unsafe.Offsetof(native.Frame{}.Fetch))
	offsetJumps      = int32(unsafe.Offsetof(native.Frame{}.Jumps))
	offsetRegisters  = int32(unsafe.Offsetof(native.Frame{}.R))

	cacheSize      = int32(unsafe.Sizeof(hostcache.Cache{}))
	offsetLines    = int32(unsafe.Offsetof(hostcache.Cache{}.Lines))
	offsetReadTag  = offsetLines + int32(unsafe.Offsetof(hostcache.Line{}.ReadTag))
	offsetWriteTag = offsetLines + int32(unsafe.Offsetof(hostcache.Line{}.WriteTag))
	offsetPage     = offsetLines + int32(unsafe.Offsetof(hostcache.Line{}.Page))
	lineShift      = 4 // a line is 16 bytes
)

func field(offset int32) operand { return mem(frame, offset) }

// slot returns a guest register's place in the frame. r0's always holds zero.
func slot(n uint8) operand { return field(offsetRegisters + 4*int32(n)) }

// Backend holds the addresses of the routines that all regions share.
type Backend struct {
	modern bool // the host has MOVBE and BMI2

	enter      [2]uintptr // by space
	dispatch   [2]uintptr // likewise
	leave      uintptr    // with the exit's number in eax
	miss       uintptr    // leaves by native.Jump, with the target in eax
	saveFloats uintptr
	loadFloats uintptr
	refill     [2][2]uintptr // by space, and then for a read or a write
	findStack  [2][2]uintptr // likewise
	inexact    uintptr       // copies the host's inexact flag to the FPSR
}

// New returns a back end, and the shared routines, which must be put at origin.
func New(origin uintptr, baseline bool) (*Backend, []byte) {
	a, b := &assembler{origin: origin}, &Backend{modern: !baseline && modernHost()}
	eachHome := func(move func(n uint8, home register)) {
		for n, home := range homes {
			if home != rax {
				move(uint8(n), home)
			}
		}
	}

	for space := range b.enter {
		b.dispatch[space] = a.address(a.here())
		a.dispatchRoutine(addr.Space(space))

		b.enter[space] = a.address(a.here())
		eachHome(func(n uint8, home register) { a.mov(reg(home), slot(n)) })
		a.op(wide|movLoad, budget, field(offsetBudget))
		a.invalidateStackLine()
		a.runOnCallStack(a.at(b.dispatch[space]))
	}

	b.miss = a.address(a.here())
	a.mov(field(offsetTarget), reg(rax))
	a.mov(reg(rax), imm(native.Jump))
	b.leave = a.address(a.here())
	eachHome(func(n uint8, home register) { a.mov(slot(n), reg(home)) })
	a.op(wide|movStore, budget, field(offsetBudget))
	a.emptyCallStack()

	moveFloats := func(move opcode) {
		for x := firstCached; x <= lastCached; x++ {
			a.op(move, x, field(offsetFloats+8*int32(x)))
		}
	}
	b.saveFloats = a.address(a.here())
	moveFloats(movsdStore)
	a.ret()
	b.loadFloats = a.address(a.here())
	moveFloats(movsdLoad)
	a.clearInexact()
	a.ret()

	b.inexact = a.address(a.here())
	a.unary(stmxcsr, field(offsetScratch))
	a.mov(reg(rax), field(offsetScratch))
	a.shift(shr, reg(rax), 5)
	a.arithmetic(and, reg(rax), imm(1))
	a.arithmetic(or, field(offsetFPSR), reg(rax))
	a.ret()

	for space := range b.refill {
		for write := range b.refill[space] {
			b.refill[space][write] = a.address(a.here())
			a.refillRoutine(addr.Space(space), write)
			b.findStack[space][write] = a.address(a.here())
			a.findStackRoutine(addr.Space(space), write, b.refill[space][write])
		}
	}
	return b, a.finish()
}

func modernHost() bool {
	const movbe, bmi2 = 1 << 22, 1 << 8
	leaves, _, _ := cpuid(0)
	_, _, features := cpuid(1)
	_, extended, _ := cpuid(7)
	return leaves >= 7 && features&movbe != 0 && extended&bmi2 != 0
}

// clearInexact clears the host's floating-point exception flags, and keeps the
// modes that Go uses.
func (a *assembler) clearInexact() {
	a.mov(field(offsetScratch), imm(0x1f80))
	a.unary(ldmxcsr, field(offsetScratch))
}

// Miss returns what an empty slot of the frame's Jumps must hold.
func (b *Backend) Miss() uintptr { return b.miss }

// Enter runs the code at f.Code, and returns the number of its exit.
func (b *Backend) Enter(f *native.Frame, space addr.Space) uint32 { return enter(f, b.enter[space]) }
