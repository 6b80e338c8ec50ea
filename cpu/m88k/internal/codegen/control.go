package codegen

import (
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/isa"
)

// The control registers that have rules of their own. The rest, up to the last,
// are plain storage.
const (
	crPID, crPSR, crEPSR, crSXIP, crSFIP, crVBR = 0, 1, 2, 4, 6, 7
	fcrFPSR, fcrFPCR                            = 62, 63
)

// The bits of those registers.
const (
	psrCarryBit               = 28
	psrMode, psrByteOrder     = 1 << 31, 1 << 30
	psrSFD1, psrSFRZ          = 1 << 3, 1 << 0
	psrWritable, psrAlwaysSet = 0xf000000f, 0x3f0
	fpsrWritable              = 0x001f
	fpcrWritable              = 0xc01f
	fpcrRounding, fpInexact   = 0xc000, 1
)

// controlRegister is one that generated code can read and write.
type controlRegister struct {
	place               emit.Operand
	writable, alwaysSet uint32
}

// controlRegister returns the instruction's register, unless only Go knows its rules.
func (c *compiler) controlRegister() (controlRegister, bool) {
	g := c.Generator
	if c.in.Op >= isa.Fldcr {
		switch isa.FCR.In(c.in.Word) {
		case fcrFPSR:
			return controlRegister{field(g, g.cpu.FPSR), fpsrWritable, 0}, true
		case fcrFPCR:
			return controlRegister{field(g, g.cpu.FPCR), fpcrWritable, 0}, true
		}
		return controlRegister{}, false
	}
	switch n := int(isa.CR.In(c.in.Word)); {
	case n == crPID, n >= len(g.cpu.CR), c.in.Op != isa.Ldcr && (n == crSXIP || n == crVBR):
		return controlRegister{}, false
	case n == crPSR:
		return controlRegister{field(g, g.cpu.PSR), psrWritable, psrAlwaysSet}, true
	case n == crEPSR:
		return controlRegister{field(g, &g.cpu.CR[n]), psrWritable, psrAlwaysSet}, true
	default:
		return controlRegister{field(g, &g.cpu.CR[n]), 1<<32 - 1, 0}, true
	}
}

// control translates a move to or from a control register.
func (c *compiler) control() {
	o, psr := c.in.Op, field(c.Generator, c.cpu.PSR)
	reads, writes := o != isa.Stcr && o != isa.Fstcr, o != isa.Ldcr && o != isa.Fldcr
	r, simple := c.controlRegister()
	if !simple {
		c.callGo()
		if reads && c.in.D() != 0 {
			c.changed(c.in.D())
		}
		return
	}

	done := c.NewLabel()
	if n := isa.CR.In(c.in.Word); reads && o <= isa.Xcr && n >= crSXIP && n <= crSFIP {
		c.Test(psr, psrSFRZ) // until they are frozen, these follow the pipeline
		c.JumpIf(emit.Equal, c.bailout())
	} else if writes && r.place == psr {
		c.checkPSR(c.outOfLine(func() {
			c.callGo()
			c.Jump(done)
		}))
	}

	if !writes {
		c.write(c.in.D(), r.place)
		return
	}
	c.Move(t0, c.source(c.in.S1()))
	if reads {
		c.write(c.in.D(), r.place)
	}
	if r.writable != 1<<32-1 {
		c.Binary(emit.And, t0, t0, emit.Imm(r.writable))
		c.Binary(emit.Or, t0, t0, emit.Imm(r.alwaysSet))
	}
	c.Move(r.place, t0)
	c.Bind(done)
	if r.place == psr || o > isa.Xcr {
		c.blockState = blockState{pending: c.pending}
	}
}

// checkPSR jumps if the PSR's new value may do more than change the register.
func (c *compiler) checkPSR(slow emit.Label) {
	c.Binary(emit.Xor, t0, field(c.Generator, c.cpu.PSR), c.source(c.in.S1()))
	c.Binary(emit.And, t0, t0, emit.Imm(psrMode|psrByteOrder|psrSFRZ))
	c.Move(t1, field(c.Generator, c.cpu.Interrupt))
	c.Binary(emit.Or, t0, t0, t1)
	c.Compare(t0, zero)
	c.JumpIf(emit.NotEqual, slow)
}
