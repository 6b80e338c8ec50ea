package cc_test

import (
	"debug/elf"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"aviion/internal/testenv"
)

func TestSelfCheckingPrograms(t *testing.T) {
	sources, err := filepath.Glob("testdata/m88k/*.c")
	check(t, err)
	for _, source := range sources {
		for _, level := range levels {
			t.Run(filepath.Base(source)+level, func(t *testing.T) { run(t, build(t, level, source)) })
		}
	}
}

func readFile(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	check(t, err)
	return string(data)
}

// gccProgram returns a program that GCC built as assembly language that links at the same
// addresses, with "gcc_" before each name. The diverted functions branch to ours.
func gccProgram(t *testing.T, name string, diverted []string) (text string, flags []string) {
	t.Helper()
	f, err := elf.Open(name)
	check(t, err)
	defer f.Close()
	symbols, err := f.Symbols()
	check(t, err)
	var out strings.Builder
	for i, section := range []string{"text", "data"} {
		segment := f.Progs[i]
		data := make([]byte, segment.Memsz+3)
		_, err := io.ReadFull(segment.Open(), data[:segment.Filesz])
		check(t, err)
		flags = append(flags, fmt.Sprintf("-T%s=%x", section, segment.Vaddr))
		fmt.Fprintf(&out, ".%s\n", section)
		for at := uint64(0); at < segment.Memsz; at += 4 {
			word := fmt.Sprintf(".long %#x", data[at:at+4])
			for _, s := range symbols {
				if s.Value == segment.Vaddr+at && elf.ST_TYPE(s.Info) == elf.STT_FUNC {
					fmt.Fprintf(&out, ".globl gcc_%s\ngcc_%[1]s:\n", s.Name)
					if slices.Contains(diverted, s.Name) {
						word = "br " + s.Name
					}
				}
			}
			out.WriteString(word + "\n")
		}
	}
	return out.String(), flags
}

// These take twelve arguments, a structure, and a variable number.
func TestCallsToAndFromGCCsCode(t *testing.T) {
	crossing, dir := []string{"twelve", "move", "say"}, t.TempDir()
	var ours []string
	for _, source := range []string{"src/control.c", "rt/rt.c"} {
		ours = append(ours, readFile(t, build(t, "-S", "-O2", "-mabi=openbsd", "-I", testenv.Guest(t, "rt"), testenv.Guest(t, source))))
	}
	for caller, divertedInGCC := range map[string][]string{"GCC": crossing, "ours": {"main"}} {
		t.Run(caller, func(t *testing.T) {
			theirs, args := gccProgram(t, testenv.Guest(t, "user/control"), divertedInGCC)
			args = append(args, "-nostdlib", "-e", "0x10200", writeFile(t, dir, "gcc.s", theirs), testenv.Guest(t, "rt/start-user.s"))
			for i, text := range ours {
				for _, name := range crossing {
					if caller == "ours" {
						text = strings.Replace(text, "\n"+name+":\n", "\n"+name+":\n\tbr gcc_"+name+"\n", 1)
					}
				}
				args = append(args, writeFile(t, dir, fmt.Sprint(i, ".s"), text))
			}
			if got, _ := run(t, build(t, args...)); got != readFile(t, testenv.Guest(t, "expected/control.txt")) {
				t.Errorf("it printed\n%s", got)
			}
		})
	}
}

// BenchmarkInstructionsAgainstGCC gives the geometric mean, over the bench-* guests, of our instructions over GCC's.
func BenchmarkInstructionsAgainstGCC(b *testing.B) {
	sources, err := filepath.Glob(testenv.Guest(b, "src/bench-*.c"))
	check(b, err)
	product, rt := 1.0, testenv.Guest(b, "rt")
	for _, source := range sources {
		name := strings.TrimSuffix(filepath.Base(source), ".c")
		want, theirs := run(b, testenv.Guest(b, "user/"+name))
		got, ours := run(b, build(b, "-O2", "-nostdlib", "-I", rt, rt+"/start-user.s", source, rt+"/rt.c", rt+"/wide.c"))
		if got != want {
			b.Fatalf("%s printed %q", name, got)
		}
		product *= float64(ours) / float64(theirs)
	}
	b.ReportMetric(math.Pow(product, 1/float64(len(sources))), "ours/gcc")
}
