package kernel_test

import (
	"fmt"
	"testing"

	"aviion/kernel"
)

// benchmarkLoop has a guest run a script's lines b.N times.
func benchmarkLoop(b *testing.B, setUp, body string) {
	r := newRig(b, fmt.Sprintf("%s\nn = %d\nuntil 0 {\n%s\nn = n+1\nasm bcnd ne0,r2,.+8\nasm br out\n}\nasm out:", setUp, -b.N, body),
		func(r *rig) { r.quiet, r.memory = true, 32<<20 })
	b.ReportAllocs()
	b.ResetTimer()
	if stop := r.Run(1 << 62); stop != (kernel.Stop{Reason: kernel.Exited}) || r.log.Len() > 0 {
		b.Fatalf("%+v %s", stop, &r.log)
	}
}

func BenchmarkSystemCall(b *testing.B) { benchmarkLoop(b, "", "getpid") }

func BenchmarkPipeRoundTrip(b *testing.B) {
	benchmarkLoop(b, "a b = pipe\nc d = pipe\nchild = fork {\nuntil 0 {\nread a buf 1\nwrite d buf 1\n}\n}", "write b buf 1\nread c buf 1 -> 1")
}

func BenchmarkForkExecExit(b *testing.B) {
	benchmarkLoop(b, "until argc {\nexit 7\n}", "child = fork {\nexecve \"/self\" 0 0\n}\nwaitpid child 0 0 -> child 0x700")
}
