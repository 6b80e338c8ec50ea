package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"aviion/cpu/m88k/asm"
	"aviion/internal/cputime"
	"aviion/internal/testenv"
)

// chain makes DEPTH processes, each of which holds FILES files open and waits for
// the next. It exits with the first error's number.
const chain = `
_start:	or	r15,r0,DEPTH
again:	.rept	FILES
	or.u	r2,r0,hi16(path)
	or	r2,r2,lo16(path)
	or	r3,r0,0
	or	r9,r0,32		; open
	tb0	0,r0,450
	br	exit
	.endr
	subu	r15,r15,1
	or	r2,r0,0
	bcnd	eq0,r15,exit
	or	r9,r0,11		; fork
	tb0	0,r0,450
	br	exit
	bcnd	eq0,r2,child
	or	r4,r0,0
	or	r9,r0,67		; waitpid
	tb0	0,r0,450
	br	exit
	extu	r2,r3,8<8>
exit:	or	r9,r0,9
	tb0	0,r0,450
child:	or	r14,r0,3+FILES
1:	subu	r14,r14,1
	cmp	r2,r14,3
	bb1	lt,r2,again
	or	r2,r0,r14
	or	r9,r0,7			; close
	tb0	0,r0,450
	br	exit
	br	1b
path:	.asciz	"/dev/null"`

// reserve touches one page of a bss that has SIZE bytes.
const reserve = `
_start:	or.u	r2,r0,hi16(_end-0x10000)
	st	r2,r2,0
	or	r2,r0,0
	or	r9,r0,9
	tb0	0,r0,450
	.bss
	.space	SIZE`

// functions is a source that has n of them, each with a variable.
func functions(n int) string {
	var text strings.Builder
	text.WriteString("_start:	or r2,r0,0\n or r9,r0,9\n tb0 0,r0,450\n")
	for i := range n {
		fmt.Fprintf(&text, "f%d: or.u r2,r0,hi16(v%[1]d)\n ld r2,r2,lo16(v%[1]d)\n bcnd eq0,r2,1f\n bsr f%d\n1: jmp r1\n .data\nv%[1]d: .word f%[1]d\n .text\n", i, i/2)
	}
	return text.String()
}

func fileOf(t testing.TB, data []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, data, 0o666))
	return path
}

func programOf(t testing.TB, source string, defines ...string) string {
	program, err := asm.Executable(asm.Options{Defines: defines}, asm.Text("t.s", source))
	check(t, err)
	return fileOf(t, program)
}

func chainOf(t testing.TB, depth, files int) string {
	return programOf(t, chain, fmt.Sprint("DEPTH=", depth), fmt.Sprint("FILES=", files))
}

func TestTheLimitsOfAGuest(t *testing.T) {
	t.Parallel()
	const eagain, enfile, emfile = 11, 23, 24
	for name, c := range map[string]struct {
		args   []string
		status int
	}{
		"256 processes":  {[]string{chainOf(t, 256, 0)}, 0},
		"257 processes":  {[]string{chainOf(t, 257, 0)}, eagain},
		"64 descriptors": {[]string{chainOf(t, 1, 64-3)}, 0},
		"65 descriptors": {[]string{chainOf(t, 1, 65-3)}, emfile},
		"4083 files":     {[]string{chainOf(t, 68, 60)}, 0},
		"4143 files":     {[]string{chainOf(t, 69, 60)}, enfile},
		"2 GiB reserved": {[]string{"--memory", "1M", "--swap", "0", programOf(t, reserve, "SIZE=2<<30")}, 0},
	} {
		cmd := exec.Command("aviion", append([]string{"run"}, c.args...)...)
		if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != c.status {
			t.Errorf("%s: %v, want status %d\n%s", name, cmd.ProcessState, c.status, out)
		}
	}
}

// cost runs a command in this process, and returns its CPU time and the bytes that it allocates.
func cost(b *testing.B, args []string) (time.Duration, uint64) {
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	check(b, err)
	defer func(stdout *os.File) { os.Stdout = stdout; null.Close() }(os.Stdout)
	os.Stdout = null
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	took := cputime.Of(func() {
		if status := execute(args); status != 0 {
			b.Errorf("%q: status %d", args, status)
		}
	})
	runtime.ReadMemStats(&after)
	return took, after.TotalAlloc - before.TotalAlloc
}

// BenchmarkTenTimesTheSize reports ratios, which are 10 or less for a cost in proportion.
func BenchmarkTenTimesTheSize(b *testing.B) {
	traceOf := func(instructions int) string {
		path := filepath.Join(b.TempDir(), "trace")
		_ = exec.Command("aviion", "run", "--trace", path, "--max-instructions", fmt.Sprint(instructions), testenv.Guest(b, "user/bench-calls")).Run()
		return path
	}
	for _, c := range []struct {
		name, command string
		usual         int
		file          func(n int) string
	}{
		{"assembler", "asm -o " + os.DevNull, 5000, func(n int) string { return fileOf(b, []byte(functions(n))) }},
		{"loader", "run", 5000, func(n int) string { return programOf(b, functions(n)) }},
		{"symbols", "disasm", 5000, func(n int) string { return programOf(b, functions(n)) }},
		{"trace show", "trace show --summary", 100_000, traceOf},
		{"trace verify", "trace verify", 100_000, traceOf},
		{"processes", "run", 25, func(n int) string { return chainOf(b, n, 1) }},
		{"open files", "run", 6, func(n int) string { return chainOf(b, 60, n) }},
		{"2 GiB reserved", "run", 200, func(n int) string { return programOf(b, reserve, fmt.Sprint("SIZE=1074000*", n)) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			usual, large := append(strings.Fields(c.command), c.file(c.usual)), append(strings.Fields(c.command), c.file(10*c.usual))
			for b.Loop() {
				took, allocated := cost(b, usual)
				tookLarge, allocatedLarge := cost(b, large)
				b.ReportMetric(float64(tookLarge)/float64(took), "times-the-CPU")
				b.ReportMetric(float64(allocatedLarge)/float64(allocated), "times-the-bytes")
				b.ReportMetric(tookLarge.Seconds()*1e3, "ms")
				b.ReportMetric(float64(allocatedLarge)/(1<<20), "MiB-allocated")
			}
		})
	}
}
