package m88k

import (
	"aviion/addr"
	"aviion/cpu/m88k/ieee"
	"aviion/cpu/m88k/isa"
)

// Context is the state that an exception handler saves, which is all that a
// program needs to resume. It is for a kernel that is written in Go: see
// HandleInGo.
type Context struct {
	R    [32]uint32 `state:"R"`
	PSR  PSR        `state:"PSR"`
	SXIP IP         `state:"SXIP"`
	SNIP IP         `state:"SNIP"`
	SFIP IP         `state:"SFIP"`
	FPSR uint32     `state:"FPSR"`
	FPCR uint32     `state:"FPCR"`
}

// HandleInGo makes Run return StopException as soon as the processor has
// entered any exception, before the vector's first instruction.
func (c *CPU) HandleInGo() { c.hosted = true }

// Vector returns the latest exception.
func (c *CPU) Vector() Vector { return c.vector }

// Save fills in the context that the latest exception interrupted.
func (c *CPU) Save(x *Context) {
	x.R, x.PSR, x.FPSR, x.FPCR = *c.r.general(), PSR(c.cr[EPSR]), c.fpsr, c.fpcr
	x.SXIP, x.SNIP, x.SFIP = IP(c.cr[SXIP]), IP(c.cr[SNIP]), IP(c.cr[SFIP])
}

// Resume loads a context and runs rte. It takes no time.
func (c *CPU) Resume(x *Context) {
	*c.r.general(), c.fpsr, c.fpcr = x.R, x.FPSR&fpsrBits, x.FPCR&fpcrBits
	c.r[0] = 0
	c.psr |= SFRZ
	c.SetControl(EPSR, uint32(x.PSR))
	c.freeze(shadows{x.SXIP, x.SNIP, x.SFIP})
	c.xip = uint32(x.SXIP.Address())
	c.rte()
}

// Jump makes the context resume at an address.
func (x *Context) Jump(to addr.Logical) { x.SNIP, x.SFIP = IP(to&^3)|V, IP(to&^3+4)|V }

// Retry makes the context run again the instruction that raised the exception.
func (x *Context) Retry() { x.SNIP, x.SFIP = x.SXIP&^E, x.SNIP&^E }

// Skip makes the context skip the instruction that would run next.
func (x *Context) Skip() { x.SNIP, x.SFIP = x.SFIP, IP(x.SFIP.Address()+4)|V }

// FinishDivide completes the div instruction in word, which raised
// IllegalDivide. If the division has no result it returns false and the reason:
// IllegalDivide for a zero divisor, or IntegerOverflow.
func (x *Context) FinishDivide(word uint32) (reason Vector, ok bool) {
	in := isa.Decode(word)
	if in.Op != isa.Div {
		return IllegalDivide, false
	}
	switch dividend, divisor := int32(x.R[in.S1()]), int32(second(in, &x.R)); {
	case divisor == 0:
		return IllegalDivide, false
	case dividend == -1<<31 && divisor == -1:
		return IntegerOverflow, false
	default:
		writeResult(&x.R, in, uint64(uint32(dividend/divisor)))
		return IllegalDivide, true
	}
}

// FinishFloat completes the instruction in word, which raised FloatPrecise or
// FloatImprecise, with IEEE 754's result and flags. It returns the exceptions
// that arose and that the FPCR enables. It returns ok false, and changes
// nothing, for an instruction that software cannot complete either.
func (x *Context) FinishFloat(word uint32) (enabled ieee.Flags, ok bool) {
	in := isa.Decode(word)
	if !in.Op.Float() || in.D() == 0 {
		return 0, false
	}
	a, b := floatSources(in, &x.R)
	result := calculate(in, a, b, roundingMode(x.FPCR))
	writeResult(&x.R, in, result.bits)
	x.FPSR |= uint32(result.flags)
	return result.flags & ieee.Flags(x.FPCR), true
}
