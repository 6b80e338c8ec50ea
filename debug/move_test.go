package debug_test

import (
	"slices"
	"testing"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/debug"
	"aviion/machine"
)

// The backtrace at each step is held to a list of the calls that were seen to be made.
func TestBacktracesOfCompiledCode(t *testing.T) {
	for _, name := range []string{"control", "bench-calls"} {
		for _, stripped := range []bool{false, true} {
			config := machine.Config{System: machine.TestM88K{Image: bareImage(t, name)}}
			r := newRig(t, config, debug.Options{})
			if stripped {
				r.UseSymbols(nil)
			}
			var returns []addr.Logical
			calling, wrong, steps := 0, 0, 0
			for ; steps < 600 && !r.Location().Ended; steps++ {
				in := isa.Decode(r.Location().Word)
				if (in.Op == isa.Bsr || in.Op == isa.Jsr) && calling == 0 {
					calling = 1 + int(in.Variant&isa.Delayed/isa.Delayed)
				}
				r.Step(r.ctx, 1)
				if n := len(returns); calling > 0 {
					calling--
					if calling == 0 {
						returns = append(returns, addr.Logical(r.value("$r1")))
					}
				} else if n > 0 && r.Location().Address == returns[n-1] {
					returns = returns[:n-1]
				}
				calls, err := r.Backtrace(0)
				r.must(err)
				var got []addr.Logical
				for _, c := range slices.Backward(calls[1:]) {
					got = append(got, c.Address)
				}
				if !slices.Equal(got, returns) && calling == 0 {
					wrong++
					if wrong < 3 {
						t.Errorf("%s, stripped %v, at %+v: %v, want %v", name, stripped, r.Location(), got, returns)
					}
				}
			}
			equal(t, steps > 500, true)
		}
	}
}

func TestABacktraceFromAFunctionThatNeverReturns(t *testing.T) {
	r := user(t, `
	bsr	outer
back:	quit
outer:	enter
	bsr	inner
stuck:	br	stuck
inner:	subu	r31,r31,48
	st	r1,r31,36
	st	r30,r31,32
	addu	r30,r31,32
	or	r1,r0,64
	subu	r31,r31,r1		; alloca
here:	br	here`)
	r.runTo("here")
	calls, err := r.Backtrace(0)
	r.must(err)
	equal(t, len(calls), 3)
	equal(t, []uint32{uint32(calls[1].Address), uint32(calls[2].Address)}, []uint32{r.value("stuck"), r.value("back")})
}

func TestNextAndFinish(t *testing.T) {
	r := user(t, `
	or	r2,r0,3
a:	bsr	down			; calls itself
b:	bsr.n	leaf
	addu	r1,r1,4			; as GCC does
	br	call_failed
c:	li	r14,cell
d:	st	r14,r14,0		; faults
e:	system	BCS, 20			; getpid
f:	quit
leaf:	jmp	r1
down:	enter
	subu	r2,r2,1
	bcnd	eq0,r2,deepest
within:	bsr	down
deepest:
	leave
	.bss
	.balign	PAGE
cell:	.space	4`)
	var seen []string
	for range 8 {
		seen = append(seen, r.Next(r.ctx).Location.Symbol)
	}
	equal(t, seen, []string{"a", "b", "c", "c+0x4", "d", "e", "e+0x4", "f"})

	r.Goto(r.ctx, 0)
	r.runTo("within")
	sp := r.value("$sp")
	r.Next(r.ctx)
	equal(t, r.value("$sp"), sp)
	stop, err := r.Finish(r.ctx)
	r.must(err)
	equal(t, stop.Location.Symbol, "b")
}

func TestNextAndFinishAcrossADriver(t *testing.T) {
	r := newRig(t, lostDMA(t), debug.Options{})
	r.runTo("read_buffer")
	r.Step(r.ctx, 1)
	trap := r.Count()
	equal(t, r.Next(r.ctx).Location.Symbol, "read_buffer+0xc")
	r.Goto(r.ctx, trap)
	r.runTo("transfer_done")
	for _, want := range []string{"next_page+0x48", "read_buffer+0xc"} {
		stop, err := r.Finish(r.ctx)
		r.must(err)
		equal(t, stop.Location.Symbol, want)
	}
}

func TestAFatalFaultLeavesTheProgramToBeInspectedAndFixed(t *testing.T) {
	r := user(t, `
	or	r14,r0,8
bad:	st	r14,r14,0
	quit`)
	stop := r.Continue(r.ctx)
	contains(t, stop.Ending, "killed by SIGSEGV")
	equal(t, stop.Location.Symbol, "bad")
	equal(t, r.Subject().Address, 8)
	equal(t, r.Step(r.ctx, 1).Location.Ended, true)
	if r.SetRegister("r14", 0) == nil {
		t.Error("a run that has ended was changed")
	}
	r.ReverseStep(1)
	r.must(r.SetRegister("r14", r.value("$sp")))
	contains(t, r.Continue(r.ctx).Ending, "exited with status 0")
	end, _ := r.Outcome()
	equal(t, end, machine.Stop{Reason: machine.Exited})
}

func TestAHaltStopsInTheDriverThatCausedIt(t *testing.T) {
	r := newRig(t, source(t, prologue+"quit", `
	.include "device_driver.inc"
	.globl	driver_init
driver_init:
	enter
	li	r2,0x12345678
	or	r3,r0,16
	bsr	vm_release_wired_memory
	leave`), debug.Options{})
	contains(t, r.Continue(r.ctx).Ending, "The system halted", "vm_release_wired_memory")
	calls, err := r.Backtrace(0)
	r.must(err)
	contains(t, calls[1].Symbol, "driver_init+")
	equal(t, r.value("$r2"), 0x12345678)
}

func TestTheLimitStopsEveryRun(t *testing.T) {
	r := newRig(t, program(t, "bench-calls", 0), debug.Options{Limit: 1000})
	for _, stop := range []debug.Stop{r.Continue(r.ctx), r.Step(r.ctx, 1), r.Goto(r.ctx, 2000), r.Next(r.ctx)} {
		equal(t, stop.Reason, debug.Limited)
		equal(t, stop.Location.Count, 1000)
	}
	r = newRig(t, program(t, "hello", 0), debug.Options{Limit: 1})
	r.Step(r.ctx, 1)
	lines := r.stepAccess()
	equal(t, lines[len(lines)-1], "access: not made")
}
