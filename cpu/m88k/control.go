package m88k

import (
	"aviion/addr"
	"aviion/cpu/m88k/isa"
)

// PSR is a value of the processor status register.
type PSR uint32

// Its bits.
const (
	MODE PSR = 1 << 31 // supervisor mode
	BO   PSR = 1 << 30 // little-endian data
	SER  PSR = 1 << 29 // serial execution, which changes no result
	C    PSR = 1 << 28 // carry
	SFD1 PSR = 1 << 3  // the floating-point unit is off, and with it mul and div
	MXM  PSR = 1 << 2  // a misaligned access drops its low address bits
	IND  PSR = 1 << 1  // interrupts are disabled
	SFRZ PSR = 1 << 0  // the shadow registers are frozen

	// AbsentUnits are SFD2 to SFD7, which always read as 1.
	AbsentUnits PSR = 0x3f0
	// ResetPSR is the value after a reset.
	ResetPSR = MODE | AbsentUnits | SFD1 | IND | SFRZ

	psrBits = MODE | BO | SER | C | SFD1 | MXM | IND | SFRZ
)

// Space returns the address space of the mode that p selects.
func (p PSR) Space() addr.Space { return addr.Space(p >> 31) }

// CR is the number of a control register.
type CR uint8

// The control registers. The PSR's number is called CRPSR, because PSR is the
// name of a type.
const (
	PID CR = iota
	CRPSR
	EPSR
	SSBR
	SXIP
	SNIP
	SFIP
	VBR
	DMT0
	DMD0
	DMA0
	DMT1
	DMD1
	DMA1
	DMT2
	DMD2
	DMA2
	SR0
	SR1
	SR2
	SR3

	controlRegisters
)

// processorID is an 88100 of version 11, a master.
const processorID = 0x17

// Control returns a control register as the next instruction would read it.
func (c *CPU) Control(n CR) uint32 {
	switch {
	case n == PID:
		return processorID
	case n == CRPSR:
		return uint32(c.psr)
	case n >= controlRegisters:
		return 0
	case n >= SXIP && n <= SFIP && c.psr&SFRZ == 0:
		return uint32(c.pipelineAtNext()[n-SXIP])
	default:
		return c.cr[n]
	}
}

// SetControl writes a control register as stcr does.
func (c *CPU) SetControl(n CR, value uint32) {
	switch {
	case n == PID || n == SXIP || n >= controlRegisters:
	case n == CRPSR:
		if c.psr&SFRZ == 0 && PSR(value)&SFRZ != 0 {
			c.freeze(c.pipelineAtNext())
		}
		c.psr = PSR(value)&psrBits | AbsentUnits
	case n == EPSR:
		c.cr[n] = uint32(PSR(value)&psrBits | AbsentUnits)
	case n == VBR:
		c.cr[n] = uint32(addr.Logical(value).Page())
	default:
		c.cr[n] = value
	}
}

// FCR is the number of a floating-point control register.
type FCR uint8

// The floating-point control registers. A user may reach only the last two.
const (
	FPECR FCR = iota
	FPHS1
	FPLS1
	FPHS2
	FPLS2
	FPPT
	FPRH
	FPRL
	FPIT
	FPSR FCR = 62
	FPCR FCR = 63

	fpsrBits = 0x001f
	fpcrBits = 0xc01f
)

// FloatControl returns a floating-point control register.
func (c *CPU) FloatControl(n FCR) uint32 {
	switch {
	case n == FPSR:
		return c.fpsr
	case n == FPCR:
		return c.fpcr
	case n <= FPIT:
		return c.fcr[n]
	default:
		return 0
	}
}

// SetFloatControl writes a floating-point control register as fstcr does.
func (c *CPU) SetFloatControl(n FCR, value uint32) {
	switch n {
	case FPSR:
		c.fpsr = value & fpsrBits
	case FPCR:
		c.fpcr = value & fpcrBits
	case FPECR:
		c.fcr[n] = value & 0xff
	}
}

// moveControl runs ldcr, stcr and xcr.
func (c *CPU) moveControl(in isa.Instruction) Vector {
	if c.psr&MODE == 0 {
		return PrivilegeViolation
	}
	n := CR(isa.CR.In(in.Word))
	old := c.Control(n)
	if in.Op != isa.Ldcr {
		c.SetControl(n, c.r[in.S1()])
	}
	if in.Op != isa.Stcr {
		c.SetRegister(in.D(), old)
	}
	return none
}

// moveFloatControl runs fldcr, fstcr and fxcr. They work with the unit off.
func (c *CPU) moveFloatControl(in isa.Instruction) Vector {
	n := FCR(isa.FCR.In(in.Word))
	if c.psr&MODE == 0 && n < FPSR {
		return c.preciseTrap(in, FloatPrivilege)
	}
	old := c.FloatControl(n)
	if in.Op != isa.Fldcr {
		c.SetFloatControl(n, c.r[in.S1()])
	}
	if in.Op != isa.Fstcr {
		c.SetRegister(in.D(), old)
	}
	return none
}
