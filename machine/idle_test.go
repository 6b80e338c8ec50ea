package machine

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"aviion/clock"
	"aviion/cpu/m88k"
)

// ticking runs a loop under a 100 Hz clock, and halts at the twentieth tick. The
// handler logs where each tick found the loop, and its r2.
func ticking(loop string) string {
	return `
		or.u r20,r0,0xfff8
		.irp value, 0, 0,0x80, 28,0x80, 22,0x4e, 23,0x21, 1,0x40, 10,0xc6
		or r2,r0,\value
		st r2,r20,0x300c
		.endr
		or.u r14,r0,0x20
		st r14,r20,0x4004
		ldcr r21,cr7
		or.u r2,r0,hi16(vectors)
		or r2,r2,lo16(vectors)
		stcr r2,cr7
		or r22,r0,0
		ldcr r2,cr1
		clr r2,r2,1<1>
		stcr r2,cr1
		or r2,r0,0
	loop:` + loop + `
		br loop
	save:	st r1,r31,0
		st r2,r31,4
		ld r1,r31,0
		jmp r1
		.balign 4096
	vectors: .long 0,0
		.irp value, 10, 0xa4
		or r25,r0,\value
		st r25,r20,0x300c
		.endr
		ldcr r24,cr4
		or r25,r0,r2
		addu r22,r22,8
		st.d r24,r22,0x1000
		cmp r25,r22,8*20
		bb1 eq,r25,done
		rte
	done:	stcr r21,cr7` + haltCall
}

func TestSkippingIsExactAndOnlyForIdleLoops(t *testing.T) {
	for loop, idle := range map[string]bool{
		"": true,
		"ld r2,r0,0; bcnd.n eq0,r2,loop; nop; nop":             true,
		"bsr save; or r2,r0,5; bsr save; or r2,r0,0":           true,
		"st r0,r20,0x4004; ld r2,r0,0; nop; st r14,r20,0x4004": true,
		"ld r2,r20,0x2004": true,
		"or r3,r0,9; 1: subu r3,r3,1; bcnd ne0,r3,1b": true,
		"addu r2,r2,1": false,
		"ld r2,r0,0; addu r2,r2,1; st r2,r0,0; or r2,r0,0; nop":     false,
		"ldcr r2,cr17; addu r2,r2,1; stcr r2,cr17; or r2,r0,0; nop": false,
		"ld r2,r20,0x1fe4; or r2,r0,0; .rept 9; nop; .endr":         false, // the calendar
		"st r0,r20,0x2c0c; .rept 9; nop; .endr":                     false, // the second DUART
	} {
		kernel := kernelOf(t, ticking(strings.ReplaceAll(loop, "; ", "\n")))
		skipped, full := powerOn(t, AV4300{Kernel: kernel}, ""), powerOn(t, AV4300{Kernel: kernel, NoSkip: true}, "")
		skipped.ends(Exited)
		full.ends(Exited)
		if skipped.Clock.Now() != full.Clock.Now() || cpuStateOf(skipped.Processors[0]) != cpuStateOf(full.Processors[0]) || !bytes.Equal(skipped.Bus.RAM(), full.Bus.RAM()) {
			t.Errorf("%q: the machines differ, at ticks %d and %d", loop, skipped.Clock.Now(), full.Clock.Now())
		}
		share := float64(skipped.Clock.Instructions()) / float64(full.Clock.Instructions())
		if idle && share > 0.05 || !idle && share != 1 {
			t.Errorf("%q: ran %.3f of its instructions", loop, share)
		}
	}
}

func TestPatience(t *testing.T) {
	board := withTestDisk(t)
	board.Patience = time.Minute
	b := powerOn(t, board, "a")
	stop := b.ends(Exited, "00000061")
	if now := b.Clock.Now(); now < 60*clock.Second || now > 62*clock.Second || !strings.Contains(stop.Message, "idle for 1m0s") {
		t.Errorf("stopped after %v with %q", now.Duration(), stop.Message)
	}
	if stop := powerOn(t, AV4300{Kernel: kernelOf(t, "1: br 1b"), Persist: true}, "").Run(1e7); stop.Reason != BudgetSpent {
		t.Errorf("a machine that should persist stopped with %+v", stop)
	}
}

func TestInputWaitsForABusyGuest(t *testing.T) {
	// Its handler counts characters in r22. It works for a while before it is ready
	// for any, and the first one starts half a second's work.
	b := powerOn(t, AV4300{Kernel: kernelOf(t, fmt.Sprintf(`
		or.u r2,r0,10
	boot:	subu r2,r2,1
		bcnd ne0,r2,boot
		or.u r20,r0,0xfff8
		or.u r2,r0,2
		st r2,r20,0x4004
		stcr r2,cr7
		or r2,r0,2
		st r2,r20,0x2014
		or.u r2,r0,%d
		stcr r2,cr1
		or.u r2,r0,10
	open:	subu r2,r2,1
		bcnd ne0,r2,open
		or r22,r0,0
	idle:	bcnd eq0,r22,idle
		or.u r2,r0,100
	work:	subu r2,r2,1
		bcnd ne0,r2,work
		or r23,r0,r22
	again:	br again
		.org 0x20008-0x10200
		ld r25,r20,0x200c
		addu r22,r22,1
		rte`, m88k.MODE>>16))}, "one\ntwo\nthree\n")
	b.ends(Exited)
	if b.CPU.Register(23) != 4 || b.CPU.Register(22) != 14 {
		t.Errorf("%d characters came during the work and %d in all, want 4 and 14", b.CPU.Register(23), b.CPU.Register(22))
	}
}
