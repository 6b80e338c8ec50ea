package debug_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"aviion/debug"
	"aviion/internal/cputime"
	"aviion/machine"
)

func engines() []machine.Engine { return []machine.Engine{machine.Interpreter, ""} }

func engineName(e machine.Engine) string {
	return map[bool]string{true: "default", false: string(e)}[e == ""]
}

// BenchmarkPointsThatAreNotHit runs one program with no debugger and under one with a
// breakpoint and both kinds of watchpoint, by turns. The cost includes the checkpoints.
func BenchmarkPointsThatAreNotHit(b *testing.B) {
	for _, name := range []string{"bench-integer", "bench-calls", "bench-memory"} {
		for _, engine := range engines() {
			b.Run(name+"/"+engineName(engine), func(b *testing.B) {
				config := program(b, name, 0)
				config.Engine = engine
				var plain, debugged time.Duration
				for b.Loop() {
					r := newRig(b, config, debug.Options{})
					m, err := machine.New(config)
					r.must(err)
					r.add(debug.Point{At: r.at("_start+0x14")}) // in the same page as the hot code
					r.add(debug.Point{Kind: debug.WatchWrite, At: r.at("0x70000000"), Length: 4})
					r.add(debug.Point{Kind: debug.WatchAccess, At: debug.Place{Address: 31 << 20, Space: debug.Physical}, Length: 4})
					const turn = 20_000_000
					for range 30 {
						plain += cputime.Of(func() { m.Run(turn) })
						debugged += cputime.Of(func() { equal(b, r.Step(r.ctx, turn).Reason, debug.Arrived) })
					}
					r.must(m.Close())
				}
				b.ReportMetric(100*(debugged.Seconds()/plain.Seconds()-1), "%cost")
			})
		}
	}
}

// BenchmarkWatchBesideHotData is the worst case: a loop in which one instruction in
// eight stores to the page of a word that is watched.
func BenchmarkWatchBesideHotData(b *testing.B) {
	for _, engine := range engines() {
		b.Run(engineName(engine), func(b *testing.B) {
			config := source(b, prologue+"li r14,hot\n1: st r2,r14,0\n.rept 6\naddu r2,r2,r3\n.endr\nbr 1b\n.data\n.balign 4\nhot: .word 0\ncold: .word 0")
			config.Engine = engine
			plain, watched := newRig(b, config, debug.Options{}), newRig(b, config, debug.Options{})
			watched.add(debug.Point{Kind: debug.WatchWrite, At: watched.at("cold"), Length: 4})
			const turn = 8_000_000
			var took [2]time.Duration
			for b.Loop() {
				for i, r := range []*rig{plain, watched} {
					took[i] += cputime.Of(func() { equal(b, r.Step(r.ctx, turn).Reason, debug.Arrived) })
				}
			}
			b.ReportMetric(float64(took[1]-took[0])/float64(b.N*turn/8), "ns/store")
		})
	}
}

// BenchmarkReverseStep takes one step back at places just after a billion instructions,
// each of which it has just run up to.
func BenchmarkReverseStep(b *testing.B) {
	for _, engine := range engines() {
		b.Run(engineName(engine), func(b *testing.B) {
			config, random := program(b, "bench-integer", 0), rand.New(rand.NewPCG(1, 2))
			config.Engine = engine
			var total, worst time.Duration
			for b.Loop() {
				r := newRig(b, config, debug.Options{})
				equal(b, r.Step(r.ctx, 1e9+random.Uint64N(400e6)).Reason, debug.Arrived)
				took := cputime.Of(func() { r.ReverseStep(1) })
				total, worst = total+took, max(worst, took)
			}
			b.ReportMetric(math.Round(1000*total.Seconds()/float64(b.N)), "mean-ms")
			b.ReportMetric(math.Round(1000*worst.Seconds()), "worst-ms")
		})
	}
}
