package isa

import (
	"math/rand/v2"
	"testing"
)

func TestNoTwoRowsOverlap(t *testing.T) {
	for i, a := range table {
		for _, b := range table[:i] {
			if (a.Value^b.Value)&a.Mask&b.Mask == 0 {
				t.Errorf("%s (%#08x) overlaps %s (%#08x)", a.Name, a.Value, b.Name, b.Value)
			}
		}
	}
}

func TestEachBitOfARowHasOneUse(t *testing.T) {
	for _, r := range table {
		used := r.Mask
		parts := []uint32{r.Ignored}
		for _, o := range r.Operands {
			parts = append(parts, o.put(-1))
		}
		for _, part := range parts {
			if used&part != 0 {
				t.Errorf("%s uses bits %#08x twice", r.Name, used&part)
			}
			used |= part
		}
		if ^used != 0 || r.Value&^r.Mask != 0 {
			t.Errorf("%s: unused bits %#08x, value outside the mask %#08x", r.Name, ^used, r.Value&^r.Mask)
		}
	}
}

func TestEveryRowDecodesAsItselfWithItsOperands(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 88100))
	for i := range table {
		r := &table[i]
		for range 50 {
			values := make([]int32, len(r.Operands))
			for j, o := range r.Operands {
				least, greatest := o.Range()
				values[j] = least + random.Int32N(greatest-least+1)
				if o.Relative() {
					values[j] &^= 3
				}
			}
			noise := random.Uint32() & r.Ignored
			in := Decode(r.Encode(values...) | noise)
			if in.Row != r || in.Canonical() != (noise == 0) {
				t.Fatalf("%s encodes as %#08x, which decodes as %s (canonical: %v)", r.Name, in.Word, in.Name, in.Canonical())
			}
			for j, o := range r.Operands {
				if o.In(in.Word) != values[j] {
					t.Fatalf("%s: operand %d is %d, want %d", r.Name, j, o.In(in.Word), values[j])
				}
			}
		}
	}
}

func TestDisassembly(t *testing.T) {
	for word, want := range map[uint32]string{
		0x00000000: "xmem.bu r0,r0,0",
		0xf000d1c2: "tb0 0,r0,450",
		0xf5597d00: "cmp r10,r25,r0",  // bit 8 is set, as in UTek's code
		0xf4433e04: "lda.b r2,r3[r4]", // the 88110 calls this word lda.x
		0xf4431704: "ld.usr r2,r3[r4]",
		0x5c408000: "or.u r2,r0,0x8000",
		0xf3ff8080: "clr r31,r31,4<0>",
		0xf043a805: "rot r2,r3,<5>",
		0xec43fffe: "bcnd.n eq0,r3,0xff8",
		0xe8a30001: "bcnd 5,r3,0x1004",
		0xcbffffff: "bsr 0xffc",
		0x80028022: "stcr r2,cr1",
		0x80404fe0: "fldcr r2,fcr63",
		0x84442a26: "fadd.dds r2,r4,r6",
		0x84405884: "trnc.sd r2,r4",
		0xf400c401: "jmp.n r1",
		0xf400fc00: "rte",
		0xffffffff: ".word 0xffffffff",
	} {
		if got := Disassemble(word, 0x1000); got != want {
			t.Errorf("%#08x is %q, want %q", word, got, want)
		}
	}
}
