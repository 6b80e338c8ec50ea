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

// BenchmarkReverseStep takes one step back at places just after a billion instructions,
// each of which it has just run up to.
func BenchmarkReverseStep(b *testing.B) {
	for _, engine := range engines() {
		b.Run(engineName(engine), func(b *testing.B) {
			config, random := program(b, "bench-integer", 0), rand.New(rand.NewPCG(1, 2))
			config.Engine = engine
			r := newRig(b, config, debug.Options{})
			r.Step(r.ctx, 1e9)
			var total, worst time.Duration
			for b.Loop() {
				equal(b, r.Step(r.ctx, random.Uint64N(100e6)).Reason, debug.Arrived)
				took := cputime.Of(func() { r.ReverseStep(1) })
				total, worst = total+took, max(worst, took)
			}
			b.ReportMetric(math.Round(1000*total.Seconds()/float64(b.N)), "mean-ms")
			b.ReportMetric(math.Round(1000*worst.Seconds()), "worst-ms")
		})
	}
}
