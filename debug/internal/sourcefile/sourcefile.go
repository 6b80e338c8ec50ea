// Package sourcefile finds and reads the source files that debug information names.
package sourcefile

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"aviion/internal/input"
)

const maxSize, tabWidth = 16 << 20, 8

// File is a source file.
type File struct {
	// Path is where it is on the host. It is empty for a file that is built in.
	Path string
	// Lines are safe to print, and have spaces for tabs. Line 1 is first.
	Lines []string
}

// Finder remembers the files that it has read.
type Finder struct {
	// BuiltIn, if not nil, is searched before the host.
	BuiltIn fs.FS

	directories []string
	found       map[string]result
}

type result struct {
	File
	err error
}

// AddDirectory adds a directory to the front of those that are searched.
func (f *Finder) AddDirectory(dir string) {
	f.directories, f.found = append([]string{dir}, f.directories...), nil
}

// Read returns the file that the compiler knew by a name.
func (f *Finder) Read(name string) (File, error) {
	r, searched := f.found[name]
	if !searched {
		r.File, r.err = f.search(name)
		if f.found == nil {
			f.found = map[string]result{}
		}
		f.found[name] = r
	}
	return r.File, r.err
}

func (f *Finder) search(name string) (File, error) {
	if f.BuiltIn != nil {
		if text, err := fs.ReadFile(f.BuiltIn, name); err == nil {
			return File{Lines: split(string(text))}, nil
		}
	}
	for _, path := range f.candidates(name) {
		// Reading a device or a pipe could block for ever.
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			text, err := input.ReadText(path, maxSize)
			if absolute, err := filepath.Abs(path); err == nil {
				path = absolute
			}
			return File{path, split(text)}, err
		}
	}
	return File{}, fmt.Errorf("the source file %s cannot be found; the directory command says where to look", input.Printable(name))
}

// candidates lists where a file may be. A tree of sources may have moved, so each
// directory is tried with ever shorter endings of the name.
func (f *Finder) candidates(name string) (paths []string) {
	parts := strings.Split(name, "/")
	for _, dir := range f.directories {
		for i := range parts {
			paths = append(paths, filepath.Join(dir, filepath.Join(parts[i:]...)))
		}
	}
	return append(paths, filepath.FromSlash(name), parts[len(parts)-1])
}

func split(text string) (lines []string) {
	for line := range strings.Lines(text) {
		lines = append(lines, ExpandTabs(strings.TrimRight(line, "\r\n\f")))
	}
	return lines
}

// ExpandTabs returns a line with spaces for its tabs, and safe to print.
func ExpandTabs(line string) string {
	var expanded []rune
	for i, part := range strings.Split(line, "\t") {
		if i > 0 {
			expanded = append(expanded, []rune(strings.Repeat(" ", tabWidth-len(expanded)%tabWidth))...)
		}
		expanded = append(expanded, []rune(input.Printable(part))...)
	}
	return string(expanded)
}
