package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"aviion/internal/atomicfile"
	"aviion/internal/input"
)

// output is a file that a flag asks to have written, if path is not empty.
type output struct{ flag, path string }

// checkOutputs refuses now what would fail, or do harm, after a long run. Standard
// input counts among the inputs.
func checkOutputs(inputs []string, outputs ...output) error {
	stdin, _ := os.Stdin.Stat()
	for i, o := range outputs {
		old, _ := os.Stat(o.path)
		folder, _ := os.Stat(filepath.Dir(o.path))
		other := slices.IndexFunc(outputs[:i], func(other output) bool { return sameFile(o.path, other.path) })
		switch {
		case o.path == "":
		case old != nil && old.IsDir():
			return fmt.Errorf("%s %s: is a directory", o.flag, o.path)
		case old != nil && !old.Mode().IsRegular(): // a device or a pipe loses nothing
		case folder == nil || !folder.IsDir():
			return fmt.Errorf("%s %s: no such folder", o.flag, o.path)
		case os.SameFile(old, stdin) || slices.ContainsFunc(inputs, func(in string) bool { return sameFile(o.path, in) }):
			return fmt.Errorf("%s %s: %w", o.flag, o.path, errInputAndOutput)
		case other >= 0:
			return fmt.Errorf("%s %s: %s names the same file", o.flag, o.path, outputs[other].flag)
		}
	}
	return nil
}

var errInputAndOutput = errors.New("it is both an input and the output")

// sameFile also knows two names for a file that is yet to be made.
func sameFile(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	if first == nil && second == nil && a != "" && filepath.Base(a) == filepath.Base(b) {
		first, _ = os.Stat(filepath.Dir(a))
		second, _ = os.Stat(filepath.Dir(b))
	}
	return os.SameFile(first, second)
}

// writeFile replaces a file whole or not at all.
func writeFile(path string, data []byte, mode fs.FileMode) error {
	return input.Named(path, atomicfile.Write(path, data, mode))
}
