package codegen

import (
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/isa"
)

// test is the condition of a branch or a trap, in the host's terms.
type test struct {
	kind  testKind
	a, b  emit.Operand
	holds emit.Condition
}

type testKind uint8

const (
	compareTest testKind = iota // a with b
	bitTest                     // of a, with the mask b
	classTest                   // whether the mask b has the bit for a's class, as in bcnd
)

// comparisonBit returns the condition that a bit of cmp's result stands for.
func comparisonBit(bit uint32) (holds emit.Condition, ok bool) {
	if bit < 2 || bit > 11 {
		return 0, false
	}
	return [...]emit.Condition{
		emit.Equal, emit.NotEqual, emit.Greater, emit.LessOrEqual, emit.Less, emit.GreaterOrEqual,
		emit.Above, emit.BelowOrEqual, emit.Below, emit.AboveOrEqual,
	}[bit-2], true
}

// condition returns the test for whether the current branch or trap is taken.
func (c *compiler) condition() (t test) {
	in, value, field := c.in, c.place(c.in.S1()), uint32(c.in.D())
	onBit := in.Op == isa.Bb0 || in.Op == isa.Bb1 || in.Op == isa.Tb0 || in.Op == isa.Tb1
	holds, known := comparisonBit(field)
	if onBit && known && c.pending.result != 0 && c.pending.result == in.S1() {
		t = test{compareTest, c.pending.operands[0], c.pending.operands[1], holds}
	} else {
		c.prepare(in.Reads(), 0)
		switch mask := field % 16; {
		case onBit:
			t = test{bitTest, value, emit.Imm(1 << field), emit.NotEqual}
		case in.Op == isa.Tbnd:
			t = test{compareTest, value, c.second(), emit.Above}
		case isa.Conditions()[mask] == "":
			t = test{classTest, value, emit.Imm(mask), emit.NotEqual}
		default:
			t = test{compareTest, value, zero, [...]emit.Condition{
				1: emit.Greater, 2: emit.Equal, 3: emit.GreaterOrEqual, 12: emit.Less, 13: emit.NotEqual, 14: emit.LessOrEqual,
			}[mask]}
		}
	}
	if in.Op == isa.Bb0 || in.Op == isa.Tb0 {
		t.holds = t.holds.Not()
	}
	return t
}

// evaluate sets the flags for a test, and returns its condition.
func (c *compiler) evaluate(t test) emit.Condition {
	if t.kind == compareTest && c.pending.result != 0 && c.pending.operands == [2]emit.Operand{t.a, t.b} {
		c.compareOperands()
		return t.holds
	}
	c.inFlags = false
	switch mask := uint32(t.b.Value); t.kind {
	case compareTest:
		c.Compare(t.a, t.b)
	case bitTest:
		c.Test(t.a, mask)
	default: // the class is the sign, and whether the rest is zero
		c.Move(t0, t.b)
		c.Move(t1, emit.Imm(mask>>2))
		c.Compare(t.a, zero)
		c.MoveIf(emit.Less, t0, t1)
		c.Binary(emit.ShiftRight, t1, t0, emit.Imm(1))
		c.Test(t.a, 1<<31-1)
		c.MoveIf(emit.Equal, t0, t1)
		c.Test(t0, 1)
	}
	return t.holds
}
