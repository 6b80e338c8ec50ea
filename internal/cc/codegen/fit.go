package codegen

import (
	"math/bits"

	"aviion/internal/cc/ir"
)

// fitter rewrites instructions so that each operand is one that the 88100 can encode.
type fitter struct{ *ir.Builder }

func fit(f *ir.Func) { rewriteEach(f, fitter.instruction) }

// rewriteEach visits each instruction. What rewrite emits goes just before it.
func rewriteEach(f *ir.Func, rewrite func(fitter, *ir.Instr)) {
	t := fitter{&ir.Builder{Func: f}}
	for _, b := range f.Blocks {
		old := b.Instrs
		b.Instrs, t.Block = make([]*ir.Instr, 0, len(old)), b
		for _, in := range old {
			t.Pos = in.Pos
			rewrite(t, in)
			b.Instrs = append(b.Instrs, in)
		}
	}
}

func isImmediate(v ir.Value) bool { return v.Number() && v.Imm >= 0 && v.Imm <= 0xffff }

func (t fitter) temporary(in ir.Instr) ir.Value {
	in.Dst = t.NewReg(in.WideResult())
	t.Append(in)
	return ir.In(in.Dst)
}

// inRegister puts a constant in a register, unless it is the word 0, which r0 holds.
func (t fitter) inRegister(v *ir.Value, wide bool) {
	if v.Constant() && (wide || *v != ir.Word(0)) {
		*v = t.temporary(ir.NewMove(ir.None, *v, wide))
	}
}

// isRun reports whether the bits that are set in a word are all next to each other.
func isRun(n uint32) bool {
	n >>= bits.TrailingZeros32(n)
	return n&(n+1) == 0
}

// takes reports whether one instruction can apply an operation with a constant.
func takes(op ir.Op, v ir.Value) bool {
	n := uint32(v.Imm)
	switch {
	case !v.Number():
		return false
	case isImmediate(v), op == ir.Shl, op == ir.ShrU, op == ir.ShrS:
		return true
	case op == ir.Add:
		return -n <= 0xffff
	case op == ir.And:
		return n<<16 == 0 || n>>16 == 0xffff || n&0xffff == 0xffff || isRun(^n) || n&(n+1) == 0
	case op == ir.Or:
		return n<<16 == 0 || isRun(n)
	default:
		return op == ir.Xor && (n<<16 == 0 || v.Imm == -1)
	}
}

func (t fitter) instruction(in *ir.Instr) {
	switch args := in.Args; in.Op {
	case ir.Move, ir.GOTEntry, ir.Asm, ir.Jump, ir.Return:
	case ir.Add, ir.Sub, ir.Mul, ir.DivU, ir.And, ir.Or, ir.Xor, ir.Shl, ir.ShrU, ir.ShrS:
		t.inRegister(&args[0], false)
		if !takes(in.Op, args[1]) {
			t.inRegister(&args[1], false)
		}
	case ir.Extract:
		t.inRegister(&args[0], false)
	case ir.Set:
		in.Op, in.Args, in.Size = ir.Extract, []ir.Value{t.compare(in), ir.Word(1), ir.Word(int(in.Cond))}, 0
	case ir.Branch:
		t.branch(in)
	case ir.Load, ir.Store:
		t.address(in)
		if in.Op == ir.Store {
			t.inRegister(&args[2], in.Size == 8)
		}
	case ir.Call:
		if args[0].Sym == nil || args[0].Sym.InFrame() {
			t.inRegister(&args[0], false)
		}
	default:
		for i := range args {
			t.inRegister(&args[i], hasWideArguments(in))
		}
	}
}

func hasWideArguments(in *ir.Instr) bool {
	switch in.Op {
	case ir.High, ir.Low:
		return true
	case ir.Index, ir.IntToFloat:
		return false
	case ir.ResizeFloat:
		return in.Size == 4
	default:
		return in.Size == 8
	}
}

func (t fitter) compare(in *ir.Instr) ir.Value {
	t.inRegister(&in.Args[0], in.Size == 8)
	// A single-precision 0 is r0 too, and fcmp can mix precisions.
	if in.Args[1] != ir.Word(0) && (in.Size != 0 || !isImmediate(in.Args[1])) {
		t.inRegister(&in.Args[1], in.Size == 8)
	}
	return t.temporary(ir.Instr{Op: ir.Compare, Size: in.Size, Args: in.Args})
}

// branch leaves a test of one bit, or a signed comparison with 0.
func (t fitter) branch(in *ir.Instr) {
	if y := in.Args[1]; in.Size == 0 && y.Number() {
		type test struct {
			cond ir.Cond
			n    int64
		}
		if cond, ok := map[test]ir.Cond{
			{ir.HI, 0}: ir.NE, {ir.LS, 0}: ir.EQ, {ir.LO, 1}: ir.EQ, {ir.HS, 1}: ir.NE,
			{ir.LT, 1}: ir.LE, {ir.GE, 1}: ir.GT, {ir.GT, -1}: ir.GE, {ir.LE, -1}: ir.LT,
		}[test{in.Cond, y.Imm}]; ok {
			in.Cond, in.Args[1] = cond, ir.Word(0)
		} else if in.Cond <= ir.NE && !isImmediate(y) && takes(ir.Add, ir.Word(-y.Imm)) {
			t.inRegister(&in.Args[0], false)
			in.Args = []ir.Value{t.Op(ir.Sub, in.Args[0], y), ir.Word(0)}
		}
	}
	if in.Cond >= ir.BitSet || in.Size == 0 && in.Cond < ir.HI && in.Args[1] == ir.Word(0) {
		t.inRegister(&in.Args[0], false)
		return
	}
	in.Args, in.Cond, in.Size = []ir.Value{t.compare(in), ir.Word(int(in.Cond))}, ir.BitSet, 0
}

// address leaves a slot in the frame, two registers, a register and a small offset, or
// the upper half of a constant in a register with the same constant as the offset.
func (t fitter) address(in *ir.Instr) {
	base, offset := &in.Args[0], &in.Args[1]
	if in.Scaled && offset.Constant() {
		t.inRegister(offset, false)
	}
	if offset.Constant() && !in.Scaled && base.Constant() && (base.Sym == nil || offset.Sym == nil) {
		*base, *offset = t.Op(ir.Add, *base, *offset), ir.Word(0)
	}
	switch {
	case base.Sym.InFrame() && *offset == ir.Word(0):
	case base.Constant() && *offset == ir.Word(0):
		*offset = *base
		*base = t.temporary(ir.Instr{Op: ir.MoveHigh, Args: []ir.Value{*base}})
	default:
		t.inRegister(base, false)
		if !isImmediate(*offset) {
			t.inRegister(offset, false)
		}
	}
}
