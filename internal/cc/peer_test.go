package cc_test

import (
	"context"
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"aviion/internal/testenv"
)

var (
	csmithFirst = flag.Int("csmith-first", 1, "the first seed for Csmith")
	csmithSeeds = flag.Int("csmith-seeds", 6, "how many of Csmith's programs to compare with the host")
)

// onHost builds a program with the host's compiler, and returns what it prints.
func onHost(t *testing.T, args ...string) (output string, finished bool) {
	t.Helper()
	program := filepath.Join(t.TempDir(), "native")
	args = append([]string{"-w", "-std=gnu99", "-fsigned-char", "-ffp-contract=off", "-o", program}, args...)
	if text, err := exec.CommandContext(t.Context(), testenv.Program(t, "gcc"), args...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	text, err := exec.CommandContext(ctx, program).Output()
	if ctx.Err() == nil {
		check(t, err)
	}
	return string(text), err == nil
}

func printsAsOnHost(t *testing.T, args ...string) {
	t.Helper()
	want, finished := onHost(t, args...)
	if !finished {
		t.Skip("the program runs for too long on the host")
	} else if want == "" {
		t.Fatal("the program prints nothing")
	}
	for _, level := range []string{"-O0", "-O2", "-O2 -fPIC -dynamic"} {
		if got, _ := run(t, build(t, append(strings.Fields("-g "+level), args...)...)); got != want {
			t.Errorf("at %s it printed\n%s\nbut on the host\n%s", level, got, want)
		}
	}
}

func TestProgramsPrintAsOnTheHost(t *testing.T) {
	sources, err := filepath.Glob("testdata/portable/*.c")
	check(t, err)
	for _, source := range sources {
		t.Run(filepath.Base(source), func(t *testing.T) {
			t.Parallel()
			printsAsOnHost(t, source)
		})
	}
}

func TestCsmithProgramsGiveTheHostsChecksum(t *testing.T) {
	csmith := testenv.Program(t, "csmith")
	// The host's long is wider, so constants lose a suffix of one L. Unions would show the
	// byte order, and a pointer into a packed structure traps on the 88100.
	long := regexp.MustCompile(`\b(\d[\dA-Fx]*U?)L\b`)
	for seed := *csmithFirst; seed < *csmithFirst+*csmithSeeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			generate := exec.CommandContext(t.Context(), csmith, "--seed", strconv.Itoa(seed), "--no-unions", "--no-packed-struct", "--max-funcs", "5")
			generate.Dir = t.TempDir() // it leaves a file there
			source, err := generate.Output()
			check(t, err)
			headers := filepath.Join(filepath.Dir(csmith), "..", "include", "csmith")
			printsAsOnHost(t, "-I", headers, writeFile(t, generate.Dir, "random.c", long.ReplaceAllString(string(source), "$1")))
		})
	}
}
