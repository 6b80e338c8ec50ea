package bsd

import (
	"math/bits"
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

// signals lists the kernel's signals by BSD's numbers. SIGPWR stands for SIGINFO, which is ignored by default too.
func signals() [33]unix.Signal {
	return [...]unix.Signal{
		0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, unix.SIGURG, unix.SIGSTOP, unix.SIGTSTP, unix.SIGCONT, unix.SIGCLD,
		unix.SIGTTIN, unix.SIGTTOU, unix.SIGIO, unix.SIGXCPU, unix.SIGXFSZ, unix.SIGVTALRM, unix.SIGPROF, unix.SIGWINCH,
		unix.SIGPWR, unix.SIGUSR1, unix.SIGUSR2, unix.SIGLOST,
	}
}

// SignalOf returns a signal that is not valid for a number that is out of range.
func SignalOf(number uint32) unix.Signal {
	if all := signals(); number < uint32(len(all)) {
		return all[number]
	}
	return unix.MaxSignal + 1
}

// NumberOf is the reverse of SignalOf. It leaves a signal that BSD lacks as it is.
func NumberOf(signal unix.Signal) uint32 {
	all := signals()
	if number := slices.Index(all[:], signal); number >= 0 {
		return uint32(number)
	}
	return uint32(signal)
}

// SetOf decodes a mask, which has signal 1 in its lowest bit.
func SetOf(mask uint32) (set unix.SignalSet) {
	for number, signal := range signals() {
		if number > 0 && mask>>(number-1)&1 != 0 {
			set |= signal.Set()
		}
	}
	return set
}

// MaskOf is the reverse of SetOf.
func MaskOf(set unix.SignalSet) (mask uint32) {
	for number, signal := range signals() {
		if number > 0 && set.Has(signal) {
			mask |= 1 << (number - 1)
		}
	}
	return mask
}

func signalCalls() []abi.Row {
	return []abi.Row{
		abi.NewRow("kill", "pid signal", "", func(c *abi.Call) (uint32, error) { return 0, c.Kill(c.Int(0), SignalOf(c.Args[1])) }),
		abi.NewRow("killpg", "group signal", "", func(c *abi.Call) (uint32, error) { return 0, c.Kill(-c.Int(0), SignalOf(c.Args[1])) }),
		abi.NewRow("sigreturn", "context:x", "", sigreturn),
	}
}

// Suspend is sigsuspend and sigpause, which take the mask by value.
func Suspend(c *abi.Call) (uint32, error) { return 0, c.Suspend(SetOf(c.Args[0])) }

// SwapAction makes sigaction or sigvec, whose structure is a handler, a mask and some
// flags. The flags in inverted have the opposite sense to the kernel's.
func SwapAction(flags Bits[uint32], inverted uint32) abi.Handler {
	return func(c *abi.Call) (uint32, error) {
		signal := SignalOf(c.Args[0])
		if !signal.Valid() {
			return 0, unix.EINVAL
		}
		old := c.Action(signal)
		if c.Args[1] != 0 {
			w, err := c.Load(1, 3)
			if err == nil {
				err = c.Sigaction(signal, proc.Action{Handler: addr.Logical(w[0]), Mask: SetOf(w[1]), Flags: flags.Decode(w[2] ^ inverted), Function: true})
			}
			if err != nil {
				return 0, err
			}
		}
		oldFlags := flags.Encode(old.Flags)
		if old.Function { // an action that was never set has no flags
			oldFlags ^= inverted
		}
		return 0, c.StoreIfAsked(2, uint32(old.Handler), MaskOf(old.Mask), oldFlags)
	}
}

// OpenBSD's struct reg, by word. The registers that describe a fault follow, and are zero.
const (
	registerPSR = 32 + iota
	registerFPSR
	registerFPCR
	registerSXIP
	registerSNIP
	registerSFIP
	registerWords = 32 + 25
)

// A sigcontext has a flag for the signal stack, the mask, and then a struct reg.
const contextMask, contextRegisters, contextWords = 1, 2, 2 + registerWords

// Registers encodes a struct reg.
func Registers(x *m88k.Context) []uint32 {
	words := [registerWords]uint32{
		registerPSR: uint32(x.PSR), registerFPSR: x.FPSR, registerFPCR: x.FPCR,
		registerSXIP: uint32(x.SXIP), registerSNIP: uint32(x.SNIP), registerSFIP: uint32(x.SFIP),
	}
	copy(words[:], x.R[:])
	return words[:]
}

// LoadRegisters sets those that a program may choose from a struct reg.
func LoadRegisters(space *vm.Space, from addr.Logical, x *m88k.Context) error {
	w, err := abi.LoadWords(space, from, registerSFIP+1)
	if err != nil {
		return err
	}
	x.R, x.FPSR, x.FPCR = [32]uint32(w), w[registerFPSR], w[registerFPCR]
	x.R[0], x.PSR = 0, x.PSR&^m88k.C|m88k.PSR(w[registerPSR])&m88k.C
	x.SNIP, x.SFIP = m88k.IP(w[registerSNIP])&^m88k.E, m88k.IP(w[registerSFIP])&^m88k.E
	return nil
}

// A handler's stack has an argument area, then a sigcontext, then a siginfo.
const (
	frameContext = 4 * 8
	frameSiginfo = frameContext + 4*contextWords
	siginfoWords = 32
	// handlerReturn is where a handler returns to. Nothing is mapped there.
	handlerReturn addr.Logical = 0xfffff000
)

// WantsInfo is the kernel's flag for SA_SIGINFO, which has SVR4's value like the others.
const WantsInfo = 0x80000

// PushSignalFrame calls a handler with the signal, a siginfo if it asked for one, and a sigcontext.
func (c Convention) PushSignalFrame(t *sys.Task, info proc.SignalInfo, a proc.Action) error {
	x := &t.Registers
	context := append([]uint32{abi.Truth(t.SignalStack().Contains(x.R[31])), MaskOf(t.ResumeMask())}, Registers(x)...)
	frame := slices.Concat(make([]uint32, frameContext/4), context, c.siginfo(t, info))
	sp := (t.HandlerStack(a) - 4*uint32(len(frame))) &^ 15
	if _, err := t.Space.CopyOut(addr.Logical(sp), abi.AppendWords(nil, frame...)); err != nil {
		return err
	}
	x.R[1], x.R[2], x.R[3], x.R[4], x.R[31] = uint32(handlerReturn), NumberOf(info.Signal), 0, sp+frameContext, sp
	if a.Flags&WantsInfo != 0 {
		x.R[3] = sp + frameSiginfo
	}
	x.Jump(a.Handler)
	return nil
}

// siginfo returns the signal, a code and an errno, and then a fault's address or the sender.
func (c Convention) siginfo(t *sys.Task, info proc.SignalInfo) []uint32 {
	const childExited = 1
	words := []uint32{NumberOf(info.Signal), info.Code, 0}
	pad := make([]uint32, abi.Truth(c.WideClock))
	switch {
	case info.Cause != "":
		words[1] = faultCode(t, info)
		if info.Signal != unix.SIGSEGV && info.Signal != unix.SIGBUS {
			info.Address = t.Registers.SXIP.Address()
		}
		words = slices.Concat(words, pad, []uint32{uint32(info.Address)})
	case info.Signal == unix.SIGCLD && info.Code != 0:
		if info.Code != childExited {
			info.Status = NumberOf(unix.Signal(info.Status))
		}
		words = slices.Concat(words, pad, []uint32{uint32(info.PID)}, pad, pad, []uint32{proc.ClockTicks(info.Used)}, pad, []uint32{0, info.Status})
	default:
		words = slices.Concat(words, pad, []uint32{uint32(info.PID)}, pad, []uint32{info.UID})
	}
	return append(words, make([]uint32, siginfoWords-len(words))...)
}

// faultCode returns a fault's si_code.
func faultCode(t *sys.Task, info proc.SignalInfo) uint32 {
	const first, accessError, addressError, integerOverflow, privileged, subscript = 1, 2, 2, 2, 5, 8
	switch {
	case info.Signal == unix.SIGSEGV && !t.Space.Vacant(info.Address, 1):
		return accessError
	case info.Signal == unix.SIGBUS && info.Code == 0:
		return addressError
	case info.Signal == unix.SIGILL && info.Code == proc.CodePrivileged:
		return privileged
	case info.Signal != unix.SIGFPE, info.Code == proc.CodeZeroDivide:
		return first
	case info.Code == proc.CodeOverflow:
		return integerOverflow
	case info.Code == proc.CodeBounds:
		return subscript
	}
	// The code has the FPSR's flags, of which the highest matters most: inexact, overflow, underflow, division and invalid.
	return [...]uint32{first, 6, 4, 5, 3, 7}[bits.Len32(info.Code&0x1f)]
}

// ReturnFromHandler serves the exception that a returning handler raises, and reports whether this is one.
func ReturnFromHandler(t *sys.Task, v m88k.Vector) bool {
	x := &t.Registers
	if v != m88k.InstructionAccess || x.SXIP.Address() != handlerReturn {
		return false
	}
	if err := loadContext(t, addr.Logical(x.R[31]+frameContext)); err != nil {
		t.Raise(proc.SignalInfo{Signal: unix.SIGSEGV, Address: addr.Logical(x.R[31]), Cause: "no signal frame: " + err.Error()})
	}
	return true
}

func loadContext(t *sys.Task, at addr.Logical) error {
	mask, err := t.Space.LoadWord(at + 4*contextMask)
	if err == nil {
		err = LoadRegisters(t.Space, at+4*contextRegisters, &t.Registers)
	}
	if err == nil {
		t.SetMask(SetOf(mask))
	}
	return err
}

func sigreturn(c *abi.Call) (uint32, error) {
	if err := loadContext(c.Task, c.Address(0)); err != nil {
		return 0, err
	}
	c.Leave()
	return 0, sys.ErrNoReturn
}
