package trace

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"aviion/internal/cputime"
	"aviion/internal/testenv"
)

// recordFile returns how long it takes to write the start of a full trace.
func recordFile(b *testing.B, path, guest string, instructions uint64) time.Duration {
	started := time.Now()
	r := must(Create(path, bareGuest(b, guest), Options{}))
	defer r.Machine.Close()
	r.Run(instructions)
	if r.Close() != nil || r.Machine.Clock.Instructions() != instructions {
		b.Fatal("the trace is short")
	}
	return time.Since(started)
}

func BenchmarkRecord(b *testing.B) {
	const instructions = 5_000_000
	for _, guest := range []string{"bench-integer", "bench-memory", "bench-calls"} {
		for _, name := range []string{"plain", "t.zst", "t.gz"} {
			b.Run(guest+"/"+name, func(b *testing.B) {
				var total time.Duration
				used := cputime.Now()
				for b.Loop() {
					path := filepath.Join(b.TempDir(), name)
					total += recordFile(b, path, guest, instructions)
					b.ReportMetric(float64(must(os.Stat(path)).Size())/instructions, "bytes/instruction")
					os.Remove(path)
				}
				b.ReportMetric(float64(b.N)*instructions/1e6/total.Seconds(), "Minstructions/s")
				b.ReportMetric(float64(cputime.Now()-used)/float64(b.N*instructions), "CPU-ns/instruction")
			})
		}
	}
}

// BenchmarkAgainstGXemul has both write the same instructions to a file. It sets our
// elapsed time against GXemul's CPU time, which needs an idle host, and also the CPU
// time of all our threads, which does not.
func BenchmarkAgainstGXemul(b *testing.B) {
	var ours, ourCPU, theirs time.Duration
	for b.Loop() {
		path := filepath.Join(b.TempDir(), "log")
		file := must(os.Create(path))
		state := runGXemul(b, file, 100<<20, "-i", testenv.Guest(b, "bare/bench-integer"))
		file.Close()
		theirs += state.UserTime() + state.SystemTime()

		log := must(Open(path))
		for must(log.Next()) != nil { //nolint:revive // only its length is wanted
		}
		log.Close()
		os.Remove(path)
		ourCPU += cputime.Of(func() { ours += recordFile(b, path, "bench-integer", log.End().Count) })
		os.Remove(path)
	}
	b.ReportMetric(theirs.Seconds()/ours.Seconds(), "times-as-fast")
	b.ReportMetric(theirs.Seconds()/ourCPU.Seconds(), "times-less-CPU")
}

// endless is a trace of any length that takes no memory. It notes the greatest
// heap that its reader needs.
type endless struct {
	left, lines int
	peak        *uint64
}

func (e *endless) Read(p []byte) (n int, _ error) {
	for ; e.left > 0 && len(p)-n > 200; e.left, e.lines = e.left-1, e.lines+1 {
		n += copy(p[n:], fmt.Sprintf("%d 2 insn 0x00010484 0x67ff0060 user 0x00005484 patc r31=0x%08x ; main: subu r31,r31,0x60\n", e.lines, 1<<31+e.lines))
		if e.lines%50_000 == 1000 {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			*e.peak = max(*e.peak, stats.HeapAlloc)
		}
	}
	if e.left == 0 {
		return n, io.EOF
	}
	return n, nil
}

func BenchmarkDiffMemory(b *testing.B) {
	peak := func(lines int) (peak uint64) {
		open := func() *Reader {
			body := bufio.NewReaderSize(&endless{left: lines, peak: &peak}, 1<<16)
			return must(NewReader("", io.MultiReader(strings.NewReader(magic+"1\n#: events all\n#: start 0\n"), body)))
		}
		wantEqual(b, must(Diff(open(), open(), Comparison{Context: 8})))
		return peak
	}
	for b.Loop() {
		short, long := peak(200_000), peak(2_000_000)
		b.ReportMetric(float64(long)/float64(short), "memory-at-10x")
		b.ReportMetric(float64(long)/1024, "KiB")
	}
}
