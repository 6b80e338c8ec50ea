// Package output writes every file that a command produces. It refuses a file that
// is an input or is read-only, and keeps the mode and owner of one that it replaces.
package output

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"aviion/internal/input"
)

// ErrInput is the error for an output that would replace an input.
var ErrInput = errors.New("it is both an input and the output")

// Writer writes files. Each of its errors starts with the file's name.
type Writer struct {
	// Inputs are the files in use. Files that the standard streams are redirected
	// to always count too.
	Inputs []string
}

// Protecting returns a Writer that has more inputs.
func (w Writer) Protecting(inputs ...string) Writer {
	return Writer{slices.Concat(w.Inputs, inputs)}
}

// InUse reports whether a file is one of the inputs, under any name.
func (w Writer) InUse(path string) bool {
	info, _ := os.Stat(path)
	return isOpenAs(info, os.Stdin) || slices.ContainsFunc(w.Inputs, func(in string) bool { return SameFile(path, in) })
}

// Target is a file that is going to be written. One with no Path is ignored.
type Target struct {
	Flag, Path string
	InPlace    bool // it will be written by Open, and not replaced
}

// Check refuses now what would fail, or do harm, at the end of a long run.
func (w Writer) Check(targets ...Target) error {
	for i, t := range targets {
		if t.Path == "" {
			continue
		}
		err := w.probe(t)
		other := slices.IndexFunc(targets[:i], func(other Target) bool { return SameFile(t.Path, other.Path) })
		if old, _ := os.Stat(t.Path); err == nil && other >= 0 && (old == nil || old.Mode().IsRegular()) {
			err = fmt.Errorf("%s names the same file", targets[other].Flag)
		}
		if err != nil {
			return input.Named(strings.TrimSpace(t.Flag+" "+t.Path), err)
		}
	}
	return nil
}

// probe finds whether a target can be written, and leaves it as it is.
func (w Writer) probe(t Target) error {
	old, err := w.permit(t.Path)
	if err != nil || old != nil && (t.InPlace || !old.Mode().IsRegular()) || standardStream(t.Path) != nil {
		return err
	}
	file, err := createBeside(resolve(t.Path), 0o600)
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

// permit applies the rules for every output. It returns the file that is there now, if any.
func (w Writer) permit(path string) (old fs.FileInfo, err error) {
	old, err = os.Stat(path)
	dir, _ := os.Stat(dirOf(resolve(path)))
	switch {
	case old != nil && old.IsDir():
		return nil, errors.New("is a directory")
	case old != nil && !old.Mode().IsRegular(): // a device or a pipe loses nothing
		return old, nil
	case old == nil && (dir == nil || !dir.IsDir()):
		return nil, errors.New("no such directory")
	case old == nil && !errors.Is(err, fs.ErrNotExist):
		return nil, err
	case w.InUse(path):
		return nil, ErrInput
	case old == nil || standardStream(path) != nil:
		return old, nil
	case isOpenAs(old, os.Stdout) || isOpenAs(old, os.Stderr):
		return nil, errors.New("standard output or standard error is redirected to it")
	case old.Mode()&0o222 == 0: // which the host would let its superuser write
		return nil, errors.New("the file is read-only")
	}
	// A rename asks only for the directory's permission, so ask for the file's here.
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	return old, file.Close()
}

func isOpenAs(info fs.FileInfo, stream *os.File) bool {
	open, _ := stream.Stat()
	return os.SameFile(info, open)
}

// standardStream returns the stream that a name such as /dev/stdout stands for, or nil.
// To open that name again would truncate a file that the shell appends to.
func standardStream(path string) *os.File {
	switch filepath.Clean(path) {
	case "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1":
		return os.Stdout
	case "/dev/stderr", "/dev/fd/2", "/proc/self/fd/2":
		return os.Stderr
	default:
		return nil
	}
}

// SameFile reports whether two paths name one file, which need not exist yet.
func SameFile(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	if first == nil && second == nil && a != "" && b != "" {
		a, b = resolve(a), resolve(b)
		first, _ = os.Stat(dirOf(a))
		second, _ = os.Stat(dirOf(b))
		return filepath.Base(a) == filepath.Base(b) && os.SameFile(first, second)
	}
	return os.SameFile(first, second)
}

// resolve follows symbolic links at the end of a path, even to a file that does not exist.
func resolve(path string) string {
	const maxLinks = 40
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = dirOf(path) + target
		}
		path = target
	}
	return path
}

// dirOf returns a path's directory, with a separator at its end. It does not clean
// the path, since "link/.." is not ".".
func dirOf(path string) string {
	if dir, _ := filepath.Split(path); dir != "" {
		return dir
	}
	return "." + string(filepath.Separator)
}
