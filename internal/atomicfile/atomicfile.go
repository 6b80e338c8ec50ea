// Package atomicfile replaces a file so that it has all its new contents or all
// its old, whatever becomes of the program or the disk.
package atomicfile

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces a file, or makes it. A device or a pipe is simply written.
func Write(path string, data []byte, mode fs.FileMode) error {
	return Copy(path, bytes.NewReader(data), mode)
}

// Copy is Write for a stream.
func Copy(path string, from io.Reader, mode fs.FileMode) error {
	file, err := Create(path, mode)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := io.Copy(file, from); err != nil {
		return err
	}
	return file.Commit()
}

// File is new contents in the making.
type File struct {
	file   *os.File
	target string // empty if file is a device or a pipe
}

// Create starts on a file's new contents. Call Discard in any case.
func Create(path string, mode fs.FileMode) (*File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		return &File{file: file}, err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	file, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".aviion-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	return &File{file, path}, err
}

func (f *File) Write(data []byte) (int, error) { return f.file.Write(data) }

// Commit puts what has been written in the place of the old contents.
func (f *File) Commit() error {
	if f.target == "" {
		return f.file.Close()
	}
	if err := cmp.Or(f.file.Sync(), f.file.Close()); err != nil {
		return err
	}
	return os.Rename(f.file.Name(), f.target)
}

// Discard drops what has not been committed.
func (f *File) Discard() {
	if f.file.Close(); f.target != "" {
		os.Remove(f.file.Name())
	}
}
