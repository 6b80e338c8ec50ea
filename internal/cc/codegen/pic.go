package codegen

import (
	"slices"

	"aviion/internal/cc/ir"
)

// useGOT makes a function position-independent: it takes each address from the global offset
// table. A call needs no entry, since it is relative and the linker adds any stub.
func useGOT(f *ir.Func) {
	table := ir.None
	rewriteEach(f, func(t fitter, in *ir.Instr) {
		for i, a := range in.Args {
			if a.Sym == nil || a.Sym.InFrame() || in.Op == ir.Asm || in.Op == ir.Call {
				continue
			}
			if table == ir.None {
				table = f.NewReg(false)
			}
			entry := t.temporary(ir.Instr{Op: ir.GOTEntry, Args: []ir.Value{ir.In(table), ir.Address(a.Sym)}})
			in.Args[i] = t.Op(ir.Add, entry, ir.Word(a.Imm))
		}
	})
	if table != ir.None {
		f.Blocks[0].Instrs = slices.Insert(f.Blocks[0].Instrs, 0, &ir.Instr{Op: ir.FindGOT, Dst: table, Pos: f.Pos})
	}
}

// findGOT calls the next instruction, to learn where the code is.
func (e *emitter) findGOT(d ir.Reg) {
	here := ".Lhere." + e.global.Name
	e.op("or.u", d, ir.None, operand{text: ",%hi16(" + here + "#abdiff)"})
	e.add(line{op: "bsr.n", operands: here, fixed: true})
	e.op("or", d, d, operand{text: ",%lo16(" + here + "#abdiff)"})
	e.label(here)
	e.op("addu", d, d, reg(ir.Link))
}

// callee returns a call's operand. In a shared object, the program may replace the function.
func (e *emitter) callee(v ir.Value) string {
	if e.pic && v.Imm == 0 {
		return v.Sym.Name + "#plt"
	}
	return expression(v)
}
