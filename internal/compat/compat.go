// Package compat checks that what earlier releases wrote and offered still works.
// Only tests use it. testdata/README.md says how a release's samples are made.
package compat

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"aviion/internal/testenv"
)

var into = flag.String("into", "", "write a release's samples and lists in this `directory`")

// CheckList fails a test if a line is missing that the named list of any release has.
// With the flag -into, it writes the list instead.
func CheckList(t *testing.T, name string, lines []string) {
	t.Helper()
	if *into != "" {
		if err := os.WriteFile(filepath.Join(*into, name), []byte(strings.Join(lines, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	paths, err := filepath.Glob(filepath.Join(testenv.Root(t), "internal", "compat", "testdata", "*", name))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no release has a list %s: %v", name, err)
	}
	for _, path := range paths {
		stored, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(stored)) {
			if line := strings.TrimSpace(line); !slices.Contains(lines, line) {
				t.Errorf("release %s has %q, which is gone", filepath.Base(filepath.Dir(path)), line)
			}
		}
	}
}
