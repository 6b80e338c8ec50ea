package m88k

import (
	"aviion/cpu/m88k/isa"
)

// op is an instruction decoded for interpret. Its second source is r[s2] +
// constant, one of which is zero, so a register form and an immediate form are
// the same op. Instructions share a kind where they can, because fewer kinds
// need fewer tests to dispatch.
type op struct {
	kind      opKind
	d, s1, s2 uint8
	constant  uint32
	extra     uint32

	// These two are the translator's, and fill op to 1<<opShift bytes.
	entry          bool // an entry point of translated code
	executionCount uint16
}

type opKind uint8

// The kinds, grouped as runPage tests them.
const (
	opUndecoded  opKind = iota
	opRare              // for step
	opBreakpoint        // for step, and never replaced
	opFloat             // constant is the isa.Op, extra the isa.Variant

	// Memory: extra is the scale of the index.
	opLd
	opLdBU
	opLdD
	opLdB
	opLdH
	opLdHU
	opSt
	opStB
	opStD
	opStH

	// Flow: constant is the distance, in bytes of ops, and d is 1 if there is a delay slot.
	opIfClear // taken if rS1 has none of the bits in extra
	opIfSet   // taken if it has any
	opBcnd    // extra is the condition
	opBsr
	opJmp
	opJsr
	opCmp // is here because a branch usually follows

	// The commonest arithmetic.
	opAddu  // the sum is then ORed with extra
	opField // rS1 rotated left by extra, and masked by constant
	opOr
	opXor
	opSubu
	opAnd

	// The rest. The first three may have r0 for rD.
	opMul
	opDiv // extra is the sign bit for div, and 0 for divu
	opCarry
	opLda
	opAdd
	opSub
	opAndC
	opOrC
	opXorC
	opClr
	opSet
	opExt
	opExtu
	opMak
	opRot
	opFf0
	opFf1
)

// lower turns an instruction into an op.
func lower(in isa.Instruction) op {
	o := op{kind: opRare, d: in.D(), s1: in.S1(), s2: in.S2(), extra: 1}
	if in.Is(isa.Immediate) {
		o.s2, o.constant = 0, in.Constant()
	} else if in.Is(isa.Scaled) {
		o.extra = uint32(in.Size)
	}
	switch {
	case in.Is(isa.UserSpace):
	case in.Op == isa.Ld || in.Op == isa.St:
		o.kind = memoryKind(in)
	case in.Op.Float() && o.d != 0:
		o.kind, o.constant, o.extra = opFloat, uint32(in.Op), uint32(in.Variant)
	case in.Op == isa.Tb1 && o.s1 == 0 && Vector(isa.TrapVector.In(in.Word)) >= FirstUserTrap:
		return op{kind: opAddu} // never taken: GCC serialises each volatile access with one
	case in.Op.Branch():
		return lowerBranch(in)
	case in.Op >= isa.Lda && in.Op <= isa.Ff1:
		return simplify(lowerArithmetic(in, o), in.Is(isa.Immediate))
	}
	return o
}

func memoryKind(in isa.Instruction) opKind {
	switch {
	case in.Op == isa.St:
		return [...]opKind{1: opStB, 2: opStH, 4: opSt, 8: opStD}[in.Size]
	case in.D() == 0 || in.Size == 8 && in.D() == 31:
		return opRare
	case in.Is(isa.Signed):
		return [...]opKind{1: opLdB, 2: opLdH}[in.Size]
	default:
		return [...]opKind{1: opLdBU, 2: opLdHU, 4: opLd, 8: opLdD}[in.Size]
	}
}

func lowerBranch(in isa.Instruction) op {
	target, _ := in.Target(0)
	o := op{s1: in.S1(), constant: uint32(target) * uint32(opSize/4), extra: 1 << in.D()}
	if in.Is(isa.Delayed) {
		o.d = 1
	}
	switch in.Op {
	case isa.Br:
		o.kind, o.extra = opIfClear, 0
	case isa.Bb0:
		o.kind = opIfClear
	case isa.Bb1:
		o.kind = opIfSet
	case isa.Bcnd:
		o.kind, o.extra = lowerCondition(in.D())
	case isa.Bsr:
		o.kind = opBsr
	case isa.Jmp:
		o.kind, o.s1 = opJmp, in.S2()
	default:
		o.kind, o.s1 = opJsr, in.S2()
	}
	return o
}

func lowerCondition(mask uint8) (opKind, uint32) {
	switch isa.Conditions()[mask] {
	case "eq0":
		return opIfClear, 1<<32 - 1
	case "ne0":
		return opIfSet, 1<<32 - 1
	case "ge0":
		return opIfClear, 1 << 31
	case "lt0":
		return opIfSet, 1 << 31
	default:
		return opBcnd, uint32(mask)
	}
}

var arithmeticKinds = [...]opKind{
	isa.Lda: opLda, isa.And: opAnd, isa.Mask: opAnd, isa.Or: opOr, isa.Xor: opXor,
	isa.Add: opAdd, isa.Sub: opSub, isa.Addu: opAddu, isa.Subu: opSubu,
	isa.Mul: opMul, isa.Div: opDiv, isa.Divu: opDiv, isa.Cmp: opCmp,
	isa.Clr: opClr, isa.Set: opSet, isa.Ext: opExt, isa.Extu: opExtu, isa.Mak: opMak,
	isa.Rot: opRot, isa.Ff0: opFf0, isa.Ff1: opFf1,
}

// The bits of opCarry's extra, beside isa.CarryIn and isa.CarryOut.
const subtracts = 1

func lowerArithmetic(in isa.Instruction, o op) op {
	o.kind = arithmeticKinds[in.Op]
	signed, carries := in.Op == isa.Add || in.Op == isa.Sub, in.Variant&(isa.CarryIn|isa.CarryOut)
	switch {
	case signed && (carries != 0 || o.d == 0):
		o.kind = opRare
	case carries != 0 && in.Op == isa.Subu:
		o.kind, o.extra = opCarry, uint32(carries)|subtracts
	case carries != 0:
		o.kind, o.extra = opCarry, uint32(carries)
	case in.Op == isa.Div:
		o.extra = 1 << 31
	case in.Op == isa.Divu || in.Op == isa.Mul:
		o.extra = 0
	case o.d == 0:
		return op{kind: opAddu} // r0 = r0 + r0
	case in.Is(isa.Complement):
		o.kind = [...]opKind{isa.And: opAndC, isa.Or: opOrC, isa.Xor: opXorC}[in.Op]
	}
	return o
}

// simplify turns an op into an opAddu or an opField if it can.
func simplify(o op, immediate bool) op {
	field := func(left, mask uint32) op { return op{kind: opField, d: o.d, s1: o.s1, constant: mask, extra: left} }
	offset, ones := o.constant&31, fieldOnes(o.constant)
	sum := func(constant, or uint32) op {
		return op{kind: opAddu, d: o.d, s1: o.s1, s2: o.s2, constant: constant, extra: or}
	}
	switch {
	case o.kind == opAddu, o.kind == opLda && o.extra == 1:
		return sum(o.constant, 0)
	case o.kind == opOr && (o.s1 == 0 || o.s2 == 0):
		return sum(0, o.constant)
	case !immediate:
	case o.kind == opSubu:
		return sum(-o.constant, 0)
	case o.kind == opAnd:
		return field(0, o.constant)
	case o.kind == opClr:
		return field(0, ^(ones << offset))
	case o.kind == opMak:
		return field(offset, ones<<offset)
	case o.kind == opExtu:
		return field(-offset, ones&(^uint32(0)>>offset))
	case o.kind == opRot:
		return field(-offset, 1<<32-1)
	}
	return o
}
