package kernel

import (
	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/kernel/internal/abi"
)

// The registers, by word, as a ucontext and ptrace show them. r0 to r31 come first.
const (
	registerSXIP = 32 + iota
	registerSNIP
	registerSFIP
	registerPSR
	registerFPSR
	registerFPCR
	registerWords
)

func registersOf(x *m88k.Context) (w [registerWords]uint32) {
	copy(w[:], x.R[:])
	copy(w[registerSXIP:], []uint32{uint32(x.SXIP), uint32(x.SNIP), uint32(x.SFIP), uint32(x.PSR), x.FPSR, x.FPCR})
	return w
}

// setRegisters takes no more from a program than it could set for itself.
func setRegisters(x *m88k.Context, w [registerWords]uint32) {
	x.R, x.FPSR, x.FPCR = [32]uint32(w[:]), w[registerFPSR], w[registerFPCR]
	x.R[0], x.PSR = 0, userPSR|m88k.PSR(w[registerPSR])&settablePSR
	x.SNIP, x.SFIP = m88k.IP(w[registerSNIP])&^m88k.E, m88k.IP(w[registerSFIP])&^m88k.E
}

// A ucontext, by word. It has SVR4's fields in SVR4's order.
const (
	contextFlags = iota
	contextLink
	contextMask
	contextMaskLow
	contextStack
	contextStackSize
	contextStackState
	contextVersion
	contextRegisters
	contextWords = contextRegisters + registerWords
)

// The flags that say which parts of a ucontext count.
const (
	contextHasMask      = 1
	contextHasStack     = 2
	contextHasRegisters = 4 | 8 // the processor's, and the floating-point unit's
)

// ucontext describes a program that is to go on from x.
func (s *signals) ucontext(x *m88k.Context) []uint32 {
	mask, registers := s.resumeMask(), registersOf(x)
	return append([]uint32{
		contextFlags: contextHasMask | contextHasStack | contextHasRegisters,
		contextMask:  uint32(mask >> 32), contextMaskLow: uint32(mask),
		contextStack: s.stack.base, contextStackSize: s.stack.size, contextStackState: s.stack.state(x.R[31]),
		contextVersion: 1,
	}, registers[:]...)
}

// resume makes a process go on from a ucontext in its memory.
func (p *process) resume(at addr.Logical) error {
	w, err := p.call.load(at, contextWords)
	if err != nil {
		return err
	}
	setRegisters(&p.context, [registerWords]uint32(w[contextRegisters:]))
	if w[contextFlags]&contextHasMask != 0 {
		p.signals.setMask(setOf(w[contextMask:]))
	}
	return nil
}

func (c *Call) getcontext() (uint32, error) {
	returned := c.p.context
	returned.R[2] = 0
	returned.Skip()
	return 0, c.store(c.address(0), c.p.signals.ucontext(&returned)...)
}

func (c *Call) setcontext() (uint32, error) {
	if c.Args[0] == 0 { // a function from makecontext has returned, and has no link
		return c.exit()
	}
	if err := c.p.resume(c.address(0)); err != nil {
		return 0, err
	}
	c.leave()
	return 0, errNoReturn
}

// userPSR is the state that a program starts in, and settablePSR what it may change.
const (
	userPSR     = m88k.AbsentUnits
	settablePSR = m88k.C | m88k.SER | m88k.MXM
)

func (c *Call) getpsr() (uint32, error) { return uint32(c.p.context.PSR), nil }

func (c *Call) setpsr() (uint32, error) {
	old, want := c.p.context.PSR, m88k.PSR(c.Args[0])
	if want&m88k.BO != 0 {
		return 0, abi.EINVAL
	}
	c.p.context.PSR = userPSR | want&settablePSR
	return uint32(old), nil
}
