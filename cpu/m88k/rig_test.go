package m88k

import (
	"testing"

	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k/asm"
	"aviion/cpu/m88k/internal/jit"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Where a rig keeps things. Both spaces map the first megabyte to itself.
const (
	ramSize      = 1 << 20
	segmentTable = 0x1000
	pageTable    = 0x2000
	origin       = 0x10000
	dataPage     = 0x20000

	supervisor = MODE | AbsentUnits
	user       = AbsentUnits

	// done is the trap that ends a test program.
	done Vector = 511
)

// An engine is one of the three paths that an instruction can take.
type engine string

const (
	stepping    engine = "step"
	interpreted engine = "interpreter"
	translated  engine = "translator"
)

var engines = []engine{stepping, interpreted, translated}

// rig is a processor whose exceptions stop it, with translation on.
type rig struct {
	*CPU
	t testing.TB
}

func newRig(t testing.TB, e engine) rig {
	r := rig{New(Wire(ramSize)), t}
	switch e {
	case stepping:
		r.events.Listen(event.KindInstruction, func(event.Event) {})
	case translated:
		r.useTranslator(jit.Options{Eager: true, CacheSize: 1 << 20})
	}
	r.HandleInGo()
	r.poke(segmentTable, pageTable|uint32(cmmu.Valid))
	for a := addr.Logical(0); a < ramSize; a += addr.PageSize {
		r.poke(cmmu.PageSlot(pageTable, a), uint32(a)|uint32(cmmu.Valid))
	}
	for _, unit := range []*cmmu.CMMU{r.code, r.data} {
		r.poke(unit.Base()+cmmu.SAPR, segmentTable|1)
		r.poke(unit.Base()+cmmu.UAPR, segmentTable|1)
	}
	return r
}

func onEachEngine(t *testing.T, test func(t *testing.T, r rig)) {
	for _, e := range engines {
		t.Run(string(e), func(t *testing.T) { test(t, newRig(t, e)) })
	}
}

func (r rig) poke(a addr.Physical, words ...uint32) {
	for i, word := range words {
		r.bus.Store(event.ByKernel, a+addr.Physical(4*i), bus.Word, word)
	}
}

func (r rig) peek(a addr.Physical) uint32 {
	word, _ := r.bus.Peek(a, bus.Word)
	return word
}

// mapPage changes a page's descriptor, and flushes it.
func (r rig) mapPage(page addr.Logical, d cmmu.Descriptor) {
	r.poke(cmmu.PageSlot(pageTable, page), uint32(d))
	for _, unit := range []*cmmu.CMMU{r.code, r.data} {
		r.poke(unit.Base()+cmmu.SAR, uint32(page))
		r.poke(unit.Base()+cmmu.SCR, cmmu.FlushCommand(addr.User, event.ScopePage))
		r.poke(unit.Base()+cmmu.SCR, cmmu.FlushCommand(addr.Supervisor, event.ScopePage))
	}
}

func (r rig) unmap(page addr.Logical) { r.mapPage(page, 0) }
func (r rig) remap(page addr.Logical) { r.mapPage(page, cmmu.Descriptor(page.Page())|cmmu.Valid) }

// assemble puts a program in memory, followed by the trap done.
func (r rig) assemble(at addr.Logical, source string) {
	r.t.Helper()
	words, err := asm.Words(at, source+"\ntb0 0,r0,511")
	if err != nil {
		r.t.Fatal(err)
	}
	r.poke(addr.Physical(at), words...)
}

// values are general registers by number.
type values map[uint8]uint32

// start readies the processor to run from an address.
func (r rig) start(at addr.Logical, psr PSR, in values) {
	x := Context{PSR: psr, FPSR: r.fpsr, FPCR: r.fpcr}
	for n, value := range in {
		x.R[n] = value
	}
	x.Jump(at)
	r.Resume(&x)
	// With the page in the host cache the translator takes even the first instruction.
	r.code.Translate(cmmu.Request{Address: at, Space: psr.Space()})
	r.jit.untilSample = 0
}

// exception runs to the next exception, and returns what it interrupted.
func (r rig) exception() (v Vector, x Context) {
	r.t.Helper()
	if stop := r.Run(1_000_000); stop != StopException {
		r.t.Fatalf("no exception: stop %d at %v", stop, r.PC())
	}
	r.Save(&x)
	return r.Vector(), x
}

// try runs the program at origin to its first exception. It runs it once before,
// so that the ops are decoded and the host cache is warm.
func (r rig) try(psr PSR, in values) (Vector, Context) {
	r.t.Helper()
	fpsr, data := r.fpsr, [16]byte(r.bus.RAM()[dataPage:])
	r.start(origin, psr, in)
	r.exception()
	r.fpsr = fpsr
	r.bus.Write(event.ByKernel, dataPage, data[:])
	r.start(origin, psr, in)
	return r.exception()
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %#v, want %#v", what, got, want)
	}
}

func (x *Context) shadows() shadows { return shadows{x.SXIP, x.SNIP, x.SFIP} }

// valid returns the shadow of the instruction n words after origin.
func valid(n int) IP { return IP(origin+4*n) | V }
