package driver

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/sirupsen/logrus"

	"aviion/addr"
	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/cpu/m88k/asm"
	"aviion/devices/irq"
	"aviion/devices/transfer"
	"aviion/event"
	"aviion/guest"
	"aviion/internal/state"
	"aviion/kernel/vm"
	"aviion/object"
)

// prelude gives the tests' drivers a short way to call a routine. An argument
// that is a register is moved, and any other is loaded as a number.
const prelude = `
	.include "device_driver.inc"
PAGE = 4096
	.macro	argument register, value
	.ifnb	\value
	.irp	kept, r14, r15, r16, r17, r18
	.ifc	\value,\kept
	or	\register,r0,\value
	moved = 1
	.endif
	.endr
	.if	moved == 0
	li	\register,\value
	.endif
	moved = 0
	.endif
	.endm
	moved = 0

	.macro	call routine, a, b, c, d, e, f
	argument r2,\a
	argument r3,\b
	argument r4,\c
	argument r5,\d
	argument r6,\e
	argument r7,\f
	bsr	\routine
	.endm

	.macro	into register, routine, a, b
	call	\routine,\a,\b
	or	\register,r0,r2
	.endm

; Halts at this line unless r2 has the value.
	.macro	expect value
	argument r3,\value
	cmp	r3,r2,r3
	tb0	eq,r3,511
	.endm

; Maps the board's registers at r18.
	.macro	map_board
	into	r18,vm_get_unwired_memory,PAGE,PAGE
	call	vm_map_physical_memory,r18,TRANSFER_REGISTERS,PAGE,3,MAP_SHARED,1
	.endm

; Starts a transfer at the kernel address in a register.
	.macro	start command, address, count
	call	vm_get_physical_byte_address,\address,0,word
	load	r2,word
	st	r2,r18,TRANSFER_HOST_ADDRESS
	li	r2,\count
	st	r2,r18,TRANSFER_COUNT
	or	r2,r0,\command
	st	r2,r18,TRANSFER_COMMAND
	.endm

	.macro	await
9:	ld	r2,r18,TRANSFER_STATUS
	bb1	0,r2,9b
	.endm

	.macro	dma command, address, count
	start	\command,\address,\count
	await
	.endm

; Raises software interrupt 0, and clears it.
	.macro	raise
	li	r2,IRQ_BASE
	or	r3,r0,1
	st	r3,r2,IRQ_SET_SOFTWARE
	.endm

	.macro	lower
	li	r2,IRQ_BASE
	or	r3,r0,1
	st	r3,r2,IRQ_CLEAR_SOFTWARE
	.endm

	.macro	succeed
	or	r2,r0,0
	leave
	.endm

	.data
word:	.long	0
counter: .long	0
name:	.asciz	"node"
	.balign	4
	.text
	.globl	driver_init
driver_init:
	enter
`

// rig is a machine with drivers and, in place of a kernel, the test.
type rig struct {
	*Manager
	t        testing.TB
	nodes    map[string]*Node
	console  bytes.Buffer
	log      bytes.Buffer
	warnings []event.Warning
	roots    []state.Root
}

func (r *rig) Returned(int)      {}
func (r *rig) Print(text []byte) { r.console.Write(text) }

func (r *rig) AddNode(name string, n *Node) bool {
	if r.nodes[name] != nil {
		return false
	}
	r.nodes[name] = n
	return true
}

func newRig(t testing.TB, checking Checking) *rig {
	const memory = 4 << 20
	r, w := &rig{t: t, nodes: map[string]*Node{}}, m88k.Wire(memory)
	cpu := m88k.New(w)
	cpu.HandleInGo()
	interrupts := irq.NewController(cpu.SetInterrupt)
	w.Bus.Map(irq.Base, irq.Size, interrupts)
	board := transfer.New(w.Bus, w.Clock, w.Events, interrupts.Line(transfer.Source))
	system := vm.New(w.Bus, w.Events, w.Data, w.Code, vm.DefaultConfig(memory))
	log := logrus.New()
	log.SetOutput(&r.log)
	r.Manager = New(Config{Wiring: w, CPU: cpu, Interrupts: interrupts, VM: system, Kernel: r, Log: log, Checking: checking})
	w.Events.Listen(event.KindWarning, func(e event.Event) { r.warnings = append(r.warnings, *e.(*event.Warning)) })
	for i, part := range []any{w.Clock, w.Bus, w.Data, w.Code, cpu, interrupts, board, system, r.Manager} {
		r.roots = append(r.roots, state.Root{Name: fmt.Sprint(i), Part: part})
	}
	return r
}

// assemble makes a driver of text, which starts inside driver_init.
func assemble(t testing.TB, text string) *object.Relocatable {
	t.Helper()
	data, err := asm.Object(asm.Options{Files: guest.Files(), IncludeDirs: []string{"include"}}, asm.Text("test.s", prelude+text+"\n"))
	if err != nil {
		t.Fatal(err)
	}
	o, err := object.LoadRelocatable("test.o", data)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func (r *rig) load(text string) *rig {
	r.t.Helper()
	if err := r.Load("test.o", assemble(r.t, text)); err != nil {
		r.t.Fatal(err)
	}
	return r
}

// run goes on, a budget at a time, until no driver and no device has work left.
func (r *rig) run(budget uint64) *rig {
	for c := r.config.Clock; !r.Stopped() && c.Instructions() < 20_000_000; {
		if r.Ready() {
			r.Run(budget)
		} else if c.Next() != clock.Never {
			c.Skip(clock.Never)
			c.Fire()
		} else {
			break
		}
	}
	return r
}

// start runs the drivers' inits, which must succeed.
func (r *rig) start() *rig {
	r.t.Helper()
	r.run(1 << 20)
	if !r.Serving() {
		r.t.Fatalf("the drivers did not start: %s%s", r.Halted(), &r.log)
	}
	return r
}

// runThrough runs the drivers' inits and exits.
func (r *rig) runThrough() *rig {
	r.run(1 << 20).Stop()
	return r.run(1 << 20)
}

// dataStart is where each of the tests' processes has its 16 pages of data.
const dataStart addr.Logical = 0x400000

func (r *rig) process(id int) Process {
	r.t.Helper()
	space := r.config.VM.NewSpace(id)
	if err := space.Load(vm.Segment{Address: dataStart, Size: 16 * addr.PageSize, Kind: vm.Data}); err != nil {
		r.t.Fatal(err)
	}
	return Process{id, space}
}

// want runs a call to its end, and checks what the process would be told.
func (r *rig) want(c *Call, result uint32, errno Errno) {
	r.t.Helper()
	r.run(1 << 20)
	if gotResult, gotErrno, done := c.Outcome(); !done || gotResult != result || gotErrno != errno {
		r.t.Fatalf("the call gave %d, %v, done %t; want %d, %v. %s", gotResult, gotErrno, done, result, errno, r.Halted())
	}
}

func wantWords(t testing.TB, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q lacks %q", text, word)
		}
	}
}
