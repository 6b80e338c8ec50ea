package codegen

import (
	"cmp"
	"fmt"
	"slices"

	"aviion/internal/cc/ir"
)

const (
	firstCalleeSaved, lastCalleeSaved = 14, 25

	stackAlign = 16
	// maxOffset is the greatest that an instruction can hold.
	maxOffset = 0xffff
	// scratch is free in a prologue and an epilogue.
	scratch ir.Reg = 13
)

// frame is a function's stack frame. From the bottom it has the outgoing arguments, the
// saved registers, and the slots from the smallest to the largest.
type frame struct {
	size  int64
	base  ir.Reg // which points to its bottom
	saved []savedRegister
}

type savedRegister struct {
	reg    ir.Reg
	pair   bool
	offset int64
}

func alignUp(n, align int64) int64 { return (n + align - 1) &^ (align - 1) }

func layOut(f *ir.Func, assigned, reserved []ir.Reg) (frame, error) {
	var changed [ir.FirstVirtual + 1]bool
	slots, incoming := usedSlots(f)
	for in := range f.Instrs {
		in.Defs(func(r *ir.Reg) {
			changed[assigned[*r]] = true
			if r.Virtual() && f.Wide[*r] {
				changed[assigned[*r]+1] = true
			}
		})
		changed[ir.Link] = changed[ir.Link] || in.Op == ir.FindGOT
		if in.Asm != nil {
			for _, r := range in.Asm.Clobbers {
				changed[r] = true
			}
		}
	}
	for _, r := range reserved {
		changed[r] = false
	}
	fr := frame{base: ir.StackPointer}
	if f.Dynamic {
		fr.base, changed[ir.FramePointer] = ir.FramePointer, true
	}
	// A large frame needs r1 for its offsets.
	extent := incoming + 4*int64(ir.FirstVirtual) + stackAlign
	for _, s := range slots {
		extent += s.Size + s.Align
	}
	changed[ir.Link] = changed[ir.Link] || f.Outgoing > 0 || extent > maxOffset

	fr.size = alignUp(f.Outgoing, stackAlign)
	fr.save(changed[:])
	for _, s := range slots {
		s.Offset = alignUp(fr.size, s.Align)
		fr.size = s.Offset + s.Size
	}
	fr.size = alignUp(fr.size, stackAlign)
	if fr.size >= 1<<31 || f.Outgoing > maxOffset-4*int64(ir.FirstVirtual) {
		return fr, fmt.Errorf("the function's frame is too large: %d bytes, with %d for arguments", fr.size, f.Outgoing)
	}
	return fr, nil
}

// usedSlots returns the slots that need room, and how far the incoming arguments reach.
func usedSlots(f *ir.Func) (slots []*ir.Symbol, incoming int64) {
	for in := range f.Instrs {
		for _, a := range in.Args {
			if a.Sym.InFrame() && a.Sym.Incoming {
				incoming = max(incoming, a.Sym.Offset+a.Imm)
			} else if a.Sym.InFrame() && (a.Imm < 0 || a.Imm > a.Sym.Size) {
				incoming = max(incoming, maxOffset) // an address outside its slot may be anywhere
			}
		}
	}
	return slices.SortedStableFunc(slices.Values(f.Slots), func(a, b *ir.Symbol) int { return cmp.Compare(a.Size, b.Size) }), incoming
}

func (fr *frame) save(changed []bool) {
	add := func(r ir.Reg, pair bool) {
		fr.saved = append(fr.saved, savedRegister{r, pair, fr.size})
		changed[r], fr.size = false, fr.size+4
		if pair {
			changed[r+1], fr.size = false, fr.size+4
		}
	}
	for r := ir.Reg(firstCalleeSaved); r < lastCalleeSaved; r += 2 {
		if changed[r] && changed[r+1] {
			add(r, true)
		}
	}
	for r := ir.Link; r <= ir.FramePointer; r++ {
		if changed[r] && (r == ir.Link || r >= firstCalleeSaved && r <= lastCalleeSaved || r == ir.FramePointer) {
			add(r, false)
		}
	}
}

// offsetOf returns how far an address in the frame is from the base.
func (fr *frame) offsetOf(v ir.Value) int64 {
	if v.Sym.Incoming {
		return fr.size + v.Sym.Offset + v.Imm
	}
	return v.Sym.Offset + v.Imm
}

func (s savedRegister) size() uint8 {
	if s.pair {
		return 8
	}
	return 4
}

// adjustStack applies addu or subu to the stack pointer.
func (e *emitter) adjustStack(op string) {
	switch size := e.frame.size; {
	case size > maxOffset:
		e.constant(scratch, ir.Word(size))
		e.op(op, ir.StackPointer, ir.StackPointer, reg(scratch))
	case size > 0:
		e.op(op, ir.StackPointer, ir.StackPointer, number(size))
	}
}

func (e *emitter) prologue() {
	e.adjustStack("subu")
	e.debugLabel("frame")
	for _, s := range e.frame.saved {
		e.access(ir.Store, s.size(), false, s.reg, ir.StackPointer, number(s.offset))
	}
	if e.Dynamic {
		e.move(ir.FramePointer, ir.StackPointer)
	}
	e.debugLabel("body")
}

func (e *emitter) epilogue() {
	if e.Dynamic {
		e.move(ir.StackPointer, ir.FramePointer)
	}
	for _, s := range e.frame.saved {
		e.access(ir.Load, s.size(), false, s.reg, ir.StackPointer, number(s.offset))
	}
	e.adjustStack("addu")
	// The slot is filled at any level, so that the frame lasts until the return.
	e.transfer(line{op: "jmp", operands: "%r1", reads: maskOf(ir.Link)}, e.optimise || e.frame.size > 0)
}
