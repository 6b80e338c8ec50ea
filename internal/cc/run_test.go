package cc_test

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"aviion/internal/toolchain"
	"aviion/kernel"
	"aviion/machine"
)

var levels = []string{"-O0", "-O2"}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeFile returns the name of a new file in a directory.
func writeFile(t testing.TB, dir, name, text string) string {
	t.Helper()
	name = filepath.Join(dir, name)
	check(t, os.MkdirAll(filepath.Dir(name), 0o755))
	check(t, os.WriteFile(name, []byte(text), 0o644))
	return name
}

// build runs aviion cc, and returns the name of what it made.
func build(t testing.TB, args ...string) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "a.out")
	command, err := toolchain.Parse(append(args, "-o", name))
	check(t, err)
	check(t, command.Run(nil, io.Discard, io.Discard))
	return name
}

// run returns what a program prints, and how many instructions it takes. It must exit with 0.
func run(t testing.TB, program string) (output string, instructions uint64) {
	t.Helper()
	var printed, reports bytes.Buffer
	config := machine.Config{System: machine.Hosted{Config: kernel.Config{Program: program, Args: []string{program}, Builtins: true}}}
	config.Host.Stdout, config.Host.Stderr = &printed, &reports
	m, err := machine.New(config)
	check(t, err)
	defer m.Close()
	if stop := m.Run(20e9); stop != (machine.Stop{Reason: machine.Exited}) {
		t.Errorf("stopped with %+v after printing:\n%s%s", stop, &printed, &reports)
	}
	return printed.String(), m.Clock.Instructions()
}
