package bcs

import (
	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
)

// userPSR is the state that a program starts in, and settablePSR what it may change.
const (
	userPSR     = m88k.AbsentUnits
	settablePSR = m88k.C | m88k.SER | m88k.MXM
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

// ucontext describes a task that is to go on from x.
func ucontext(t *sys.Task, x *m88k.Context) []uint32 {
	mask, stack, registers := t.ResumeMask(), t.SignalStack(), registersOf(x)
	return append([]uint32{
		contextFlags: contextHasMask | contextHasStack | contextHasRegisters,
		contextMask:  uint32(mask >> 32), contextMaskLow: uint32(mask),
		contextStack: stack.Base, contextStackSize: stack.Size, contextStackState: stackState(stack, x.R[31]),
		contextVersion: 1,
	}, registers[:]...)
}

// loadContext makes a task go on from a ucontext in its memory.
func loadContext(t *sys.Task, at addr.Logical) error {
	w, err := abi.LoadWords(t.Space, at, contextWords)
	if err != nil {
		return err
	}
	setRegisters(&t.Registers, [registerWords]uint32(w[contextRegisters:]))
	if w[contextFlags]&contextHasMask != 0 {
		t.SetMask(setOf(w[contextMask:]))
	}
	return nil
}

func getcontext(c *abi.Call) (uint32, error) {
	returned := c.Registers
	returned.R[2] = 0
	returned.Skip()
	return 0, c.Store(0, ucontext(c.Task, &returned)...)
}

func setcontext(c *abi.Call) (uint32, error) {
	if c.Args[0] == 0 { // a function from makecontext has returned, and has no link
		return abi.Exit(c)
	}
	if err := loadContext(c.Task, c.Address(0)); err != nil {
		return 0, err
	}
	c.Leave()
	return 0, sys.ErrNoReturn
}

func setpsr(c *abi.Call) (uint32, error) {
	old, want := c.Registers.PSR, m88k.PSR(c.Args[0])
	if want&m88k.BO != 0 {
		return 0, unix.EINVAL
	}
	c.Registers.PSR = userPSR | want&settablePSR
	return uint32(old), nil
}
