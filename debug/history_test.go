package debug_test

import (
	"context"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"aviion/debug"
	"aviion/machine"
)

// The state at a count is the same however it is reached, and nothing is printed twice.
func TestEveryWayToACountAgrees(t *testing.T) {
	for name, config := range map[string]machine.Config{"processes and files": program(t, "process", 1<<20), "a driver and the pager": lostDMA(t)} {
		t.Run(name, func(t *testing.T) {
			r, random := newRig(t, config, debug.Options{}), rand.New(rand.NewPCG(1, 2))
			states, consoles := map[uint64]*machine.Checkpoint{0: r.state()}, map[uint64]string{}
			counts := []uint64{0}
			for stop := (debug.Stop{}); stop.Reason != debug.Ended; counts = append(counts, r.Count()) {
				stop = r.Goto(r.ctx, r.Count()+1+random.Uint64N(1+r.Count()/6))
				states[r.Count()], consoles[r.Count()] = r.state(), r.Console()
			}
			printed := r.out.String() + r.errors.String()
			for range 60 {
				to := counts[random.IntN(len(counts))]
				switch from := r.Count(); {
				case random.IntN(3) == 0:
					r.Goto(r.ctx, to)
				case to < from:
					r.ReverseStep(from - to)
				case to != counts[len(counts)-1]:
					r.Step(r.ctx, to-from)
				}
				if want := states[r.Count()]; want == nil || !r.state().Equal(want) {
					t.Fatalf("the state at %d differs, on the way to %d", r.Count(), to)
				}
				equal(t, r.Console(), consoles[r.Count()])
			}
			equal(t, r.out.String()+r.errors.String(), printed)
		})
	}
}

func TestGoingBackWritesNoFileAgain(t *testing.T) {
	config := source(t, prologue+`
	li	r2,name
	li	r3,0x109		; O_WRONLY | O_APPEND | O_CREAT
	or	r4,r0,0x1a4
	system	BCS, OPEN
	li	r3,name
	or	r4,r0,4
	system	BCS, WRITE
	say	"done\n"
	quit
	.data
name:	.asciz	"/log"`)
	r, path := newRig(t, config, debug.Options{}), config.System.(machine.Hosted).Mounts[0].Host+"/log"
	r.Continue(r.ctx)
	end := r.state()
	r.must(os.WriteFile(path, []byte("mine"), 0o666))
	for n := range r.Count() + 1 {
		r.ReverseStep(n)
		r.Step(r.ctx, n)
		if !r.state().Equal(end) {
			t.Fatalf("%d steps back and forward", n)
		}
	}
	data, err := os.ReadFile(path)
	r.must(err)
	equal(t, string(data)+r.out.String(), "minedone\n")
}

func TestAnEditDiscardsLaterHistoryAndIsReplayed(t *testing.T) {
	r := user(t, `
	or	r3,r0,1
first:	or	r0,r0,r0
second:	load	r4,cell
	say	"% %\n"
	quit
	.data
	.balign	4
cell:	.long	2`)
	r.Continue(r.ctx)
	r.Goto(r.ctx, 0)
	r.runTo("first")
	r.must(r.SetRegister("r3", 7))
	equal(t, r.History().Frontier, r.Count())
	r.runTo("second")
	r.must(r.Write(r.at("cell+3"), []byte{9}))
	r.Continue(r.ctx)
	end := r.state()
	equal(t, r.out.String(), "1 2\n7 9\n")
	equal(t, r.Console(), "7 9\n")

	r.Goto(r.ctx, 0)
	equal(t, r.value("*cell"), 2)
	r.Continue(r.ctx)
	equal(t, r.state().Equal(end), true)
	equal(t, r.out.String(), "1 2\n7 9\n")
}

func TestAWaitForInputIsInterruptedAndResumed(t *testing.T) {
	config := source(t, prologue+`
	or	r2,r0,0
	subu	r3,r31,16
	or	r4,r0,1
	system	BCS, READ
got:	ld.bu	r3,r3,0
	say	"%\n"
	quit`)
	in, keyboard, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	defer keyboard.Close()
	config.Host.Stdin = in
	r := newRig(t, config, debug.Options{})
	r.add(debug.Point{At: r.at("got")})
	for !r.Location().Waiting {
		ctx, cancel := context.WithTimeout(r.ctx, 150*time.Millisecond)
		equal(t, r.Continue(ctx).Reason, debug.Interrupted)
		cancel()
	}
	// None of these may wait for the input.
	waiting, count := r.state(), r.Count()
	_, err = r.Why(r.ctx, r.at("$sp"))
	r.must(err)
	equal(t, r.state().Equal(waiting), true)
	r.ReverseStep(2)
	equal(t, r.Goto(r.ctx, count).Location.Waiting, true)

	_, err = keyboard.WriteString("A")
	r.must(err)
	stop := r.Continue(r.ctx)
	equal(t, stop.Location.Symbol, "got")
	equal(t, stop.Location.Count, count)
	got := r.state()
	r.ReverseStep(1)
	r.Step(r.ctx, 1)
	equal(t, r.state().Equal(got), true)
	r.Continue(r.ctx)
	equal(t, r.out.String(), "65\n")
}

func TestHistoryKeepsToItsBudget(t *testing.T) {
	const budget = 12 << 20
	r := newRig(t, program(t, "bench-memory", 8<<20), debug.Options{History: budget})
	states := map[uint64]uint32{}
	for range 30 {
		// A long way back leaves a checkpoint, whatever the time.
		r.Step(r.ctx, 1_500_000)
		r.ReverseStep(1)
		states[r.Count()] = r.value("$r2 ^ $r13 ^ *(target+4000)")
		if r.History().Bytes > budget {
			t.Fatalf("%+v", r.History())
		}
	}
	equal(t, r.History().Start, 0)
	equal(t, r.History().Checkpoints > 2, true)
	for _, count := range slices.Sorted(maps.Keys(states)) {
		r.Goto(r.ctx, count)
		equal(t, r.value("$r2 ^ $r13 ^ *(target+4000)"), states[count])
	}
	r.SetHistory(debug.MinHistory)
	start := r.History().Start
	stop := r.Goto(r.ctx, 0)
	equal(t, stop.Reason, debug.NoHistory)
	equal(t, stop.Location.Count, start)
}

func TestLargeReadsKeepToTheBudget(t *testing.T) {
	const budget = 8 << 20
	config := source(t, prologue+`
again:	li	r2,name
	or	r3,r0,0
	system	BCS, OPEN
	li	r3,buffer
	or.u	r4,r0,8
	system	BCS, READ
	br	again
name:	.asciz	"large"
	.bss
buffer:	.space	0x80000`)
	err := os.WriteFile(config.System.(machine.Hosted).Mounts[0].Host+"/large", make([]byte, 0x80000), 0o644)
	r := newRig(t, config, debug.Options{History: budget})
	r.must(err)
	equal(t, r.Step(r.ctx, 600).Reason, debug.Arrived)
	if h := r.History(); h.Bytes > budget*5/4 || h.Start == 0 {
		t.Errorf("%+v", h)
	}
	equal(t, r.ReverseStep(20).Location.Count, 580)
}
