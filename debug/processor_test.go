package debug_test

import (
	"math/rand/v2"
	"testing"

	"aviion/cpu/m88k/asm"
	"aviion/debug"
	"aviion/machine"
)

// twoProcessors runs the same loop on both, with the processor's number in r14. It
// returns once both have been there, with no history before that.
func twoProcessors(t *testing.T, slice uint32) *rig {
	image, err := asm.Image(asm.Options{}, asm.Text("two.s", `
		_start:	or r2,r0,1
			or.u r3,r0,hi16(second)
			or r3,r3,lo16(second)
			or r9,r0,0x100
			tb0 0,r0,496
			or r14,r0,0
			br loop
		second:	or r14,r0,1
		loop:	addu r15,r15,1
		call:	bsr leaf
		store:	st r14,r0,0x100
		after:	br loop
		leaf:	or r2,r0,0
			jmp r1`))
	if err != nil {
		t.Fatal(err)
	}
	board := machine.AViiON{Model: machine.AViiON4600, Processors: 2, Kernel: image, Slice: slice}
	r := newRig(t, machine.Config{Memory: 1 << 20, System: board}, debug.Options{})
	r.Machine().Run(20_000)
	r.Debugger, err = debug.New(r.Machine(), debug.Options{})
	r.must(err)
	return r
}

func TestStepsAreThoseOfTheSelectedProcessor(t *testing.T) {
	for _, slice := range []uint32{1, 9, 400} {
		r, random := twoProcessors(t, slice), rand.New(rand.NewPCG(1, 2))
		m, start := r.Machine(), r.Count()
		first := [...]uint64{m.Executed(0), m.Executed(1)}
		for range 100 {
			p, n := random.IntN(2), 1+random.Uint64N(30)
			r.must(r.SelectProcessor(p))
			before := m.Executed(p)
			switch random.IntN(3) {
			case 0:
				stop := r.ReverseStep(n)
				if n > before-first[p] {
					equal(t, stop.Reason, debug.NoHistory)
					equal(t, r.Count(), start)
				} else {
					equal(t, m.Executed(p), before-n)
					equal(t, m.Running(), p)
				}
			default:
				equal(t, r.Step(r.ctx, n).Location.Processor, p)
				equal(t, m.Executed(p), before+n)
			}
			equal(t, r.value("$r14"), uint32(p))
		}
	}
}

// With turns of one instruction, every hit is at the end of a turn.
func TestAHitSelectsItsProcessor(t *testing.T) {
	for _, slice := range []uint32{1, 9} {
		for _, kind := range []debug.PointKind{debug.Break, debug.WatchWrite} {
			r := twoProcessors(t, slice)
			point, forwardAt := debug.Point{At: r.at("store")}, "store"
			if kind != debug.Break {
				point, forwardAt = debug.Point{Kind: kind, At: r.at("0x100"), Length: 4}, "after"
			}
			r.add(point)
			var order []int
			var passes [2][]uint32
			for range 20 {
				at := r.Continue(r.ctx).Location
				equal(t, at.Symbol, forwardAt)
				equal(t, r.value("$r14"), uint32(at.Processor))
				order, passes[at.Processor] = append(order, at.Processor), append(passes[at.Processor], r.value("$r15"))
			}
			for _, counts := range passes { // no pass of either is missed or repeated
				equal(t, counts[len(counts)-1]-counts[0], uint32(len(counts)-1))
			}
			if kind == debug.Break {
				order = order[:len(order)-1]
			}
			for i := range order {
				at := r.ReverseContinue(r.ctx).Location
				equal(t, at.Symbol, "store")
				equal(t, at.Processor, order[len(order)-1-i])
			}
		}
	}
}

func TestNextStaysOnItsProcessor(t *testing.T) {
	r := twoProcessors(t, 2)
	r.add(debug.Point{At: r.at("call"), Condition: "$processor == 1", Once: true})
	r.Continue(r.ctx)
	pass := r.value("$r15")
	for range 5 {
		for _, symbol := range []string{"store", "after", "loop", "call"} {
			at := r.Next(r.ctx).Location
			equal(t, at.Symbol, symbol)
			equal(t, at.Processor, 1)
		}
	}
	equal(t, r.value("$r15"), pass+5)
}

func TestAnEditIsReplayedOnItsProcessor(t *testing.T) {
	r := twoProcessors(t, 50)
	r.Step(r.ctx, 10)
	waiting := 1 - r.Machine().Running()
	r.must(r.SelectProcessor(waiting))
	r.must(r.SetRegister("r20", 77))
	end := r.Step(r.ctx, 100).Location.Count
	r.must(r.SelectProcessor(1 - waiting))
	r.Goto(r.ctx, 0)
	r.Goto(r.ctx, end)
	equal(t, r.value("$r20"), 0)
	r.must(r.SelectProcessor(waiting))
	equal(t, r.value("$r20"), 77)
}
