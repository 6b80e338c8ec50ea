package m88k

import (
	"testing"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// The handlers are 88100 code, and do what a real kernel does: the one for a
// data fault performs the transactions in DMT0 and DMT1 itself.
const handlers = `
	.org 8
	br interrupt
	.org 16
	br fetch
	.org 24
	br data
	.org 0x100
interrupt:
	st	r0,r29,0	; lowers the pin
	rte

	.macro	validate address
	extu	r27,\address,10<12>
	or	r28,r0,0x2000
	lda	r28,r28[r27]
	ld	r27,r28,0
	or	r27,r27,1
	st	r27,r28,0
	.endm

fetch:	ldcr	r26,cr4
	validate r26
	ldcr	r27,cr5
	stcr	r27,cr6
	clr	r26,r26,1<0>
	stcr	r26,cr5
	rte

data:	ldcr	r26,cr10
	validate r26
	; Save the registers at 0x3000, where a load can change any of them.
	.irp	n,0,2,4,6,8,10
	st.d	r\n,r0,0x3000+4*\n
	.endr
	ldcr	r2,cr8
	ldcr	r3,cr9
	ldcr	r4,cr10
	bb1	12,r2,exchange
	bsr	perform
	ldcr	r2,cr11
	ldcr	r3,cr12
	ldcr	r4,cr13
	bb0	0,r2,restore
	bsr	perform
restore:
	.irp	n,0,2,4,6,8,10
	ld.d	r\n,r0,0x3000+4*\n
	.endr
	rte

exchange:
	ldcr	r3,cr12
	xmem.usr r3,r4,r0
	bsr	deliver
	br	restore

perform:
	extu	r5,r2,4<2>
	ff1	r6,r5
	xor	r6,r6,3		; the offset in the word
	cmp	r7,r5,15
	bb1	eq,r7,word
	extu	r7,r5,0<1>
	and	r7,r7,r5
	bcnd	ne0,r7,half
	bb0	1,r2,1f
	jmp.n	r1
	st.b.usr r3,r4,r6
1:	ld.bu.usr r3,r4,r6
	bb0	6,r2,deliver
	br.n	deliver
	ext	r3,r3,8<0>
half:	bb0	1,r2,1f
	jmp.n	r1
	st.h.usr r3,r4,r6
1:	ld.hu.usr r3,r4,r6
	bb0	6,r2,deliver
	br.n	deliver
	ext	r3,r3,16<0>
word:	bb0	1,r2,1f
	jmp.n	r1
	st.usr	r3,r4,r0
1:	ld.usr	r3,r4,r0
deliver:
	extu	r5,r2,5<7>
	or	r6,r0,0x3000
	jmp.n	r1
	st	r3,r6[r5]
`

// victim mixes every kind of access and branch, and straddles two pages.
const victim = `
	or.u	r10,r0,2
	or	r11,r0,4
	subu	r2,r0,0x7d
loop:	st.d	r2,r10,8
	st.b	r2,r10,1
	st.h	r2,r10,2
	ld.b	r4,r10,1
	ld.hu	r5,r10,2
	bsr.n	mix
	ld.h	r6,r10,2
	ld.bu	r4,r10,9
	xmem	r5,r10,16
	bb0.n	0,r11,1f
	ld.d	r6,r10,8
	bsr	mix
1:	subu	r11,r11,1
	bcnd	eq0,r11,end
	br.n	loop
	st	r3,r10[r11]
mix:	addu.cio r3,r3,r4
	addu.cio r3,r3,r5
	addu.cio r2,r2,r6
	mul	r3,r3,r2
	jmp.n	r1
	rot	r3,r3,<5>
end:	addu.ci	r7,r7,r0
	tb0	0,r0,200
`

// acknowledge is a device that lowers the interrupt pin when it is written.
type acknowledge struct {
	bus.Memory
	cpu *CPU
}

func (a acknowledge) Store(uint32, bus.Size, uint32) bool {
	a.cpu.SetInterrupt(false)
	return true
}

func TestNoInterruptOrPageFaultAtAnyBoundaryChangesTheResult(t *testing.T) {
	const start = origin + 0x1000 - 13*4
	type outcome struct {
		registers [12]uint32
		psr       uint32
		memory    [32]byte
	}
	// run disturbs the program after some steps, and returns how many it took in all.
	run := func(e engine, after uint64, disturb func(rig)) (outcome, uint64) {
		r := newRig(t, e)
		r.hosted = false
		r.bus.Map(0xfff80000, 4, acknowledge{cpu: r.CPU})
		r.assemble(0, handlers)
		r.assemble(start, victim)
		r.events.Listen(event.KindException, func(e event.Event) {
			if e.(*event.Exception).Vector == 200 {
				r.clock.Pause()
			}
		})
		r.start(start, user, values{29: 0xfff80000})
		r.Run(after)
		disturb(r)
		equal(t, "stop", r.Run(10_000), StopPaused)
		return outcome{[12]uint32(r.r[:]), r.Control(EPSR), [32]byte(r.bus.RAM()[dataPage:])}, r.clock.Instructions()
	}

	want, steps := run(stepping, 0, func(rig) {})
	for name, disturb := range map[string]func(rig){
		"an interrupt": func(r rig) { r.SetInterrupt(true) },
		"page faults": func(r rig) {
			for _, page := range []addr.Logical{origin, origin + 0x1000, dataPage} {
				r.mapPage(page, cmmu.Descriptor(page))
			}
		},
	} {
		for _, e := range engines {
			for after := range steps {
				if got, took := run(e, after, disturb); got != want || took == steps {
					t.Fatalf("%s: %s after %d steps, of %d:\ngot  %x\nwant %x", e, name, after, took, got, want)
				}
			}
		}
	}
}
