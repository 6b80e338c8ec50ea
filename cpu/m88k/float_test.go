package m88k

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"aviion/cpu/m88k/ieee"
	"aviion/cpu/m88k/isa"
)

// put stores a number in a register or a pair, and returns it as stored.
func (in values) put(n uint8, value float64, double bool) float64 {
	if bits := math.Float64bits(value); double {
		in[n], in[n+1] = uint32(bits>>32), uint32(bits)
		return value
	}
	in[n] = math.Float32bits(float32(value))
	return float64(float32(value))
}

func (x *Context) float(n uint8, double bool) float64 {
	if double {
		return math.Float64frombits(readSource(&x.R, n, true))
	}
	return float64(math.Float32frombits(x.R[n]))
}

func TestEverySizeMixAndModeAgainstMathBig(t *testing.T) {
	exactly := map[isa.Op]func(z, a, b *big.Float) *big.Float{
		isa.Fadd: (*big.Float).Add, isa.Fsub: (*big.Float).Sub, isa.Fmul: (*big.Float).Mul, isa.Fdiv: (*big.Float).Quo,
	}
	modes := [...]big.RoundingMode{big.ToNearestEven, big.ToZero, big.ToNegativeInf, big.ToPositiveInf}
	onEachEngine(t, func(t *testing.T, r rig) {
		random := rand.New(rand.NewPCG(5, 88100))
		// Few bits, far apart, give exact results and ties that a second rounding would spoil.
		number := func() float64 {
			sparse := 1 + math.Ldexp(float64(random.IntN(4)), -24)
			return math.Ldexp([...]float64{random.NormFloat64(), sparse, -sparse}[random.IntN(3)], -random.IntN(2)*random.IntN(60))
		}
		for _, row := range isa.Rows() {
			if exactly[row.Op] == nil {
				continue
			}
			r.assemble(origin, row.Name+" r2,r4,r6")
			for i := range 400 {
				in, mode, precision := values{}, max(i%6-2, 0), uint(24)
				a, b := in.put(4, number(), row.Is(isa.DoubleS1)), in.put(6, number(), row.Is(isa.DoubleS2))
				if row.Is(isa.DoubleD) {
					precision = 53
				}
				exact := exactly[row.Op](new(big.Float).SetPrec(precision).SetMode(modes[mode]), big.NewFloat(a), big.NewFloat(b))
				want, _ := exact.Float64()

				r.fpcr, r.fpsr = uint32(mode)<<14, random.Uint32N(2)
				inexact := exact.Acc() != big.Exact || r.fpsr != 0
				v, x := r.try(user, in)
				if got := x.float(2, row.Is(isa.DoubleD)); v != done || math.Float64bits(got) != math.Float64bits(want) || (x.FPSR == 1) != inexact {
					t.Fatalf("%s of %x and %x in mode %d: %v, %x, FPSR %d; want %x", row.Name, a, b, mode, v, got, x.FPSR, want)
				}
			}
		}
	})
}

func TestConversionsAndComparisons(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		for _, c := range []struct {
			source string
			a, b   float64
			mode   ieee.Mode
			want   int64
		}{
			{"trnc.sd r2,r6", 0, -2.9, ieee.ToMinusInfinity, -2}, {"trnc.sd r2,r6", 0, 1<<30 - 0.5, 0, 1<<30 - 1},
			{"nint.sd r2,r6", 0, 2.5, ieee.ToPlusInfinity, 2}, {"nint.sd r2,r6", 0, -3.5, 0, -4},
			{"int.sd r2,r6", 0, 2.5, 0, 2}, {"int.sd r2,r6", 0, 2.1, ieee.ToPlusInfinity, 3}, {"int.sd r2,r6", 0, -0.1, ieee.ToMinusInfinity, -1},
			{"subu r8,r0,3\nflt.ss r8,r8\ntrnc.ss r2,r8", 0, 0, 0, -3},
			{"set r8,r0,25<0>\nflt.ss r2,r8", 0, 0, 0, 0x4c000000}, {"set r8,r0,25<0>\nflt.ss r2,r8", 0, 0, ieee.ToZero, 0x4bffffff},
			{"fcmp.sdd r2,r4,r6", 1, 2, 0, 0x66a}, {"fcmp.sdd r2,r4,r6", 2, 2, 0, 0xaa6}, {"fcmp.sdd r2,r4,r6", 3, 2, 0, 0x99a},
			{"fcmp.sdd r2,r4,r6", math.Copysign(0, -1), 2, 0, 0xa6a}, {"fcmp.sdd r2,r4,r6", -1, 2, 0, 0x96a},
			{"fcmp.sdd r2,r4,r6", -3, -2, 0, 0x06a}, {"fcmp.sds r2,r4,r0", math.Copysign(0, -1), 0, 0, 0xaa6},
		} {
			r.assemble(origin, c.source)
			for r.fpsr = range 2 {
				in := values{}
				in.put(4, c.a, true)
				in.put(6, c.b, true)
				r.fpcr = uint32(c.mode) << 14
				v, x := r.try(user, in)
				equal(t, fmt.Sprint(c), [2]uint32{uint32(v), x.R[2]}, [2]uint32{uint32(done), uint32(c.want)})
			}
		}
	})
}

func TestWhatTheChipLeavesToSoftware(t *testing.T) {
	const invalid, byZero, under, over, inexact = 16, 8, 4, 2, 1
	bits, nan, inf := math.Float64bits, math.Float64frombits(0x7ff8<<48), math.Inf(1)
	onEachEngine(t, func(t *testing.T, r rig) {
		for _, c := range []struct {
			source string
			a, b   float64
			vector Vector
			cause  uint32
			want   uint64
			flags  uint32
		}{
			{"fadd.ddd", inf, 1, 114, FloatReservedOperand, bits(inf), 0},
			{"fsub.ddd", inf, inf, 114, FloatReservedOperand, bits(nan), invalid},
			{"fmul.ddd", 1, nan, 114, FloatReservedOperand, bits(nan), 0},
			{"fdiv.ddd", 1, inf, 114, FloatReservedOperand, 0, 0},
			{"fmul.ddd", 0x1p-1074, 0x1p100, 114, FloatReservedOperand, bits(0x1p-974), 0},
			{"fcmp.sdd", nan, 1, 114, FloatReservedOperand, 9, 0},
			{"fcmp.sdd", -inf, -1, 114, FloatReservedOperand, 0x6a, 0},
			{"fdiv.ddd", -1, 0, 114, FloatDivideByZero, bits(-inf), byZero},
			{"fdiv.ddd", 0, 0, 114, FloatDivideByZero, bits(nan), invalid},
			{"trnc.sd", 0, 1 << 30, 114, FloatConversionOverflow, 1 << 30, 0},
			{"trnc.sd", 0, -1e10, 114, FloatConversionOverflow, 1 << 31, invalid},
			{"int.sd", 0, nan, 114, FloatReservedOperand, 1<<31 - 1, invalid},
			{"fmul.ddd", 0x1p1000, 0x1p1000, 115, FloatOverflow, bits(inf), over | inexact},
			{"fadd.sdd", 0x1p128, 0, 115, FloatOverflow, 0x7f800000, over | inexact},
			{"fmul.ddd", 0x1p-1000, 0x1p-74, 115, FloatUnderflow, 1, 0},
			{"fmul.ddd", 0x1p-1000, 0x1p-1000, 115, FloatUnderflow, 0, under | inexact},
			{"fdiv.sdd", 0x1p-140, 3, 115, FloatUnderflow | FloatInexact, 171, under | inexact},
		} {
			in, operands := values{2: 99}, " r2,r4,r6"
			in.put(4, c.a, true)
			in.put(6, c.b, true)
			if c.source[0] != 'f' {
				operands = " r2,r6"
			}
			r.assemble(origin, c.source+operands)
			name := fmt.Sprint(c.source, c.a, c.b)
			for _, before := range []uint32{inexact, 0} {
				r.fpsr = before
				v, x := r.try(user, in)
				equal(t, name, [4]uint32{uint32(v), r.FloatControl(FPECR), x.R[2], x.FPSR}, [4]uint32{uint32(c.vector), c.cause, 99, before})
				x.FPCR = invalid
				enabled, ok := x.FinishFloat(r.peek(origin))
				equal(t, name+": finished", readSource(&x.R, 2, isa.Decode(r.peek(origin)).Is(isa.DoubleD)), c.want)
				equal(t, name+": flags", [2]uint32{x.FPSR, uint32(enabled)}, [2]uint32{c.flags | before, c.flags & invalid})
				equal(t, name+": ok", ok, true)
			}
		}
	})
}

func TestTheFloatControlRegistersAfterATrap(t *testing.T) {
	r := newRig(t, interpreted)
	fcr := func(from, to FCR) (all [5]uint32) {
		for n := from; n <= to; n++ {
			all[n-from] = r.FloatControl(n)
		}
		return all
	}

	// A single's exponent is sign-extended, and its last three bits go to the low word.
	r.assemble(origin, "fmul.dsd r2,r4,r6")
	r.try(user, values{4: 0xc0a00005, 6: 0x7ff00000, 7: 7})
	equal(t, "FPHS1 to FPPT", fcr(FPHS1, FPPT), [5]uint32{0xf8140000, 0xa0000000, 0x7ff00000, 7, 0x00a2})

	// 2**-140 / 3 is 1.0101... times 2**-142, and rounds up.
	r.assemble(origin, "fdiv.sdd r2,r4,r6")
	in := values{}
	in.put(4, -0x1p-140, true)
	in.put(6, 3, true)
	r.fpcr = 4
	r.try(user, in)
	equal(t, "FPRH to FPIT", fcr(FPRH, FPIT), [5]uint32{1<<31 | 5<<26 | 1<<25 | 0x155555, 3 << 29, (4096-143)<<20 | 14<<11 | 4<<5 | 2})

	in.put(4, 1, true)
	r.fpcr = 1
	v, x := r.try(user, in)
	equal(t, "an enabled inexact", [3]uint32{uint32(v), r.FloatControl(FPECR), x.FPSR}, [3]uint32{115, FloatInexact, 1})

	for source, cause := range map[string]uint32{
		"fadd.sss r0,r0,r0": FloatUnimplemented, ".word 0x84400800": FloatUnimplemented, ".word 0x84402840": FloatUnimplemented,
		"fldcr r2,fcr0": FloatPrivilege, "fstcr r2,fcr8": FloatPrivilege,
	} {
		r.assemble(origin, source)
		v, x = r.try(user, nil)
		_, ok := x.FinishFloat(r.peek(origin))
		equal(t, source, v == FloatPrecise && r.FloatControl(FPECR) == cause && !ok, true)
	}

	r.assemble(origin, "fstcr r3,fcr62\nfldcr r2,fcr62\nfstcr r3,fcr63\nfxcr r3,r0,fcr63\nfadd.sss r4,r0,r0")
	v, x = r.try(user|SFD1, values{3: 0xffffffff})
	equal(t, "with the unit off", [4]uint32{uint32(v), uint32(x.SXIP), x.R[2], x.R[3]}, [4]uint32{114, uint32(valid(4)), 0x1f, 0xc01f})
}
