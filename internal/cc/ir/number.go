package ir

import (
	"cmp"
	"math/bits"
)

// numbering is value numbering over each run of blocks that has one way in. It shares
// common subexpressions and propagates copies, and if simplify is set it also propagates
// constants and combines instructions.
type numbering struct {
	*Func
	simplify bool

	defs      []int32
	constants []*Instr // by register: the one assignment, if that is of a constant
	version   []int32  // by register: how often it has been assigned so far
	latest    []definition
	available map[expression]Value // whose Imm is the register's version
	run       int
}

// definition is an assignment, and the versions that its arguments had.
type definition struct {
	in   *Instr
	run  int
	args [4]int32
}

type expression struct {
	op     Op
	cond   Cond
	size   uint8
	signed bool
	args   [4]Value
	run    int
}

func (f *Func) numberValues(simplify bool) {
	n := numbering{
		Func: f, simplify: simplify, constants: make([]*Instr, f.Regs()), version: make([]int32, f.Regs()),
		latest: make([]definition, f.Regs()), available: map[expression]Value{},
	}
	n.defs, _ = f.Counts()
	for i, b := range f.Blocks {
		if i == 0 || len(b.Preds) != 1 || b.Preds[0] != f.Blocks[i-1] {
			n.run++
		}
		for _, in := range b.Instrs {
			n.visit(in)
		}
		if simplify {
			foldBranch(b)
		}
	}
}

// source returns the instruction that gave a value, if its arguments still have the same values.
func (n *numbering) source(v Value) *Instr {
	if c := n.constants[v.Reg]; c != nil {
		return c
	}
	d := &n.latest[v.Reg]
	if !v.Reg.Virtual() || d.run != n.run {
		return nil
	}
	for i, a := range d.in.Args {
		if n.version[a.Reg] != d.args[i] {
			return nil
		}
	}
	return d.in
}

func (n *numbering) visit(in *Instr) {
	for i, a := range in.Args {
		if from := n.source(a); from != nil && from.Op == Move && (!from.Args[0].Constant() || n.simplify && in.Op != Asm) {
			in.Args[i] = from.Args[0]
		}
	}
	if n.simplify {
		v, folded := fold(in)
		for !folded && n.combine(in) {
			v, folded = fold(in)
		}
		if folded {
			in.becomeMove(v)
		}
	}
	key, shareable := n.keyOf(in)
	if known, ok := n.available[key]; shareable && ok && int32(known.Imm) == n.version[known.Reg] {
		in.becomeMove(In(known.Reg))
		shareable = false
	}
	n.record(in)
	if shareable {
		n.available[key] = Value{Reg: in.Dst, Imm: int64(n.version[in.Dst])}
	}
}

func (in *Instr) becomeMove(v Value) {
	pos := in.Pos
	*in = NewMove(in.Dst, v, in.WideResult())
	in.Pos = pos
}

func readsMachineRegister(in *Instr) bool {
	for _, a := range in.Args {
		if !a.Constant() && !a.Reg.Virtual() {
			return true
		}
	}
	return false
}

func (n *numbering) keyOf(in *Instr) (key expression, ok bool) {
	if !in.Pure() || readsMachineRegister(in) || in.Op == Move && (n.simplify || !in.Args[0].Constant() || n.defs[in.Dst] > 1) {
		return key, false
	}
	key = expression{op: in.Op, cond: in.Cond, size: in.Size, signed: in.Signed, run: n.run}
	for i, a := range in.Args {
		key.args[i] = a
		if !a.Constant() {
			key.args[i].Imm = int64(n.version[a.Reg])
		}
	}
	return key, true
}

func (n *numbering) record(in *Instr) {
	d := definition{in: in}
	if in.Dst.Virtual() && in.Op <= Load && !readsMachineRegister(in) {
		d.run = n.run
		for i, a := range in.Args {
			d.args[i] = n.version[a.Reg]
		}
		if in.Op == Move && in.Args[0].Constant() && n.defs[in.Dst] == 1 {
			n.constants[in.Dst] = in
		}
	}
	in.Defs(func(r *Reg) {
		n.version[*r]++
		n.latest[*r] = d
	})
}

// withNumber returns x and y if a value is "x op y" for a number y.
func (n *numbering) withNumber(v Value, op Op) (x Value, y int64, ok bool) {
	if from := n.source(v); from != nil && from.Op == op && from.Args[1].Number() {
		return from.Args[0], from.Args[1].Imm, true
	}
	return x, 0, false
}

// combine merges into an instruction one that gave it an argument, and reports whether it did.
func (n *numbering) combine(in *Instr) bool {
	switch in.Op {
	case Load, Store:
		return n.combineAddress(in)
	case Add:
		return n.combineAdd(in)
	case Branch:
		return n.combineBranch(in)
	case And:
		// A mask of low bits after a shift is a bit field.
		x, offset, ok := n.withNumber(in.Args[0], ShrU)
		mask := uint32(in.Args[1].Imm)
		if width := int64(bits.Len32(mask)); ok && in.Args[1].Number() && mask&(mask+1) == 0 && offset > 0 && offset < 32 {
			in.Op, in.Args = Extract, []Value{x, Word(min(width, 32-offset)), Word(offset)}
			return true
		}
	case Extract:
		return n.combineExtract(in)
	case High, Low:
		if from := n.source(in.Args[0]); from != nil && from.Op == Pair {
			in.becomeMove(from.Args[in.Op-High])
		}
	}
	return false
}

func (n *numbering) combineAdd(in *Instr) bool {
	if from := n.source(in.Args[0]); from != nil && from.Op == Add && from.Args[1].Constant() && in.Args[1].Constant() {
		if a, b := from.Args[1], in.Args[1]; a.Sym == nil || b.Sym == nil {
			in.Args[0], in.Args[1] = from.Args[0], Value{Sym: cmp.Or(a.Sym, b.Sym), Imm: Word(a.Imm + b.Imm).Imm}
			return true
		}
	}
	for i, a := range in.Args {
		if x, shift, ok := n.withNumber(a, Shl); ok && shift >= 1 && shift <= 3 && !in.Args[1-i].Number() {
			in.Op, in.Size, in.Args = Index, 1<<shift, []Value{in.Args[1-i], x}
			break
		}
	}
	return false
}

func (n *numbering) combineAddress(in *Instr) bool {
	base, offset := in.Args[0], in.Args[1]
	from := n.source(base)
	switch {
	case base.Constant() && offset.Number() && offset.Imm != 0:
		if in.Scaled {
			offset.Imm *= int64(in.Size)
		}
		in.Args[0].Imm, in.Args[1], in.Scaled = Word(base.Imm+offset.Imm).Imm, Value{}, false
	case in.Scaled && offset.Number():
		in.Args[1], in.Scaled = Word(offset.Imm*int64(in.Size)), false
	case from == nil || !offset.Number():
	case from.Op == Add && from.Args[1].Number():
		if sum := from.Args[1].Imm + offset.Imm; sum >= 0 && sum <= 0xffff {
			in.Args[0], in.Args[1] = from.Args[0], Word(sum)
			return true
		}
	case offset.Imm == 0 && (from.Op == Add || from.Op == Index && from.Size == in.Size):
		in.Args[0], in.Args[1], in.Scaled = from.Args[0], from.Args[1], from.Op == Index
	}
	return false
}

func (n *numbering) combineBranch(in *Instr) bool {
	from := n.source(in.Args[0])
	if from == nil || in.Size != 0 || in.Args[1] != Word(0) || in.Cond != EQ && in.Cond != NE {
		return false
	}
	onBit := BitSet + NE - in.Cond
	switch {
	case from.Op == Set && in.Cond == NE:
		in.Cond, in.Size, in.Args = from.Cond, from.Size, []Value{from.Args[0], from.Args[1]}
	case from.Op == Set && from.Size == 0:
		in.Cond, in.Args = from.Cond.Not(), []Value{from.Args[0], from.Args[1]}
	case from.Op == And && from.Args[1].Number() && bits.OnesCount32(uint32(from.Args[1].Imm)) == 1:
		in.Cond, in.Args = onBit, []Value{from.Args[0], Word(bits.TrailingZeros32(uint32(from.Args[1].Imm)))}
	case from.Op == Extract && from.Args[1].Imm == 1:
		in.Cond, in.Args = onBit, []Value{from.Args[0], from.Args[2]}
	default:
		return false
	}
	return true
}

// combineExtract drops the narrowing of a value that is narrow already.
func (n *numbering) combineExtract(in *Instr) bool {
	from, width := n.source(in.Args[0]), in.Args[1].Imm
	if from == nil || in.Args[2].Imm != 0 {
		return false
	}
	var have int64
	switch from.Op {
	case Load:
		have = 8 * int64(from.Size)
	case Extract:
		have = from.Args[1].Imm
	case Set:
		have = 1
	default:
		return false
	}
	if have <= width && from.Signed == in.Signed || have < width && in.Signed {
		in.becomeMove(in.Args[0])
	}
	return false
}
