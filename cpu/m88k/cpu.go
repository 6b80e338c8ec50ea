// Package m88k is the MC88100 processor.
//
// The interpreter has a fast path and a slow path. interpret runs decoded
// instructions for as long as nothing unusual happens, and makes no calls. step
// executes the one instruction that interpret stopped at, which may miss in the
// host cache, raise an exception or use a control register. While there is a
// listener for instructions, step executes them all.
package m88k

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/cpu/m88k/internal/native"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// CPU is one MC88100.
type CPU struct {
	r   registers `state:"r"`
	psr PSR       `state:"psr"`

	// The pipeline between two instructions: xip is the last one completed, nip
	// runs next, and fip after it.
	xip uint32 `state:"xip"`
	nip uint32 `state:"nip"`
	fip uint32 `state:"fip"`
	// squashed means that xip was a taken branch with no delay slot.
	squashed bool `state:"squashed"`
	// fetchFaults holds the E bits that rte loaded: bit 0 for nip, 1 for fip.
	fetchFaults uint8 `state:"fetchFaults"`

	cr        [controlRegisters]uint32 `state:"cr"` // the PSR's place is unused
	fcr       [FPIT + 1]uint32         `state:"fcr"`
	fpsr      uint32                   `state:"fpsr"`
	fpcr      uint32                   `state:"fpcr"`
	interrupt bool                     `state:"interrupt"`
	vector    Vector                   `state:"vector"` // of the latest exception

	bus    *bus.Bus      `state:"-"`
	clock  *clock.Clock  `state:"-"`
	events *event.Stream `state:"-"`
	code   *cmmu.CMMU    `state:"-"`
	data   *cmmu.CMMU    `state:"-"`
	breaks breakpoints   `state:"-"`
	report report        `state:"-"`
	hosted bool          `state:"-"`
	stop   Stop          `state:"-"`
	flow   flow          `state:"-"`

	jit translation `state:"-"`
	// Generated code reaches the start of the frame most cheaply if it is near r.
	fast    native.Frame `state:"-"`
	decoded decodeCache  `state:"-"`
}

// registers are the 32 general registers, padded so that any byte is an index
// and the interpreter needs neither a mask nor a bounds check.
type registers [256]uint32

func (r *registers) general() *[32]uint32 { return (*[32]uint32)(r[:]) }

// Wiring is what a processor is connected to.
type Wiring struct {
	Bus        *bus.Bus
	Clock      *clock.Clock
	Events     *event.Stream
	Code, Data *cmmu.CMMU
}

// Wire builds the minimum that a processor needs: RAM on a new bus, a clock,
// and two CMMUs with the IDs that an AViiON gives them.
func Wire(ramSize uint32) Wiring {
	w := Wiring{Clock: clock.New(), Events: &event.Stream{}}
	w.Bus = bus.New(ramSize, w.Events)
	return w.ForProcessor(0)
}

// ForProcessor returns the wiring for processor n, counting from 0, on the same
// bus and clock. It has two new CMMUs, with the IDs that an AViiON gives them.
func (w Wiring) ForProcessor(n int) Wiring {
	w.Data = cmmu.New(w.Bus, w.Events, event.DataUnit, uint8(2*n))
	w.Code = cmmu.New(w.Bus, w.Events, event.CodeUnit, uint8(2*n+1))
	w.Data.SetProcessor(n)
	w.Code.SetProcessor(n)
	return w
}

// New returns a processor that has just been reset.
func New(w Wiring) *CPU {
	c := &CPU{bus: w.Bus, clock: w.Clock, events: w.Events, code: w.Code, data: w.Data}
	for space := range c.fast.Fetch {
		c.fast.Fetch[space].Scatter()
	}
	c.code.UseHostCaches(&c.fast.Fetch)
	c.data.UseHostCaches(&c.fast.Data)
	c.decoded.attach(w.Bus)
	c.Reset()
	return c
}

// Reset pulls the reset pin: the next instruction is at address 0.
func (c *CPU) Reset() {
	c.psr, c.cr[VBR], c.fpsr, c.fpcr = ResetPSR, 0, 0, 0
	c.Jump(0)
}

// Restored rebuilds what a snapshot leaves out.
func (c *CPU) Restored() { c.decoded.dropAll() }

// Register returns a general register.
func (c *CPU) Register(n uint8) uint32 { return c.r[n%32] }

// SetRegister sets a general register. r0 stays 0.
func (c *CPU) SetRegister(n uint8, value uint32) {
	c.r[n%32] = value
	c.r[0] = 0
}

// PSR returns the processor status register.
func (c *CPU) PSR() PSR { return c.psr }

// PC returns the address of the instruction that runs next.
func (c *CPU) PC() addr.Logical { return addr.Logical(c.nip) }

// Pipeline returns the address of the last instruction completed, of the next,
// and of the one after, which differs from next + 4 when next is a delay slot.
func (c *CPU) Pipeline() (last, next, after addr.Logical) {
	return addr.Logical(c.xip), addr.Logical(c.nip), addr.Logical(c.fip)
}

// Jump makes execution continue at an address.
func (c *CPU) Jump(to addr.Logical) {
	c.nip = uint32(to) &^ 3
	c.fip, c.squashed, c.fetchFaults = c.nip+4, false, 0
}

// SetInterrupt drives the one level-sensitive interrupt pin.
func (c *CPU) SetInterrupt(asserted bool) { c.interrupt = asserted }

// Interrupt returns the level of the interrupt pin.
func (c *CPU) Interrupt() bool { return c.interrupt }
