package m88k

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"testing"

	"aviion/cpu/m88k/isa"
)

var edges = []uint32{0, 1, 2, 0x7fffffff, 0x80000000, 0x80000001, 0xffffffff, 0x12345678}

func TestResults(t *testing.T) {
	const a, b = 0x8765c321, 0x0ff00ff0
	onEachEngine(t, func(t *testing.T, r rig) {
		for source, want := range map[string]uint32{
			"and r2,r3,0x00ff": 0x87650021, "and.u r2,r3,0x00ff": 0x0065c321,
			"mask r2,r3,0x00ff": 0x00000021, "mask.u r2,r3,0x00ff": 0x00650000,
			"or r2,r3,0x8f00": 0x8765cf21, "or.u r2,r3,0x0f00": 0x8f65c321,
			"xor r2,r3,0xffff": 0x87653cde, "xor.u r2,r3,0xffff": 0x789ac321,
			"and r2,r3,r4": a & b, "and.c r2,r3,r4": a &^ b, "or r2,r3,r4": a | b, "or.c r2,r3,r4": a | 0xf00ff00f,
			"xor r2,r3,r4": a ^ b, "xor.c r2,r3,r4": a ^ 0xf00ff00f,
			"addu r2,r0,0xffff": 0xffff, "subu r2,r0,0x8000": 0xffff8000, "add r2,r0,0x8000": 0x8000, "sub r2,r0,0xffff": 0xffff0001,
			"mul r2,r3,r4": a * b & math.MaxUint32, "mul r2,r3,0x8000": a << 15 & math.MaxUint32,
			"divu r2,r3,r4": a / b, "divu r2,r3,0xffff": a / 0xffff, "div r2,r4,0x8001": b / 0x8001,
			"lda r2,r3[r4]": a + 4*b, "lda.d r2,r3[r4]": (a + 8*b) & math.MaxUint32, "lda.h r2,r3[r4]": a + 2*b,
			"lda.b r2,r3[r4]": a + b, "lda.d r2,r3,r4": a + b, "lda.d r2,r3,0x8000": a + 0x8000,
			"ff1 r2,r4": 27, "ff0 r2,r3": 30, "ff1 r2,r0": 32, "ff0 r2,r0": 31,
			"cmp r2,r3,0xffff":                   0x968, // less, but higher
			"or r0,r3,r4\nor r2,r0,r0":           0,
			"mul r0,r3,r4\nor r2,r0,r0":          0,
			"addu.co r0,r3,r3\naddu.ci r2,r0,r0": 1,
			".word 0xf4437d04":                   0x968, // cmp with bit 8 set
		} {
			r.assemble(origin, source)
			v, x := r.try(user, values{2: 99, 3: a, 4: b})
			equal(t, source+": vector", v, done)
			equal(t, source, x.R[2], want)
		}
	})
}

func TestEveryCarryFormAgainstWideArithmetic(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		for _, name := range []string{"add", "addu", "sub", "subu"} {
			for _, form := range []string{"", ".ci", ".co", ".cio"} {
				r.assemble(origin, name+form+" r2,r3,r4")
				for i := range 2 * len(edges) * len(edges) {
					a, b, carry := edges[i/2%len(edges)], edges[i/2/len(edges)], int64(i%2)
					var in, sign int64 = 0, 1
					if name[0] == 's' {
						sign = -1
					}
					if form == ".ci" || form == ".cio" {
						in = carry + min(sign, 0) // a clear carry borrows
					}
					unsigned, signed := int64(a)+sign*int64(b)+in, int64(int32(a))+sign*int64(int32(b))+in
					wantVector, want, wantCarry := done, uint32(unsigned), carry == 1
					if len(name) == 3 && signed != int64(int32(signed)) {
						wantVector, want = IntegerOverflow, 99
					} else if form == ".co" || form == ".cio" {
						wantCarry = sign > 0 && unsigned > math.MaxUint32 || sign < 0 && unsigned >= 0
					}

					v, x := r.try(user|PSR(carry)*C, values{2: 99, 3: a, 4: b})
					if v != wantVector || x.R[2] != want || (x.PSR&C != 0) != wantCarry {
						t.Fatalf("%s%s of %#x and %#x with carry %d: %v, %#x, PSR %#x", name, form, a, b, carry, v, x.R[2], x.PSR)
					}
				}
			}
		}
	})
}

func TestCompareAndEachBranchOnIt(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		for bit := range 13 {
			r.assemble(origin, fmt.Sprintf("cmp r2,r3,r4\nbb0 %d,r2,1f\nor r5,r0,1\n1:", bit))
			for i := range len(edges) * len(edges) {
				a, b := edges[i%len(edges)], edges[i/len(edges)]
				s, u := int32(a), int32(b)
				var want uint32
				for n, holds := range []bool{2: a == b, a != b, s > u, s <= u, s < u, s >= u, a > b, a <= b, a < b, a >= b} {
					if holds {
						want |= 1 << n
					}
				}
				if _, x := r.try(user, values{3: a, 4: b}); x.R[2] != want || x.R[5] != want>>bit&1 {
					t.Fatalf("%#x against %#x: bits %#x, want %#x; the branch saw bit %d as %d", a, b, x.R[2], want, bit, x.R[5])
				}
			}
		}
	})
}

func TestEveryConditionMask(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		for mask := range 32 {
			r.assemble(origin, fmt.Sprintf("bcnd %d,r3,1f\nor r2,r0,1\n1: tcnd %[1]d,r3,200", mask))
			for class, value := range []uint32{0x40000000, 0, 0xc0000000, 0x80000000} {
				v, x := r.try(user, values{3: value})
				if taken := mask>>class&1 != 0; (x.R[2] == 0) != taken || (v == 200) != taken {
					t.Errorf("mask %d on %#x: r2 = %d, %v", mask, value, x.R[2], v)
				}
			}
		}
	})
}

// field works one bit at a time, as the manual words it.
func field(name string, value uint32, width, offset int) (result uint32) {
	top := min(offset+(width+31)%32, 31)
	for i := range 32 {
		bit, inside := value>>i&1, i >= offset && i <= top
		switch {
		case name == "clr" && inside, name == "mak" && !inside, name == "extu" && offset+i > top:
			bit = 0
		case name == "set" && inside:
			bit = 1
		case name == "mak":
			bit = value >> (i - offset) & 1
		case name == "ext" || name == "extu":
			bit = value >> min(offset+i, top) & 1
		case name == "rot":
			bit = value >> ((i + offset) % 32) & 1
		}
		result |= bit << i
	}
	return result
}

func TestEveryBitField(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		for _, row := range isa.Rows() {
			if row.Op < isa.Clr || row.Op > isa.Rot {
				continue
			}
			r.assemble(origin+4, "")
			for spec := range int32(1024) {
				if row.Is(isa.Immediate) {
					r.poke(origin, row.Encode(2, 3, spec))
				} else if spec == 0 {
					r.poke(origin, row.Encode(2, 3, 4))
				}
				value := bits.RotateLeft32(0x9e3779b9, int(spec)*7/5)
				_, x := r.try(user, values{3: value, 4: uint32(spec) | 0xabcd0000})
				if want := field(row.Name, value, int(spec>>5), int(spec&31)); x.R[2] != want {
					t.Fatalf("%s of %#x, %d<%d> = %#x, want %#x", row.Name, value, spec>>5, spec&31, x.R[2], want)
				}
			}
		}
	})
}

func TestDivisionsThatSoftwareFinishes(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		r.assemble(origin, "div r2,r3,r4")
		for i := range len(edges) * len(edges) {
			a, b := int32(edges[i%len(edges)]), int32(edges[i/len(edges)])
			v, x := r.try(user, values{3: uint32(a), 4: uint32(b)})
			equal(t, fmt.Sprint(a, "/", b, " traps"), v == IllegalDivide, a < 0 || b <= 0)
			reason, ok := done, true
			if v == IllegalDivide {
				reason, ok = x.FinishDivide(r.peek(origin))
			}
			switch {
			case b == 0:
				equal(t, "by zero", !ok && reason == IllegalDivide, true)
			case int64(a)/int64(b) > math.MaxInt32:
				equal(t, "too large", !ok && reason == IntegerOverflow, true)
			default:
				equal(t, fmt.Sprint(a, "/", b), int32(x.R[2]), a/b)
			}
		}
	})
}

// With harmless operands every row must run to its end, and write only the
// registers that the table says it writes.
func TestEveryRowExecutes(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		for _, row := range isa.Rows() {
			in := values{4: dataPage, 6: 8}
			switch {
			case row.Op.Float():
				in = values{4: 0x40100000, 6: 0x40200000}
			case row.Op == isa.Jmp || row.Op == isa.Jsr:
				in[6] = origin + 8
			case row.Op == isa.Tbnd:
				in[4] = 8
			}
			operands := make([]int32, len(row.Operands))
			for i, o := range row.Operands {
				operands[i] = [...]int32{
					isa.D: 2, isa.S1: 4, isa.S1Twice: 4, isa.S2: 6, isa.Index: 6, isa.Imm16: 8, isa.BitField: 3, isa.Rotation: 3,
					isa.Disp16: 8, isa.Disp26: 8, isa.TrapVector: int32(done), isa.CR: int32(SR0), isa.FCR: int32(FPSR),
				}[o]
			}
			word := row.Encode(operands...)
			r.assemble(origin, fmt.Sprintf(".word %d\nor r0,r0,r0", word))
			r.cr[EPSR] = uint32(supervisor)
			v, x := r.try(supervisor, in)
			equal(t, row.Name, v, done)
			for n, value := range x.R {
				if value != in[uint8(n)] && isa.Decode(word).Writes()>>n&1 == 0 {
					t.Errorf("%s wrote r%d", row.Name, n)
				}
			}
			if slices.Contains([]isa.Op{isa.Bsr, isa.Jsr, isa.Or, isa.Lda, isa.Fadd}, row.Op) && x.R[1]|x.R[2] == 0 {
				t.Errorf("%s wrote nothing", row.Name)
			}
		}
	})
}
