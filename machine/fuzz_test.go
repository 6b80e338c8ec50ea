package machine

import (
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
	"aviion/cpu/m88k/isa"
	"aviion/guest"
	"aviion/host"
	"aviion/internal/testdisk"
	"aviion/kernel"
)

const (
	// A random instruction is made from a byte for its row, a byte for its sort, and its fields.
	choiceBytes = 6
	randomWords = 128

	// pointers gives r10 to r24 things that are worth a load or a store. A driver has the first seven.
	pointers = `
	.include "macros.inc"
	.macro	point
	li	r10,cursor
	li	r11,body
	li	r12,0xfff00000
	li	r13,0xfff01000
	li	r14,0xfff82000
	li	r15,0xfff84000
	li	r16,0x10000000
	li	r17,0
	li	r18,0xffdff000
	li	r19,0xfff81f00
	li	r20,0xfff83000
	li	r21,0xfff85000
	li	r22,0xfff8a000
	li	r23,0xfff8b000
	li	r24,0xfff8c000
	.endm
	.data
cursor:	.space	4096
	.text
`
	// resume follows any exception. It leaves in r27 a later place in the body than last time.
	resume = `
resume:	point
	ld	r26,r10,0
	addu	r26,r26,12
	st	r26,r10,0
	mask	r27,r26,0x1fc
	addu	r27,r27,r11
`
	// inProgram catches every fault.
	inProgram = `
_start:	or	r14,r0,4
1:	or	r2,r0,r14
	li	r3,action
	or	r4,r0,0
	or	r9,r0,51
	tb0	0,r0,450
	or	r0,r0,0
	addu	r14,r14,1
	cmp	r2,r14,13
	bb1	lt,r2,1b
	br	resume
action:	.word	resume, 0, 0, 0x100000
` + resume + `
	li	r31,0xeffff000
	jmp	r27
`
	// onBoard takes the two modes by turns, with interrupts on.
	onBoard = `
_start:	li	r2,vectors
	stcr	r2,cr7
` + resume + `
	or	r27,r27,2
	stcr	r27,cr5
	addu	r27,r27,4
	stcr	r27,cr6
	stcr	r0,cr3
	mak	r26,r26,3<29>
	or	r26,r26,0x3f0
	stcr	r26,cr2
	rte
	.balign	4096
vectors:
	.rept	1024
	br	resume
	.endr
`
	// inDriver has no way to survive a fault, so its code is short.
	inDriver = `
	.globl	driver_init
resume:	or	r2,r0,0
	load	r1,return
	jmp	r1
return:	.word	0
driver_init:
	store	r1,return
	point
`
)

// randomCode returns up to n instructions, which mostly have small offsets from one of the first few pointers.
func randomCode(choices []byte, n int, few uint32) string {
	var text strings.Builder
	rows := isa.Rows()
	for c := range slices.Chunk(choices[:min(len(choices)/choiceBytes, n)*choiceBytes], choiceBytes) {
		row, word := &rows[int(c[0])%len(rows)], binary.BigEndian.Uint32(c[2:])
		switch s1 := 10 + word>>16%few; {
		case c[1]%16 == 0:
		case row.Op.Branch():
			word = row.Value | word&^row.Mask&0x1f
		case c[1]%4 == 0:
			word = row.Value | word&^row.Mask
		case c[1]%4 == 1: // st
			word = 0x24000000 | word&0x03e004fc | s1<<16
		default:
			word = row.Value | (word&0x03c000fc|s1<<16)&^row.Mask
		}
		fmt.Fprintf(&text, ".word %#x\n", word)
	}
	return "body:\n" + text.String() + strings.Repeat("br resume\n", n+1-strings.Count(text.String(), "\n"))
}

func randomSystem(t *testing.T, sort uint8, choices []byte) System {
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	options := asm.Options{Files: guest.With(fstest.MapFS{}), IncludeDirs: []string{guest.IncludeDir}, Data: new(addr.Logical(0x20000))}
	source := func(start string, n int, few uint32) asm.Source {
		return asm.Text("random.s", pointers+start+randomCode(choices, n, few))
	}
	if sort < 2 {
		image, err := asm.Image(options, source(onBoard, randomWords, 15))
		must(err)
		if sort == 0 {
			return TestM88K{Image: image}
		}
		return AV4300{Kernel: image, Drives: []Drive{{Path: testdisk.File(t, make([]byte, 8192))}}, Snapshot: true}
	}
	program, err := asm.Executable(options, source(inProgram, randomWords, 2))
	must(err)
	h := Hosted{Config: kernel.Config{Image: program}, OS: Systems()[int(sort)%len(Systems())].Name}
	if sort >= 5 {
		object, err := asm.Object(options, source(inDriver, 8, 7))
		must(err)
		h.Drivers = []Driver{{Name: "random.o", Object: object}}
	}
	return h
}

// FuzzInstructions runs random code on each sort of machine: in both modes on the
// boards, and as a program and a driver under the Go kernel. The engines must agree.
func FuzzInstructions(f *testing.F) {
	const sorts, budget = 8, 60_000
	random := rand.NewChaCha8([32]byte{})
	for sort := range uint8(2 * sorts) {
		choices := make([]byte, choiceBytes*randomWords)
		_, _ = random.Read(choices)
		f.Add(sort, choices)
	}
	f.Fuzz(func(t *testing.T, sort uint8, choices []byte) {
		config := Config{Memory: MinMemory, Cache: sort/sorts%4 == 1, System: randomSystem(t, sort%sorts, choices)}
		var ends []*Checkpoint
		for _, config.Engine = range []Engine{Interpreter, JIT} {
			config.Host = host.Config{Stdin: strings.NewReader("some input\n"), Stdout: io.Discard, Date: time.Unix(1e9, 0)}
			m, err := New(config)
			if err != nil {
				t.Fatal(err)
			}
			m.Run(budget)
			ends = append(ends, checkpointOf(t, m))
			m.Close()
		}
		if !ends[0].Equal(ends[1]) {
			t.Error("the engines leave different machines")
		}
	})
}
