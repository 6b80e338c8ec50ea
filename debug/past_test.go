package debug_test

import (
	"math/rand/v2"
	"testing"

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
