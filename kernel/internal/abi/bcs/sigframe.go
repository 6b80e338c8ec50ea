package bcs

import (
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
)

// The frame of a trampoline, by word. The BCS fixes all but the four from frameCode,
// which the library does not read.
const (
	frameSP = iota
	frameFormat
	frameSXIP
	frameSNIP
	frameSFIP
	frameSource // 1 for a fault, otherwise 2
	frameSignal
	frameBlocks
	frameCount // of the words between it and the mask
	frameCode
	frameAddress
	framePSR
	_
	frameMask
	frameMaskLow
	_
	frameWords
)

// A handler that is a C function finds an argument area on its stack instead, then a
// siginfo, and then a ucontext.
const (
	argumentWords = 8
	siginfoWords  = 32

	handlerSiginfo = 4 * argumentWords
	handlerContext = handlerSiginfo + 4*siginfoWords
	// handlerReturn is where such a handler returns to. Nothing is mapped there.
	handlerReturn addr.Logical = 0xfffff000
)

func trampolineFrame(t *sys.Task, info proc.SignalInfo) []uint32 {
	x, mask := &t.Registers, t.ResumeMask()
	frame := [frameWords]uint32{
		frameSP: x.R[31], frameFormat: 1, frameSXIP: uint32(x.SXIP), frameSNIP: uint32(x.SNIP), frameSFIP: uint32(x.SFIP),
		frameSource: 2, frameSignal: uint32(info.Signal), frameCount: frameMask - frameCode,
		framePSR: uint32(x.PSR), frameMask: uint32(mask >> 32), frameMaskLow: uint32(mask),
	}
	if info.Cause != "" {
		frame[frameSource], frame[frameCode], frame[frameAddress] = 1, info.Code, uint32(info.Address)
	}
	return frame[:]
}

// siginfo returns SVR4's structure: the signal, a code and an errno, and then a union.
func siginfo(info proc.SignalInfo) []uint32 {
	words := [siginfoWords]uint32{uint32(info.Signal), info.Code}
	switch union := words[3:]; {
	case info.Cause != "":
		union[0] = uint32(info.Address)
	case info.Signal == unix.SIGCLD && info.Code != 0:
		copy(union, []uint32{uint32(info.PID), proc.ClockTicks(info.Used), info.Status})
	default:
		union[0], union[1] = uint32(info.PID), info.UID
	}
	return words[:]
}

// PushSignalFrame implements sys.ABI.
func (*ABI) PushSignalFrame(t *sys.Task, info proc.SignalInfo, a proc.Action) error {
	x := &t.Registers
	var frame []uint32
	if a.Function {
		frame = slices.Concat(make([]uint32, argumentWords), siginfo(info), ucontext(t, x))
	} else {
		frame = trampolineFrame(t, info)
	}
	sp := (t.HandlerStack(a) - 4*uint32(len(frame))) &^ 15
	if _, err := t.Space.CopyOut(addr.Logical(sp), abi.AppendWords(nil, frame...)); err != nil {
		return err
	}
	x.R[31] = sp
	if a.Function {
		x.R[1], x.R[2], x.R[3], x.R[4] = uint32(handlerReturn), uint32(info.Signal), sp+handlerSiginfo, sp+handlerContext
	}
	x.Jump(a.Handler)
	return nil
}

// returnFromTrampoline is trap 448. The library has put back the other registers.
func returnFromTrampoline(t *sys.Task) {
	x := &t.Registers
	frame, err := abi.LoadWords(t.Space, addr.Logical(x.R[31]), frameWords)
	if err != nil {
		raiseNoFrame(t, err)
		return
	}
	x.R[31], x.SNIP, x.SFIP = frame[frameSP], m88k.IP(frame[frameSNIP])&^m88k.E, m88k.IP(frame[frameSFIP])&^m88k.E
	x.PSR = x.PSR&^m88k.C | m88k.PSR(frame[framePSR])&m88k.C
	t.SetMask(setOf(frame[frameMask:]))
}

func returnFromFunction(t *sys.Task) {
	if err := loadContext(t, addr.Logical(t.Registers.R[31]+handlerContext)); err != nil {
		raiseNoFrame(t, err)
	}
}

func raiseNoFrame(t *sys.Task, err error) {
	t.Raise(proc.SignalInfo{Signal: unix.SIGSEGV, Address: addr.Logical(t.Registers.R[31]), Cause: "no signal frame: " + err.Error()})
}
