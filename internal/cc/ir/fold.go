package ir

import (
	"math"
	"math/bits"
)

// Float returns a floating-point constant of a size.
func Float(x float64, size uint8) Value {
	switch {
	case math.IsNaN(x) && size == 4: // whose sign would otherwise depend on the host
		return Word(0x7fc00000)
	case math.IsNaN(x):
		return Value{Imm: 0x7ff8 << 48}
	case size == 4:
		return Word(math.Float32bits(float32(x)))
	default:
		return Value{Imm: int64(math.Float64bits(x))}
	}
}

// Float returns the number in a floating-point constant of a size.
func (v Value) Float(size uint8) float64 {
	if size == 4 {
		return float64(math.Float32frombits(uint32(v.Imm)))
	}
	return math.Float64frombits(uint64(v.Imm))
}

func (op Op) commutes() bool { return op == Add || op == Mul || op == And || op == Or || op == Xor }

// fold returns an instruction's result if that needs no instruction. Otherwise it may
// rewrite it in a simpler form, with any constant second.
func fold(in *Instr) (_ Value, ok bool) {
	if in.Op > lastPure || in.Op == Move {
		return Value{}, false
	}
	numbers := true
	for _, a := range in.Args {
		numbers = numbers && a.Number()
	}
	if numbers {
		return evaluate(in)
	}
	if args := in.Args; len(args) == 2 && rank(args[0]) > rank(args[1]) && (in.Op.commutes() || in.Op == Set) {
		args[0], args[1] = args[1], args[0]
		if in.Op == Set {
			in.Cond = in.Cond.Swapped()
		}
	}
	return foldIdentity(in)
}

// rank orders the operands of a commutative operation.
func rank(v Value) int {
	switch {
	case v.Number():
		return 2
	case v.Constant():
		return 1
	default:
		return 0
	}
}

func foldIdentity(in *Instr) (_ Value, ok bool) {
	if in.Op == Extract {
		return in.Args[0], in.Args[1].Imm == 32
	}
	if len(in.Args) != 2 || in.Size != 0 {
		return Value{}, false
	}
	x, y := in.Args[0], in.Args[1]
	if in.Op == Sub && x.Constant() && y.Constant() && x.Sym == y.Sym {
		return Word(x.Imm - y.Imm), true
	}
	if !y.Number() {
		return Value{}, false
	}
	n := uint32(y.Imm)
	switch op := in.Op; {
	case n == 0 && (op == Add || op == Sub || op == Or || op == Xor || op == Shl || op == ShrU || op == ShrS),
		n == 1 && (op == Mul || op == DivU), y.Imm == -1 && op == And:
		return x, true
	case n == 0 && (op == Mul || op == And), y.Imm == -1 && op == Or:
		return y, true
	case op == Sub:
		in.Op, in.Args[1] = Add, Word(-y.Imm)
		return foldIdentity(in)
	case op == Add && x.Constant():
		return Value{Sym: x.Sym, Imm: Word(x.Imm + y.Imm).Imm}, true
	case op == Mul && bits.OnesCount32(n) == 1:
		in.Op, in.Args[1] = Shl, Word(bits.TrailingZeros32(n))
	case op == DivU && bits.OnesCount32(n) == 1:
		in.Op, in.Args[1] = ShrU, Word(bits.TrailingZeros32(n))
	}
	return Value{}, false
}

// evaluate works out an instruction on numbers, as the machine would.
func evaluate(in *Instr) (_ Value, ok bool) {
	var w [4]uint32
	for i, a := range in.Args {
		w[i] = uint32(a.Imm)
	}
	switch x, y := w[0], w[1]; in.Op {
	case Add:
		return Word(x + y), true
	case Sub:
		return Word(x - y), true
	case Mul:
		return Word(x * y), true
	case DivU:
		return Word(x / max(y, 1)), y != 0
	case And:
		return Word(x & y), true
	case Or:
		return Word(x | y), true
	case Xor:
		return Word(x ^ y), true
	case Shl:
		return Word(x << (y & 31)), true
	case ShrU:
		return Word(x >> (y & 31)), true
	case ShrS:
		return Word(uint32(int32(x) >> (y & 31))), true
	case Extract:
		if top := x << (32 - y - w[2]); in.Signed {
			return Word(uint32(int32(top) >> (32 - y))), true
		}
		return Word(x << (32 - y - w[2]) >> (32 - y)), true
	case AddHigh:
		_, carry := bits.Add32(w[2], w[3], 0)
		return Word(x + y + carry), true
	case SubHigh:
		_, borrow := bits.Sub32(w[2], w[3], 0)
		return Word(x - y - borrow), true
	case Set:
		if holds(in) {
			return Word(1), true
		}
		return Word(0), true
	case Pair:
		return Value{Imm: int64(x)<<32 | int64(y)}, true
	case High:
		return Word(in.Args[0].Imm >> 32), true
	case Low:
		return Word(x), true
	default:
		return evaluateFloat(in)
	}
}

// evaluateFloat works in double precision, which rounds one operation on floats correctly too.
func evaluateFloat(in *Instr) (_ Value, ok bool) {
	x, y := in.Args[0].Float(in.Size), in.Args[len(in.Args)-1].Float(in.Size)
	switch in.Op {
	case FAdd:
		return Float(x+y, in.Size), true
	case FSub:
		return Float(x-y, in.Size), true
	case FMul:
		return Float(x*y, in.Size), true
	case FDiv:
		return Float(x/y, in.Size), true
	case IntToFloat:
		return Float(float64(in.Args[0].Imm), in.Size), true
	case FloatToInt:
		return Word(int64(max(min(x, math.MaxInt32), math.MinInt32))), !math.IsNaN(x)
	case ResizeFloat:
		return Float(in.Args[0].Float(4+8-in.Size), in.Size), true
	default:
		return Value{}, false
	}
}

// holds works out the condition of a Set or a Branch on numbers.
func holds(in *Instr) bool {
	a, b := in.Args[0], in.Args[1]
	x, y := float64(a.Imm), float64(b.Imm)
	switch {
	case in.Cond >= BitSet:
		return a.Imm>>b.Imm&1 != 0 == (in.Cond == BitSet)
	case in.Size != 0:
		x, y = a.Float(in.Size), b.Float(in.Size)
	case in.Cond >= HI:
		x, y = float64(uint32(a.Imm)), float64(uint32(b.Imm))
	}
	return [...]bool{EQ: x == y, NE: x != y, GT: x > y, LE: x <= y, LT: x < y, GE: x >= y, HI: x > y, LS: x <= y, LO: x < y, HS: x >= y}[in.Cond]
}

// foldBranch makes a jump of a block's last instruction, if it can go only one way.
func foldBranch(b *Block) {
	in := b.Last()
	if in.Op != Branch {
		return
	}
	switch args := in.Args; {
	case args[0].Number() && args[1].Number() && !holds(in):
		in.Op, in.Args, b.Succs = Jump, nil, b.Succs[1:]
	case args[0].Number() && args[1].Number(), b.Succs[0] == b.Succs[1]:
		in.Op, in.Args, b.Succs = Jump, nil, b.Succs[:1]
	case rank(args[0]) > rank(args[1]) && in.Cond < BitSet:
		args[0], args[1], in.Cond = args[1], args[0], in.Cond.Swapped()
	}
}
