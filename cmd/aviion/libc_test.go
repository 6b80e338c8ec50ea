package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"aviion/guest"
)

// outputOf runs the command, and returns all that it printed.
func outputOf(t *testing.T, args ...string) string {
	t.Helper()
	output, err := exec.Command("aviion", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("aviion %s: %v\n%s", strings.Join(args, " "), err, output)
	}
	return string(output)
}

// buildLibraryTest compiles a program in testdata/libc, into a directory of its own.
func buildLibraryTest(t *testing.T, name string, flags ...string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), name)
	outputOf(t, append([]string{"cc", "-O2", "-o", program, filepath.Join("testdata", "libc", name+".c")}, flags...)...)
	return program
}

func TestCLibrary(t *testing.T) {
	t.Parallel()
	for system, names := range map[string]string{
		"dgux":     "dates layout math memory numbers old patterns posix ptys sockets streams strings sysv utilities",
		"cxux":     "memory posix",
		"domainos": "memory posix",
	} {
		for name := range strings.FieldsSeq(names) {
			t.Run(system+"/"+name, func(t *testing.T) {
				t.Parallel()
				program := buildLibraryTest(t, name, "--os", system)
				got := outputOf(t, "run", "--os", system, "--root", filepath.Dir(program), "--max-instructions", "2000000000", program)
				if got != "ok\n" {
					t.Error(got)
				}
			})
		}
	}
}

func TestStrictProgramsMayUseOtherNames(t *testing.T) {
	t.Parallel()
	if got := outputOf(t, "run", buildLibraryTest(t, "strict", "-ansi")); got != "ok\n" {
		t.Error(got)
	}
}

func TestCLibraryWithoutAKernel(t *testing.T) {
	t.Parallel()
	const want = "111 100000001400000004 ab  |0xff\n"
	if got := outputOf(t, "run", "--driver", buildLibraryTest(t, "freestanding", "--driver")); got != want {
		t.Errorf("the driver printed %q", got)
	}
	if got := outputOf(t, "boot", "--machine", "testm88k", buildLibraryTest(t, "freestanding", "--bare")); got != "1.414 1 1 "+want {
		t.Errorf("the bare program printed %q", got)
	}
}

func TestEachHeaderCompilesAloneAndWithTheRest(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	source := func(name, text string) string {
		path := filepath.Join(dir, strings.ReplaceAll(name, "/", "-")+".c")
		check(t, os.WriteFile(path, []byte(text+"int main(void);\n"), 0o666))
		return path
	}
	var sources, all []string
	check(t, fs.WalkDir(guest.Files(), "include", func(path string, _ fs.DirEntry, err error) error {
		if name := strings.TrimPrefix(path, "include/"); strings.HasSuffix(name, ".h") {
			line := "#include <" + name + ">\n"
			sources = append(sources, source(name, line))
			if name != "cxux.h" && name != "domainos.h" {
				all = append(all, line)
			}
		}
		return err
	}))
	sources = append(sources, source("all", strings.Join(all, "")))
	for _, standard := range []string{"-std=gnu99", "-ansi"} {
		if got := outputOf(t, append([]string{"cc", "-fsyntax-only", standard}, sources...)...); got != "" {
			t.Errorf("with %s: %s", standard, got)
		}
	}
}
