package driver

import (
	"testing"

	"aviion/internal/state"
)

// A run that moves to a new machine every few steps, in mid-call, asleep and at interrupt
// level, must end as an unbroken run does and give the same warnings.
func TestSnapshotInMidCall(t *testing.T) {
	cases := checkerCases()
	build := func() *rig {
		r := newRig(t, Warn).load(racer(3))
		for _, name := range []string{"no mark", "a handler's load", "a store beside live memory"} {
			r.load(caseDriver(cases[name].text, 0))
		}
		return r
	}
	save := func(r *rig, earlier *state.Image) *state.Image {
		image, err := state.Save(r.roots, earlier)
		if err != nil {
			t.Fatal(err)
		}
		return image
	}
	unbroken := build().start()

	rigs, warnings := [2]*rig{build(), build()}, 0
	var image *state.Image
	for hops := 0; !rigs[0].Serving() && hops < 1000; hops++ {
		r := rigs[0]
		if !r.Ready() {
			r.config.Clock.Skip(r.config.Clock.UntilDue())
		}
		r.Run(3)
		warnings, r.warnings = warnings+len(r.warnings), nil
		image = save(r, image)
		if err := state.Restore(image, rigs[1].roots); err != nil {
			t.Fatal(err)
		}
		rigs[0], rigs[1] = rigs[1], r
	}
	if !save(unbroken, nil).Equal(save(rigs[0], nil)) || warnings != 3 || len(unbroken.warnings) != 3 {
		t.Errorf("the runs differ, with %d and %d warnings", len(unbroken.warnings), warnings)
	}
}
