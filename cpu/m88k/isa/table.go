package isa

import "slices"

// Primary opcodes that hold a whole group.
const (
	controlGroup = 0x20 << 26
	floatGroup   = 0x21 << 26
	fieldGroup   = 0x3c << 26
	triadicGroup = 0x3d << 26

	fieldD  = 31 << 21
	fieldS1 = 31 << 16
)

// table is never changed after it is built.
var table = slices.Concat(memoryRows(), logicRows(), arithmeticRows(), bitFieldRows(), flowRows(), controlRows(), floatRows())

// Rows returns the table. The caller must not change it.
func Rows() []Row { return table }

// row fixes every bit that is neither ignored nor an operand's.
func row(name string, op Op, v Variant, value, ignored uint32, operands ...Operand) Row {
	mask := ^ignored
	for _, o := range operands {
		mask &^= o.put(-1)
	}
	return Row{Name: name, Op: op, Variant: v, Mask: mask, Value: value, Ignored: ignored, Operands: operands}
}

// memoryRows uses one code twice: as the primary opcode of the immediate form,
// and in bits 15-10 of the register forms.
func memoryRows() (rows []Row) {
	for i, m := range [16]struct {
		name    string
		op      Op
		size    uint8
		variant Variant
	}{
		{"xmem.bu", Xmem, 1, 0}, {"xmem", Xmem, 4, 0}, {"ld.hu", Ld, 2, 0}, {"ld.bu", Ld, 1, 0},
		{"ld.d", Ld, 8, DoubleD}, {"ld", Ld, 4, 0}, {"ld.h", Ld, 2, Signed}, {"ld.b", Ld, 1, Signed},
		{"st.d", St, 8, DoubleD}, {"st", St, 4, 0}, {"st.h", St, 2, 0}, {"st.b", St, 1, 0},
		{"lda.d", Lda, 8, 0}, {"lda", Lda, 4, 0}, {"lda.h", Lda, 2, 0}, {"lda.b", Lda, 1, 0},
	} {
		code := uint32(i)
		triadic := triadicGroup | code<<10
		for _, r := range []Row{
			row(m.name, m.op, m.variant|Immediate, code<<26, 0, D, S1, Imm16),
			row(m.name, m.op, m.variant, triadic, 0, D, S1, S2),
			row(m.name, m.op, m.variant|Scaled, triadic|1<<9, 0, D, S1, Index),
			row(m.name+".usr", m.op, m.variant|UserSpace, triadic|1<<8, 0, D, S1, S2),
			row(m.name+".usr", m.op, m.variant|UserSpace|Scaled, triadic|3<<8, 0, D, S1, Index),
		} {
			r.Size = m.size
			rows = append(rows, r)
		}
	}
	return rows
}

type coded struct {
	name string
	op   Op
	code uint32
}

func logicRows() (rows []Row) {
	for _, l := range []coded{{"and", And, 0x10}, {"mask", Mask, 0x12}, {"xor", Xor, 0x14}, {"or", Or, 0x16}} {
		rows = append(rows,
			row(l.name, l.op, Immediate, l.code<<26, 0, D, S1, Imm16),
			row(l.name+".u", l.op, Immediate|Upper, (l.code+1)<<26, 0, D, S1, Imm16))
		if l.op != Mask {
			rows = append(rows,
				row(l.name, l.op, 0, triadicGroup|l.code<<10, 0, D, S1, S2),
				row(l.name+".c", l.op, Complement, triadicGroup|(l.code+1)<<10, 0, D, S1, S2))
		}
	}
	return rows
}

func arithmeticRows() (rows []Row) {
	for _, a := range []coded{
		{"addu", Addu, 0x18}, {"subu", Subu, 0x19}, {"divu", Divu, 0x1a}, {"mul", Mul, 0x1b},
		{"add", Add, 0x1c}, {"sub", Sub, 0x1d}, {"div", Div, 0x1e}, {"cmp", Cmp, 0x1f},
	} {
		triadic := triadicGroup | a.code<<10
		rows = append(rows, row(a.name, a.op, Immediate, a.code<<26, 0, D, S1, Imm16))
		if a.code&2 != 0 {
			// These have no carry forms, but real programs do set the carry bits.
			rows = append(rows, row(a.name, a.op, 0, triadic, 3<<8, D, S1, S2))
			continue
		}
		rows = append(rows,
			row(a.name, a.op, 0, triadic, 0, D, S1, S2),
			row(a.name+".co", a.op, CarryOut, triadic|1<<8, 0, D, S1, S2),
			row(a.name+".ci", a.op, CarryIn, triadic|2<<8, 0, D, S1, S2),
			row(a.name+".cio", a.op, CarryIn|CarryOut, triadic|3<<8, 0, D, S1, S2))
	}
	return rows
}

func bitFieldRows() (rows []Row) {
	for _, f := range []coded{{"clr", Clr, 0x20}, {"set", Set, 0x22}, {"ext", Ext, 0x24}, {"extu", Extu, 0x26}, {"mak", Mak, 0x28}} {
		rows = append(rows,
			row(f.name, f.op, Immediate, fieldGroup|f.code<<10, 0, D, S1, BitField),
			row(f.name, f.op, 0, triadicGroup|f.code<<10, 0, D, S1, S2))
	}
	return append(rows,
		row("rot", Rot, Immediate, fieldGroup|0xa800, 31<<5, D, S1, Rotation),
		row("rot", Rot, 0, triadicGroup|0xa800, 0, D, S1, S2),
		row("ff1", Ff1, 0, triadicGroup|0xe800, fieldS1, D, S2),
		row("ff0", Ff0, 0, triadicGroup|0xec00, fieldS1, D, S2))
}

func flowRows() (rows []Row) {
	branch := func(name string, op Op, value, delay, ignored uint32, operands ...Operand) {
		rows = append(rows,
			row(name, op, 0, value, ignored, operands...),
			row(name+".n", op, Delayed, value|delay, ignored, operands...))
	}
	branch("br", Br, 0x30<<26, 1<<26, 0, Disp26)
	branch("bsr", Bsr, 0x32<<26, 1<<26, 0, Disp26)
	branch("bb0", Bb0, 0x34<<26, 1<<26, 0, BitNumber, S1, Disp16)
	branch("bb1", Bb1, 0x36<<26, 1<<26, 0, BitNumber, S1, Disp16)
	branch("bcnd", Bcnd, 0x3a<<26, 1<<26, 0, Condition, S1, Disp16)
	branch("jmp", Jmp, triadicGroup|0xc000, 1<<10, fieldD|fieldS1, S2)
	branch("jsr", Jsr, triadicGroup|0xc800, 1<<10, fieldD|fieldS1, S2)
	return append(rows,
		row("tb0", Tb0, 0, fieldGroup|0xd000, 0, BitNumber, S1, TrapVector),
		row("tb1", Tb1, 0, fieldGroup|0xd800, 0, BitNumber, S1, TrapVector),
		row("tcnd", Tcnd, 0, fieldGroup|0xe800, 0, Condition, S1, TrapVector),
		row("tbnd", Tbnd, 0, triadicGroup|0xf800, fieldD, S1, S2),
		row("tbnd", Tbnd, Immediate, 0x3e<<26, fieldD, S1, Imm16),
		row("rte", Rte, 0, triadicGroup|0xfc00, fieldD|fieldS1|31))
}

func controlRows() []Row {
	return []Row{
		row("ldcr", Ldcr, 0, controlGroup|0x4000, fieldS1|31, D, CR),
		row("stcr", Stcr, 0, controlGroup|0x8000, fieldD, S1Twice, CR),
		row("xcr", Xcr, 0, controlGroup|0xc000, 0, D, S1Twice, CR),
		row("fldcr", Fldcr, 0, controlGroup|0x4800, fieldS1|31, D, FCR),
		row("fstcr", Fstcr, 0, controlGroup|0x8800, fieldD, S1Twice, FCR),
		row("fxcr", Fxcr, 0, controlGroup|0xc800, 0, D, S1Twice, FCR),
	}
}

// floatRows gives each operation its size mixes. A suffix has a letter for rD
// and then one for each source.
func floatRows() (rows []Row) {
	all := []string{"sss", "ssd", "sds", "sdd", "dss", "dsd", "dds", "ddd"}
	toInteger := []string{"ss", "sd"}
	for _, f := range []struct {
		coded
		mixes []string
	}{
		{coded{"fmul", Fmul, 0}, all}, {coded{"fadd", Fadd, 5}, all},
		{coded{"fsub", Fsub, 6}, all}, {coded{"fdiv", Fdiv, 14}, all},
		{coded{"fcmp", Fcmp, 7}, all[:4]}, {coded{"flt", Flt, 4}, []string{"ss", "ds"}},
		{coded{"int", Int, 9}, toInteger}, {coded{"nint", Nint, 10}, toInteger}, {coded{"trnc", Trnc, 11}, toInteger},
	} {
		for _, mix := range f.mixes {
			operands, ignored := []Operand{D, S1, S2}, uint32(0)
			if len(mix) == 2 {
				operands, ignored = []Operand{D, S2}, fieldS1
			}
			value, variant := floatGroup|f.code<<11, Variant(0)
			for i, o := range operands {
				if mix[i] == 'd' {
					value |= [...]uint32{D: 1 << 5, S1: 1 << 9, S2: 1 << 7}[o]
					variant |= [...]Variant{D: DoubleD, S1: DoubleS1, S2: DoubleS2}[o]
				}
			}
			rows = append(rows, row(f.name+"."+mix, f.op, variant, value, ignored, operands...))
		}
	}
	return rows
}
