package ieee

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// randomBits favours the ends of the exponent's range, and fractions that end
// in long runs, which is where rounding goes wrong.
func randomBits(random *rand.Rand, f Format) uint64 {
	top := 1<<f.exponent - 1
	exponent := [...]int{random.IntN(3), top - 1 - random.IntN(2), random.IntN(top), f.bias() + random.IntN(70) - 35, f.bias()}[random.IntN(5)]
	fraction, run := random.Uint64(), uint64(1)<<random.UintN(f.fraction+1)-1
	fraction = [...]uint64{fraction, fraction | run, fraction &^ run, run, ^run}[random.IntN(5)]
	return random.Uint64N(2)<<(f.fraction+f.exponent) | uint64(exponent)<<f.fraction | fraction&(1<<f.fraction-1)
}

func hostValue(f Format, bits uint64) float64 {
	if f == Single() {
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// roundExactly rounds a non-zero number with math/big alone.
func roundExactly(x *big.Rat, f Format, mode Mode) (float64, Flags) {
	bigMode := [...]big.RoundingMode{big.ToNearestEven, big.ToZero, big.ToNegativeInf, big.ToPositiveInf}[mode]
	round := func(x *big.Rat) *big.Float { return new(big.Float).SetPrec(f.fraction + 1).SetMode(bigMode).SetRat(x) }
	rounded, sign := round(x), float64(x.Sign())

	var flags Flags
	if rounded.Acc() != big.Exact {
		flags = Inexact
	}
	switch exponent := rounded.MantExp(nil) - 1; {
	case exponent > f.bias():
		if mode == ToZero || mode == ToMinusInfinity && sign > 0 || mode == ToPlusInfinity && sign < 0 {
			return sign * math.Ldexp(2-math.Ldexp(1, -int(f.fraction)), f.bias()), Overflow | Inexact
		}
		return math.Inf(x.Sign()), Overflow | Inexact
	case exponent < 1-f.bias():
		// Beside the least normal number, precision ends where a denormal's does.
		least := sign * math.Ldexp(1, 1-f.bias())
		rounded = round(new(big.Rat).Add(x, new(big.Rat).SetFloat64(least)))
		flags = 0
		if rounded.Acc() != big.Exact {
			flags = Underflow | Inexact
		}
		value, _ := rounded.Float64()
		return math.Copysign(value-least, sign), flags
	}
	value, _ := rounded.Float64()
	return value, flags
}

func TestArithmeticAgainstMathBig(t *testing.T) {
	operations := []struct {
		name  string
		ours  func(a, b Number, mode Mode) (Number, Flags)
		exact func(z, a, b *big.Rat) *big.Rat
	}{
		{"+", Add, (*big.Rat).Add},
		{"-", Subtract, (*big.Rat).Sub},
		{"*", func(a, b Number, _ Mode) (Number, Flags) { return Multiply(a, b) }, (*big.Rat).Mul},
		{"/", func(a, b Number, _ Mode) (Number, Flags) { return Divide(a, b) }, (*big.Rat).Quo},
	}
	formats, random := [2]Format{Single(), Double()}, rand.New(rand.NewPCG(2, 754))
	for i := range 128 * 600 {
		op, mode := operations[i&3], Mode(i>>2&3)
		fa, fb, f := formats[i>>4&1], formats[i>>5&1], formats[i>>6&1]
		a, b := randomBits(random, fa), randomBits(random, fb)
		x, y := hostValue(fa, a), hostValue(fb, b)
		if y == 0 {
			continue
		}
		exact := op.exact(new(big.Rat), new(big.Rat).SetFloat64(x), new(big.Rat).SetFloat64(y))
		if exact.Sign() == 0 {
			continue
		}
		want, wantFlags := roundExactly(exact, f, mode)
		n, _ := op.ours(Unpack(fa, a), Unpack(fb, b), mode)
		bits, flags := n.Pack(f, mode)
		if got := hostValue(f, bits); math.Float64bits(got) != math.Float64bits(want) || flags != wantFlags {
			t.Fatalf("%x %s %x to %v in mode %d = %x with flags %05b, want %x with %05b", x, op.name, y, f, mode, got, flags, want, wantFlags)
		}
	}
}

func TestZerosInfinitiesAndNaNsAgainstTheHost(t *testing.T) {
	values := []float64{0, math.Copysign(0, -1), 1.5, -1.5, math.Inf(1), math.Inf(-1), math.NaN()}
	for _, x := range values {
		for _, y := range values {
			a, b := Unpack(Double(), math.Float64bits(x)), Unpack(Double(), math.Float64bits(y))
			check := func(name string, want float64) func(Number, Flags) {
				return func(n Number, flags Flags) {
					bits, _ := n.Pack(Double(), ToNearest)
					var wantFlags Flags
					if math.IsNaN(want) && !math.IsNaN(x) && !math.IsNaN(y) {
						wantFlags = Invalid
					} else if name == "/" && y == 0 && math.Abs(x) == 1.5 {
						wantFlags = DivideByZero
					}
					same := bits == math.Float64bits(want) || math.IsNaN(want) && math.IsNaN(math.Float64frombits(bits))
					if !same || flags != wantFlags {
						t.Errorf("%v %s %v = %v with flags %05b, want %v with %05b", x, name, y, math.Float64frombits(bits), flags, want, wantFlags)
					}
				}
			}
			check("+", x+y)(Add(a, b, ToNearest))
			check("-", x-y)(Subtract(a, b, ToNearest))
			check("*", x*y)(Multiply(a, b))
			check("/", x/y)(Divide(a, b))
			if order, ordered, _ := Compare(a, b); ordered != (x < y || x >= y) || (order < 0) != (x < y) || (order > 0) != (x > y) {
				t.Errorf("Compare(%v, %v) = %d, %v", x, y, order, ordered)
			}
		}
	}
}

func TestAnExactZeroIsNegativeOnlyWhenRoundingDown(t *testing.T) {
	for mode := range Mode(4) {
		if n, _ := Subtract(FromInt(3), FromInt(3), mode); !n.IsZero() || n.Negative != (mode == ToMinusInfinity) {
			t.Errorf("3 - 3 in mode %d is %+v", mode, n)
		}
	}
}

func TestASignallingNaNIsInvalidAndComesBackQuiet(t *testing.T) {
	n, flags := Add(FromInt(1), Unpack(Single(), 0xff800001), ToNearest)
	if bits, _ := n.Pack(Double(), ToNearest); bits != 0xfff8000020000000 || flags != Invalid {
		t.Errorf("got %#x with flags %05b", bits, flags)
	}
}

func TestIntegersAgainstTheHost(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 754))
	for i := range 40000 {
		mode, bits := Mode(i&3), randomBits(random, Double())
		x := math.Float64frombits(bits)
		rounded := [...]func(float64) float64{math.RoundToEven, math.Trunc, math.Floor, math.Ceil}[mode](x)
		want, wantFlags := min(max(rounded, math.MinInt32), math.MaxInt32), Flags(0)
		if want != rounded {
			wantFlags = Invalid
		} else if rounded != x {
			wantFlags = Inexact
		}
		got, flags := Unpack(Double(), bits).Int(mode)
		if float64(got) != want || flags != wantFlags {
			t.Fatalf("%x in mode %d = %d with flags %05b, want %v with %05b", x, mode, got, flags, want, wantFlags)
		}
		if back, _ := FromInt(got).Pack(Single(), ToNearest); uint32(back) != math.Float32bits(float32(got)) {
			t.Fatalf("%d as a single is %#x", got, back)
		}
	}
	if got, flags := Unpack(Single(), 0xffc00000).Int(ToZero); got != math.MaxInt32 || flags != Invalid {
		t.Errorf("a NaN gives %d with flags %05b", got, flags)
	}
}
