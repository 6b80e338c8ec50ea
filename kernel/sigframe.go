package kernel

import (
	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/kernel/internal/abi"
)

// A signal frame, by word. The BCS fixes all but the four from frameCode, which
// the library does not read.
const (
	frameSP = iota
	frameFormat
	frameSXIP
	frameSNIP
	frameSFIP
	frameSource // 1 for a fault, otherwise 2
	frameSignal
	frameBlocks
	frameCount // of the words that follow, to the end of the mask
	frameCode
	frameAddress
	framePSR
	_
	frameMask
	frameMaskLow
	_
	frameWords
)

// A handler that is a C function gets more: the frame is followed by these.
const (
	frameRegisters = frameWords
	frameFPSR      = frameRegisters + 32
	frameFPCR      = frameFPSR + 1
	frameSiginfo   = frameFPSR + 4
	siginfoWords   = 32
	functionWords  = frameSiginfo + siginfoWords

	// argumentArea is the room that a caller leaves on top of the stack.
	argumentArea = 32
	// handlerReturn is where such a handler returns to. Nothing is mapped there.
	handlerReturn addr.Logical = 0xfffff000
)

// catch sends a process to its handler. A fault with no cause is a plain signal.
func (k *Kernel) catch(p *process, f fault) error {
	s, x := &p.signals, &p.context
	a, mask := s.actions[f.signal], s.blocked
	if s.suspended {
		mask = s.previous
	}
	frame := make([]uint32, functionWords)
	copy(frame, []uint32{
		frameSP: x.R[31], frameFormat: 1, frameSXIP: uint32(x.SXIP), frameSNIP: uint32(x.SNIP), frameSFIP: uint32(x.SFIP),
		frameSource: 2, frameSignal: uint32(f.signal), frameCount: frameMaskLow - frameCount, frameCode: f.code,
		frameAddress: uint32(f.address), framePSR: uint32(x.PSR), frameMask: uint32(mask >> 32), frameMaskLow: uint32(mask),
	})
	if f.cause != "" {
		frame[frameSource] = 1
	}
	if a.function {
		copy(frame[frameRegisters:], x.R[:])
		frame[frameFPSR], frame[frameFPCR] = x.FPSR, x.FPCR
		copy(frame[frameSiginfo:], []uint32{uint32(f.signal), f.code, 0, uint32(f.address)})
	} else {
		frame = frame[:frameWords]
	}
	sp := x.R[31]
	if a.flags&actionOnStack != 0 && s.stack.size != 0 && !s.stack.holds(sp) {
		sp = s.stack.base + s.stack.size
	}
	sp = (sp - 4*uint32(len(frame))) &^ 15
	if err := p.call.store(addr.Logical(sp), frame...); err != nil {
		s.actions[abi.SIGSEGV] = action{}
		return err
	}
	if x.R[31] = sp; a.function {
		x.R[1], x.R[2], x.R[3], x.R[4] = uint32(handlerReturn), uint32(f.signal), sp+4*frameSiginfo, sp
		x.R[31] -= argumentArea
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
func (k *Kernel) returnFromSignal(p *process) { k.popFrame(p, p.context.R[31], frameWords) }

func (k *Kernel) returnFromHandler(p *process) {
	k.popFrame(p, p.context.R[31]+argumentArea, frameSiginfo)
}

func (k *Kernel) popFrame(p *process, at uint32, words int) {
	frame, err := p.call.load(addr.Logical(at), words)
	if err != nil {
		k.raise(p, fault{signal: abi.SIGSEGV, address: addr.Logical(at), cause: "no signal frame: " + err.Error()})
		return
	}
	x := &p.context
	if words > frameWords {
		x.R, x.FPSR, x.FPCR = [32]uint32(frame[frameRegisters:]), frame[frameFPSR], frame[frameFPCR]
	}
	x.R[31], x.SNIP, x.SFIP = frame[frameSP], m88k.IP(frame[frameSNIP])&^m88k.E, m88k.IP(frame[frameSFIP])&^m88k.E
	x.PSR = x.PSR&^m88k.C | m88k.PSR(frame[framePSR])&m88k.C
	p.signals.setMask(setOf(frame[frameMask:]))
}

func setOf(words []uint32) abi.SignalSet {
	return abi.SignalSet(words[0])<<32 | abi.SignalSet(words[1])
}
