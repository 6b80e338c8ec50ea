package kernel

import (
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/kernel/internal/abi"
)

// The BCS's signal frame, by word. It fixes all but the four from frameCode,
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

// A handler that is a C function finds an argument area on its stack instead,
// then a siginfo, and then a ucontext.
const (
	argumentWords = 8
	siginfoWords  = 32

	handlerSiginfo = 4 * argumentWords
	handlerContext = handlerSiginfo + 4*siginfoWords

	// handlerReturn is where such a handler returns to. Nothing is mapped there.
	handlerReturn addr.Logical = 0xfffff000
)

func (p *process) bcsFrame(f fault) []uint32 {
	x, mask := &p.context, p.signals.resumeMask()
	frame := [frameWords]uint32{
		frameSP: x.R[31], frameFormat: 1, frameSXIP: uint32(x.SXIP), frameSNIP: uint32(x.SNIP), frameSFIP: uint32(x.SFIP),
		frameSource: 2, frameSignal: uint32(f.signal), frameCount: frameMask - frameCode, frameCode: f.code,
		frameAddress: uint32(f.address), framePSR: uint32(x.PSR), frameMask: uint32(mask >> 32), frameMaskLow: uint32(mask),
	}
	if f.cause != "" {
		frame[frameSource] = 1
	}
	return frame[:]
}

func (p *process) functionFrame(f fault) []uint32 {
	siginfo := [siginfoWords]uint32{uint32(f.signal), f.code, 0, uint32(f.address)}
	return slices.Concat(make([]uint32, argumentWords), siginfo[:], p.signals.ucontext(&p.context))
}

// catch sends a process to its handler. A fault with no cause is a plain signal.
func (k *Kernel) catch(p *process, f fault) error {
	s, x := &p.signals, &p.context
	a, build := s.actions[f.signal], p.bcsFrame
	if a.function {
		build = p.functionFrame
	}
	frame, sp := build(f), x.R[31]
	if a.flags&actionOnStack != 0 && s.stack.state(sp) == stackFree {
		sp = s.stack.base + s.stack.size
	}
	sp = (sp - 4*uint32(len(frame))) &^ 15
	if err := p.call.store(addr.Logical(sp), frame...); err != nil {
		s.actions[abi.SIGSEGV] = action{}
		return err
	}
	if x.R[31] = sp; a.function {
		x.R[1], x.R[2], x.R[3], x.R[4] = uint32(handlerReturn), uint32(f.signal), sp+handlerSiginfo, sp+handlerContext
	}
	x.Jump(a.handler)

	if a.flags&actionReset != 0 {
		s.actions[f.signal] = action{}
	}
	if a.flags&(actionNoDefer|actionReset) == 0 {
		a.mask |= f.signal.Set()
	}
	s.suspended = false
	s.setMask(s.blocked | a.mask)
	k.announce(p, event.Caught, f.signal.String(), int(f.signal))
	return nil
}

// returnFromSignal is trap 448. The library has put back the other registers.
func (k *Kernel) returnFromSignal(p *process) {
	x := &p.context
	frame, err := p.call.load(addr.Logical(x.R[31]), frameWords)
	if err != nil {
		k.raiseNoFrame(p, err)
		return
	}
	x.R[31], x.SNIP, x.SFIP = frame[frameSP], m88k.IP(frame[frameSNIP])&^m88k.E, m88k.IP(frame[frameSFIP])&^m88k.E
	x.PSR = x.PSR&^m88k.C | m88k.PSR(frame[framePSR])&m88k.C
	p.signals.setMask(setOf(frame[frameMask:]))
}

func (k *Kernel) returnFromHandler(p *process) {
	if err := p.resume(addr.Logical(p.context.R[31] + handlerContext)); err != nil {
		k.raiseNoFrame(p, err)
	}
}

func (k *Kernel) raiseNoFrame(p *process, err error) {
	k.raise(p, fault{signal: abi.SIGSEGV, address: addr.Logical(p.context.R[31]), cause: "no signal frame: " + err.Error()})
}

func setOf(words []uint32) abi.SignalSet {
	return abi.SignalSet(words[0])<<32 | abi.SignalSet(words[1])
}
