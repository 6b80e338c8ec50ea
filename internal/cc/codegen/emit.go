package codegen

import (
	"fmt"
	"math/bits"
	"strings"

	"aviion/internal/cc/ir"
)

// emitter writes the instructions of one function whose registers have been allocated.
type emitter struct {
	*ir.Func
	global               *ir.Global
	assigned             []ir.Reg
	frame                frame
	optimise, debug, pic bool
	far                  bool // a conditional branch may not reach its target

	lines []line
	pos   ir.Pos
}

// maxNearBranch is how many instructions a conditional branch can span.
const maxNearBranch = 1 << 15

func (e *emitter) function() {
	e.lines, e.pos = e.lines[:0], e.Pos
	e.prologue()
	for _, b := range e.Blocks {
		for _, mark := range b.Marks {
			e.label(mark)
		}
		if b.Label != nil {
			e.label(b.Label.Name)
		}
		// A block that is only fallen into needs no label, so it can share a delay slot.
		if e.far || len(b.Preds) > 1 || len(b.Preds) == 1 && b.Preds[0].Index != b.Index-1 {
			e.label(e.labelOf(b))
		}
		for _, in := range b.Instrs[:len(b.Instrs)-1] {
			e.pos = in.Pos
			e.instruction(in)
		}
		e.pos = b.Last().Pos
		e.endBlock(b)
	}
	for _, mark := range e.EndMarks {
		e.label(mark)
	}
	length := len(e.lines)
	for _, l := range e.lines {
		length += strings.Count(l.operands, "\n")
	}
	if length >= maxNearBranch && !e.far {
		e.far = true
		e.function()
	}
}

func (e *emitter) labelOf(b *ir.Block) string { return fmt.Sprintf(".L%d.%s", b.Index, e.global.Name) }

func (e *emitter) jump(to *ir.Block) { e.transfer(line{op: "br", operands: e.labelOf(to)}, e.optimise) }

func (e *emitter) endBlock(b *ir.Block) {
	switch in := b.Last(); in.Op {
	case ir.Return:
		e.epilogue()
	case ir.JumpIndirect:
		to := e.reg(in.Args[0])
		e.transfer(line{op: "jmp", operands: name(to), reads: maskOf(to)}, e.optimise)
	case ir.Jump:
		if b.Succs[0].Index != b.Index+1 {
			e.jump(b.Succs[0])
		}
	default:
		cond, yes, no := in.Cond, b.Succs[0], b.Succs[1]
		if yes.Index == b.Index+1 {
			cond, yes, no = cond.Not(), no, yes
		}
		if e.far {
			e.branch(in, cond.Not(), ".+8", false)
			e.transfer(line{op: "br", operands: e.labelOf(yes)}, false)
		} else {
			e.branch(in, cond, e.labelOf(yes), e.optimise)
		}
		if no.Index != b.Index+1 {
			e.jump(no)
		}
	}
}

func (e *emitter) branch(in *ir.Instr, cond ir.Cond, target string, fill bool) {
	op, test, r := "bcnd", [...]string{ir.EQ: "eq0", ir.NE: "ne0", ir.GT: "gt0", ir.LE: "le0", ir.LT: "lt0", ir.GE: "ge0"}[min(cond, ir.GE)], e.reg(in.Args[0])
	switch cond {
	case ir.BitSet:
		op, test = "bb1", expression(in.Args[1])
	case ir.BitClear:
		op, test = "bb0", expression(in.Args[1])
	}
	e.transfer(line{op: op, operands: test + "," + name(r) + "," + target, reads: maskOf(r)}, fill)
}

// reg returns a value's machine register, which is r0 for the constant 0.
func (e *emitter) reg(v ir.Value) ir.Reg { return e.assigned[v.Reg] }

func (e *emitter) second(v ir.Value) operand {
	if v.Constant() {
		return lowHalf(v)
	}
	return reg(e.reg(v))
}

func (e *emitter) instruction(in *ir.Instr) {
	d, args := e.assigned[in.Dst], in.Args
	switch in.Op {
	case ir.Move:
		e.assign(d, args[0], in.Size == 8)
	case ir.MoveHigh:
		e.op("or.u", d, ir.None, highHalf(args[0]))
	case ir.Extract:
		e.op(map[bool]string{true: "ext", false: "extu"}[in.Signed], d, e.reg(args[0]), field(args[1].Imm, args[2].Imm))
	case ir.Index:
		e.op([...]string{2: "lda.h", 4: "lda", 8: "lda.d"}[in.Size], d, e.reg(args[0]), scaled(e.reg(args[1])))
	case ir.AddHigh, ir.SubHigh:
		op := map[ir.Op]string{ir.AddHigh: "addu", ir.SubHigh: "subu"}[in.Op]
		e.op(op+".co", ir.None, e.reg(args[2]), reg(e.reg(args[3])))
		e.last().fixed = true
		e.op(op+".ci", d, e.reg(args[0]), reg(e.reg(args[1])))
	case ir.Pair:
		e.pair(d, e.reg(args[0]), e.reg(args[1]))
	case ir.High, ir.Low:
		e.move(d, e.reg(args[0])+ir.Reg(in.Op-ir.High))
	case ir.Load:
		e.memory(in, d)
	case ir.Store:
		e.memory(in, e.reg(args[2]))
	case ir.Call:
		if args[0].Sym != nil {
			e.transfer(line{op: "bsr", operands: e.callee(args[0]), writes: maskOf(ir.Link)}, e.optimise)
		} else {
			e.transfer(line{op: "jsr", operands: name(e.reg(args[0])), reads: maskOf(e.reg(args[0])), writes: maskOf(ir.Link)}, e.optimise)
		}
	case ir.FindGOT:
		e.findGOT(d)
	case ir.GOTEntry:
		e.access(ir.Load, 4, false, d, e.reg(args[0]), operand{text: "," + args[1].Sym.Name + "#got_rel"})
	case ir.Alloca:
		e.op("subu", ir.StackPointer, ir.StackPointer, reg(e.reg(args[0])))
		e.op("addu", d, ir.StackPointer, number(alignUp(e.Outgoing, stackAlign)))
	case ir.Asm:
		e.asm(in)
	default:
		if in.Size != 0 {
			e.float(in, d)
		} else {
			e.integer(in.Op, d, e.reg(args[0]), args[1])
		}
	}
}

func (e *emitter) assign(d ir.Reg, v ir.Value, wide bool) {
	switch {
	case wide && v.Constant():
		e.constant(d, ir.Word(v.Imm>>32))
		e.constant(d+1, ir.Word(v.Imm))
	case wide:
		e.pair(d, e.reg(v), e.reg(v)+1)
	case v.Constant():
		e.constant(d, v)
	default:
		e.move(d, e.reg(v))
	}
}

func (e *emitter) constant(d ir.Reg, v ir.Value) {
	switch {
	case v.Sym.InFrame():
		if offset := ir.Word(e.frame.offsetOf(v)); takes(ir.Add, offset) {
			e.integer(ir.Add, d, e.frame.base, offset)
		} else {
			e.constant(d, offset)
			e.op("addu", d, e.frame.base, reg(d))
		}
	case takes(ir.Or, v):
		e.integer(ir.Or, d, ir.None, v)
	case takes(ir.Add, v):
		e.integer(ir.Add, d, ir.None, v)
	default:
		e.op("or.u", d, ir.None, highHalf(v))
		e.op("or", d, d, lowHalf(v))
	}
}

// pair moves two words into a pair of registers, which may hold either of them.
func (e *emitter) pair(d, high, low ir.Reg) {
	switch {
	case low == d && high == d+1:
		e.op("xor", d, d, reg(d+1))
		e.op("xor", d+1, d, reg(d+1))
		e.op("xor", d, d, reg(d+1))
	case low == d:
		e.move(d+1, low)
		e.move(d, high)
	default:
		e.move(d, high)
		e.move(d+1, low)
	}
}

// integer adds the one instruction for an operation that takes its second operand.
func (e *emitter) integer(op ir.Op, d, x ir.Reg, y ir.Value) {
	mnemonic := [...]string{
		ir.Add: "addu", ir.Sub: "subu", ir.Mul: "mul", ir.DivU: "divu", ir.And: "and", ir.Or: "or", ir.Xor: "xor",
		ir.Shl: "mak", ir.ShrU: "extu", ir.ShrS: "ext", ir.Compare: "cmp",
	}[op]
	n, operand := uint32(y.Imm), e.second(y)
	run := func(n uint32) (width, offset int64) {
		return int64(bits.OnesCount32(n)), int64(bits.TrailingZeros32(n))
	}
	switch {
	case !y.Constant():
	case op >= ir.Shl && op <= ir.ShrS:
		operand = field(0, y.Imm)
	case isImmediate(y) && op == ir.And:
		mnemonic = "mask"
	case isImmediate(y), op == ir.And && n>>16 == 0xffff:
	case op == ir.Add:
		mnemonic, operand = "subu", number(-y.Imm)
	case op == ir.And && n<<16 == 0:
		mnemonic, operand = "mask.u", highHalf(y)
	case n<<16 == 0, op == ir.And && n&0xffff == 0xffff:
		mnemonic, operand = mnemonic+".u", highHalf(y)
	case op == ir.And:
		mnemonic, operand = "clr", field(run(^n))
	case op == ir.Or:
		mnemonic, operand = "set", field(run(n))
	default:
		mnemonic, operand = "xor.c", reg(ir.None)
	}
	e.op(mnemonic, d, x, operand)
	e.last().memory = op == ir.DivU
}

func (e *emitter) float(in *ir.Instr, d ir.Reg) {
	precision := func(wide bool) string { return map[bool]string{true: "d", false: "s"}[wide] }
	var reads uint32
	op := [...]string{ir.FAdd: "fadd", ir.FSub: "fsub", ir.FMul: "fmul", ir.FDiv: "fdiv", ir.Compare: "fcmp", ir.IntToFloat: "flt", ir.FloatToInt: "trnc", ir.ResizeFloat: "fsub"}[in.Op]
	op, operands, args := op+"."+precision(in.WideResult()), name(d), in.Args
	if in.Op == ir.ResizeFloat { // subtracting 0 keeps the sign of -0, where adding would not
		args = []ir.Value{args[0], {}}
	}
	for _, a := range args {
		wide := !a.Constant() && e.Wide[a.Reg]
		op, operands, reads = op+precision(wide), operands+","+name(e.reg(a)), reads|maskOf(e.reg(a))
		if wide {
			reads |= maskOf(e.reg(a) + 1)
		}
	}
	l := line{op: op, operands: operands, reads: reads, writes: maskOf(d), memory: true}
	if in.WideResult() {
		l.writes |= maskOf(d + 1)
	}
	e.add(l)
}

func (e *emitter) memory(in *ir.Instr, data ir.Reg) {
	base, offset := e.reg(in.Args[0]), e.second(in.Args[1])
	switch {
	case in.Scaled:
		offset = scaled(e.reg(in.Args[1]))
	case in.Args[0].Sym.InFrame():
		at := ir.Word(e.frame.offsetOf(in.Args[0]))
		base, offset = e.frame.base, lowHalf(at)
		if !isImmediate(at) {
			e.constant(ir.Link, at)
			offset = reg(ir.Link)
		}
	}
	e.access(in.Op, in.Size, in.Signed, data, base, offset)
}

func (e *emitter) asm(in *ir.Instr) {
	var text strings.Builder
	for _, part := range in.Asm.Parts {
		text.WriteString(part.Text)
		if part.Operand < 0 {
			continue
		}
		var v ir.Value
		if outputs := in.Asm.Outputs; part.Operand < len(outputs) {
			v = ir.In(outputs[part.Operand])
		} else {
			v = in.Args[part.Operand-len(outputs)]
		}
		switch {
		case v.Constant():
			text.WriteString(expression(v))
		case part.Next:
			text.WriteString(name(e.reg(v) + 1))
		case part.Memory:
			text.WriteString(name(e.reg(v)) + ",0")
		default:
			text.WriteString(name(e.reg(v)))
		}
	}
	e.add(line{operands: "\t" + text.String(), fixed: true})
}
