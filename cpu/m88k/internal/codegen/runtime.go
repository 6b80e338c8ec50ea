// Package codegen turns a region into host code. It has all that is the same on
// every host, and writes through an emit.Emitter.
//
// The busiest guest registers live in host registers, and the others in memory.
// Between regions T0 holds the native.Key of the next instruction.
package codegen

import (
	"unsafe"

	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/internal/native"
)

var (
	t0, t1 = emit.Reg(emit.T0), emit.Reg(emit.T1)
	base   = emit.Reg(emit.Frame)
	budget = emit.Reg(emit.Budget).Wide()
	zero   = emit.Imm(0)
)

// Generator makes the code of one processor.
type Generator struct {
	emit.Emitter
	*emit.Buffer
	Routines

	cpu   native.Registers
	frame *native.Frame
	homes [32]emit.Operand // where each guest register is kept outside loops

	deferred []deferredPath // here only to reuse its memory

	// More shared routines.
	dispatch  uintptr       // goes to the Key in T0
	returned  uintptr       // likewise, unless the call stack is being emptied
	exit      uintptr       // has Go serve the exit in T0, and goes where Go says
	redirect  uintptr       // the second half of that
	serve     uintptr       // is called with an exit in T0, and returns Equal to go on
	serveKeep uintptr       // likewise, and keeps the floating-point registers
	inexact   uintptr       // copies the host's inexact flag to the FPSR
	refill    [2][2]uintptr // by space, and then for a read or a write
	findStack [2][2]uintptr // likewise
}

// Routines are the addresses of the shared routines that Go needs.
type Routines struct {
	// Start and Resume are for native.Enter.
	Start, Resume uintptr
	// Miss makes a Jump exit. It fills the empty slots of the frame's Jumps.
	Miss uintptr
	// Leave, as the frame's Code, makes native.Enter return.
	Leave uintptr
}

// field returns a variable of the processor's as an operand.
func field[T any](g *Generator, p *T) emit.Operand {
	return emit.At(base, distance(g.cpu.R, p)).Sized(uint8(unsafe.Sizeof(*p)))
}

// distance returns how far one variable is past another in the same allocation.
func distance[A, B any](from *A, to *B) int32 {
	return int32(uintptr(unsafe.Pointer(to)) - uintptr(unsafe.Pointer(from)))
}

// element returns the element of an array that is index<<scale bytes past first.
func element(first, index emit.Operand, scale uint8) emit.Operand {
	return emit.Indexed(base, index, scale, int32(first.Value)).Sized(first.Size)
}

// slot returns a guest register's place in memory. r0's always holds zero.
func (g *Generator) slot(n uint8) emit.Operand { return field(g, &g.cpu.R[n]) }

// New returns a generator, and the shared routines, which must be put at origin.
func New(e emit.Emitter, cpu native.Registers, f *native.Frame, origin uintptr) (*Generator, []byte) {
	g := &Generator{Emitter: e, Buffer: e.Code(), cpu: cpu, frame: f}
	g.Reset(origin)
	g.assignHomes()
	g.dispatchRoutines()
	g.startRoutine()
	g.serveRoutines()

	g.inexact = g.Next()
	g.ReadInexact()
	g.Binary(emit.Or, field(g, cpu.FPSR), field(g, cpu.FPSR), t0)
	g.Return()

	g.refillRoutines()
	return g, g.Finish()
}

func (g *Generator) eachHome(move func(home, slot emit.Operand)) {
	for n, home := range g.homes {
		if home.Kind == emit.InRegister {
			move(home, g.slot(uint8(n)))
		}
	}
	move(budget, field(g, &g.frame.Budget))
	move(emit.Reg(emit.Stack).Wide(), field(g, &g.frame.Stack))
}

func (g *Generator) fromGo(first bool) {
	g.FromGo(uintptr(unsafe.Pointer(g.cpu.R)), field(g, &g.frame.Host[0]), first)
	g.eachHome(g.Move)
}

// startRoutine is the bottom of the call stack. A guest's return that has no
// call comes back to it.
func (g *Generator) startRoutine() {
	g.Start = g.Next()
	g.fromGo(true)
	g.Move(t0, field(g, &g.frame.Target))
	g.CallVia(field(g, &g.frame.Code))

	again, finished := g.Here(), g.NewLabel()
	g.Compare(t0, emit.Imm(leaving))
	g.JumpIf(emit.Equal, finished)
	g.Call(g.LabelAt(g.dispatch))
	g.Jump(again)
	g.Bind(finished)
	g.ToGo(field(g, &g.frame.Host[0]), true)
}

// serveRoutines emits the ways to call Go.
func (g *Generator) serveRoutines() {
	f := g.frame
	g.serve = g.Next()
	g.Move(field(g, &f.Exit), t0)
	g.eachHome(func(home, slot emit.Operand) { g.Move(slot, home) })
	g.ToGo(field(g, &f.Host[0]), false)
	g.Resume = g.Next()
	g.fromGo(false)
	answer := g.Here()
	g.Compare(field(g, &f.Code), zero)
	g.Return()

	g.serveKeep = g.Next()
	for x := firstCached; x <= lastCached; x++ {
		g.Move(field(g, &f.Floats[x]), emit.Float(x))
	}
	g.Call(g.LabelAt(g.serve))
	for x := firstCached; x <= lastCached; x++ {
		g.Move(emit.Float(x), field(g, &f.Floats[x]))
	}
	g.ClearInexact()
	g.Jump(answer)

	g.Miss = g.Next()
	g.Move(field(g, &f.Target), t0)
	g.Move(t0, emit.Imm(native.Jump))
	g.exit = g.Next()
	g.Call(g.LabelAt(g.serve))
	g.redirect = g.Next()
	g.Move(t0, field(g, &f.Target))
	g.JumpVia(field(g, &f.Code))
}
