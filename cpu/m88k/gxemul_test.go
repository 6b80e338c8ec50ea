package m88k

import (
	"bufio"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"

	"aviion/bus"
	"aviion/cpu/m88k/asm"
	"aviion/cpu/m88k/internal/jit"
	"aviion/cpu/m88k/isa"
	"aviion/event"
	"aviion/internal/testenv"
	"aviion/mmu/cmmu"
	"aviion/object"
)

// peerFrame surrounds the random sequences. It is written for GXemul's LUNA-88K,
// which has CMMUs. Sixteen pages at 0x400000 are paged; a BATC entry or two cover the rest.
const peerFrame = `
	.set	console, 0x51000000
	.set	data_cmmu, 0xfff06000
	.set	table, 0x2000
	.set	saved, 0x3000
	.macro	load register, value
	or.u	\register,r0,hi16(\value)
	or	\register,\register,lo16(\value)
	.endm
	.macro	put value, base, offset
	load	r27,\value
	st	r27,\base,\offset
	.endm

	.align	4096
vectors: .org	vectors+24
	br	fault

_start:	load	r27,vectors
	stcr	r27,cr7
	load	r27,0x800003f2
	stcr	r27,cr1
	load	r28,0x400000
	load	r29,data_cmmu
	put	table+1,r0,0x1004
	put	0x21,r29,0x400
	put	console+(console>>13)+0x21,r29,0x404
	put	0x1001,r29,0x200
	br	sequences

; Folds the fault into r26, allows the access, and retries it.
fault:	st	r27,r0,saved
	ldcr	r30,cr10
	extu	r30,r30,4<12>
	ld	r27,r29,0x108
	xor	r27,r27,r30
	rot	r26,r26,<7>
	addu	r26,r26,r27
	or	r31,r0,table
	ld	r27,r31[r30]
	bb1.n	0,r27,1f
	or	r27,r27,1
	br	2f
1:	and	r27,r27,0xfffb
2:	st	r27,r31[r30]
	put	0x37,r29,4
	ldcr	r27,cr5
	stcr	r27,cr6
	ldcr	r27,cr4
	stcr	r27,cr5
	ld	r27,r0,saved
	rte

; Prints r2 to r26, the carry, the descriptors, and a sum of the memory.
report:	.irp	n,2,4,6,8,10,12,14,16,18,20,22,24
	st.d	r\n,r0,saved+4*\n
	.endr
	addu.ci	r2,r26,r0
	st	r2,r0,saved+4
	or	r10,r0,r1
	or.u	r11,r0,console>>16
	load	r12,0x40000
	or	r2,r0,0
	or	r3,r0,0x4000
1:	subu	r3,r3,1
	ld	r4,r12[r3]
	rot	r2,r2,<3>
	bcnd.n	ne0,r3,1b
	addu	r2,r2,r4
	st	r2,r0,saved
	or	r2,r0,saved
	bsr.n	words
	or	r3,r0,26
	or	r2,r0,table
	bsr.n	words
	or	r3,r0,16
	or	r2,r0,10
	jmp.n	r10
	st.b	r2,r11,0
words:	ld	r4,r2,0
	or	r5,r0,8
1:	rot	r4,r4,<28>
	mask	r6,r4,15
	addu	r6,r6,'a'
	subu	r5,r5,1
	bcnd.n	ne0,r5,1b
	st.b	r6,r11,0
	or	r6,r0,' '
	st.b	r6,r11,0
	subu	r3,r3,1
	bcnd.n	ne0,r3,words
	addu	r2,r2,4
	jmp	r1
sequences:
`

// gxemulImplements reports whether GXemul 0.7.0 has a row, and has it right.
func gxemulImplements(r isa.Row) bool {
	switch {
	case r.Op >= isa.Jmp, r.Op == isa.Add, r.Op == isa.Sub, r.Op == isa.Div, r.Op == isa.Xmem, r.Is(isa.UserSpace):
		return false
	case r.Is(isa.Scaled):
		return r.Size > 1
	default:
		return r.Op != isa.Lda
	}
}

func peerSequence(random *rand.Rand, rows []isa.Row) string {
	var text strings.Builder
	for page := range 16 {
		flags := [...]cmmu.Descriptor{0, cmmu.Valid, cmmu.Valid, cmmu.Valid | cmmu.WriteProtect, cmmu.WriteProtect}[random.IntN(5)]
		fmt.Fprintf(&text, "put %d,r0,table+%d\n", uint32(0x40000+random.IntN(16)<<12)|uint32(flags), 4*page)
	}
	text.WriteString("put 0x37,r29,4\n")
	for n := 2; n < 26; n++ {
		fmt.Fprintf(&text, "load r%d,%d\n", n, [...]uint32{random.Uint32(), random.Uint32N(1024), edges[random.IntN(len(edges))]}[random.IntN(3)])
	}

	plain := slices.DeleteFunc(slices.Clone(rows), func(r isa.Row) bool { return r.Size > 0 || r.Op.Branch() || r.Op == isa.Divu })
	var emit func(rows []isa.Row)
	emit = func(rows []isa.Row) {
		row := rows[random.IntN(len(rows))]
		operands := make([]int32, len(row.Operands))
		for i, o := range row.Operands {
			_, greatest := o.Range()
			operands[i] = [...]int32{
				isa.D: 2 + random.Int32N(23), isa.S1: random.Int32N(26), isa.S2: random.Int32N(26), isa.Index: 27,
				isa.Imm16: 1 + random.Int32N(0xffff), isa.BitField: random.Int32N(1024), isa.Rotation: random.Int32N(32),
				isa.BitNumber: random.Int32N(32), isa.Condition: [...]int32{1, 2, 3, 12, 13, 14}[random.IntN(6)],
				isa.Disp16: 12, isa.Disp26: 12,
			}[o] & max(greatest, 31)
		}
		if row.Op == isa.St {
			// Without a flush, GXemul can miss M on a page that was read first.
			text.WriteString("put 0x37,r29,4\n")
		}
		switch size := int32(row.Size); {
		case size > 0 && row.Is(isa.Immediate):
			operands[1], operands[2] = 28, operands[2]&-size
		case size > 0:
			mask := 0xffff & -size
			if row.Is(isa.Scaled) {
				mask /= size
			}
			fmt.Fprintf(&text, "mask r27,r%d,%d\n", operands[1], mask)
			operands[1], operands[2] = 28, 27
		case row.Op == isa.Divu && !row.Is(isa.Immediate):
			fmt.Fprintf(&text, "or r27,r%d,1\n", operands[2])
			operands[2] = 27
		}
		word := row.Encode(operands...)
		fmt.Fprintf(&text, ".word %d ; %s\n", word, isa.Disassemble(word, 0))
		if row.Op.Branch() {
			emit(plain)
			emit(plain)
		}
	}
	for range 60 {
		emit(rows)
	}
	return text.String() + "bsr report\n"
}

type peerConsole struct {
	bus.Memory
	text *strings.Builder
}

func (c peerConsole) Store(_ uint32, _ bus.Size, value uint32) bool {
	return c.text.WriteByte(byte(value)) == nil
}

func TestRandomSequencesAgainstGXemul(t *testing.T) {
	gxemul := testenv.Program(t, "gxemul")
	random := rand.New(rand.NewPCG(7, 88100))
	rows := slices.DeleteFunc(slices.Clone(isa.Rows()), func(r isa.Row) bool { return !gxemulImplements(r) })
	sequences := make([]string, 200)
	for i := range sequences {
		sequences[i] = peerSequence(random, rows)
	}
	program, err := asm.Executable(asm.Options{}, asm.Text("peer.s", peerFrame+strings.Join(sequences, "")+"1: br 1b\n"))
	if err != nil {
		t.Fatal(err)
	}

	want := runGXemul(t, gxemul, program, len(sequences))
	for _, e := range []engine{interpreted, translated} {
		got := strings.Split(runAsLuna(t, e, program), "\n")
		for i := range want {
			if i >= len(got) || got[i] != want[i] {
				t.Fatalf("%s, sequence %d:\n%s\nours   %s\nGXemul %s", e, i, sequences[i], got[min(i, len(got)-1)], want[i])
			}
		}
	}
}

func runAsLuna(t *testing.T, e engine, program []byte) string {
	image, err := object.Load("peer", program)
	if err != nil {
		t.Fatal(err)
	}
	r, console := rig{New(Wire(ramSize)), t}, peerConsole{text: &strings.Builder{}}
	if e == translated {
		r.useTranslator(jit.Options{Eager: true})
	}
	r.bus.Map(0x51000000, 4, console)
	r.poke(r.data.Base()+cmmu.IDR, 6<<24)
	r.bus.Write(event.ByKernel, image.Segments[0].Physical, image.Segments[0].Data)
	r.Jump(image.Entry)
	r.Run(25_000_000)
	if s := r.data.Stats(); s.Faults < 500 {
		t.Errorf("only %d accesses faulted", s.Faults)
	}
	return console.text.String()
}

// runGXemul returns the first lines that a program prints.
func runGXemul(t *testing.T, gxemul string, program []byte, count int) (lines []string) {
	file := filepath.Join(t.TempDir(), "peer")
	if err := os.WriteFile(file, program, 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
	cmd := exec.CommandContext(ctx, gxemul, "-q", "-e", "luna-88k", file)
	terminal, err := pty.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { stop(); _ = cmd.Wait(); terminal.Close() }()

	for scanner := bufio.NewScanner(terminal); len(lines) < count && scanner.Scan(); {
		lines = append(lines, scanner.Text())
		if strings.Trim(scanner.Text(), "abcdefghijklmnop ") != "" {
			t.Fatalf("GXemul says: %s", scanner.Text())
		}
	}
	if len(lines) < count {
		t.Fatalf("GXemul printed %d lines of %d", len(lines), count)
	}
	return lines
}
