package output

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"io"
	"io/fs"
	"os"

	"aviion/internal/input"
)

// WriteFile replaces a file whole or not at all. The mode is for a new file.
func (w Writer) WriteFile(path string, data []byte, mode fs.FileMode) error {
	return w.Copy(path, bytes.NewReader(data), mode)
}

// Copy is WriteFile for a stream.
func (w Writer) Copy(path string, from io.Reader, mode fs.FileMode) error {
	file, err := w.Create(path, mode)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := io.Copy(file, from); err != nil {
		return input.Named(path, err)
	}
	return input.Named(path, file.Commit())
}

// Open truncates a file and writes it in place, so that what has been written
// survives a kill. The errors of the result do not name the file.
func (w Writer) Open(path string) (io.WriteCloser, error) {
	if _, err := w.permit(path); err != nil {
		return nil, input.Named(path, err)
	}
	if stream := standardStream(path); stream != nil {
		return keptOpen{stream}, nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	return file, input.Named(path, err)
}

type keptOpen struct{ io.Writer }

func (keptOpen) Close() error { return nil }

// File is the new contents of a file, which take its place at Commit. Its errors
// do not name the file.
type File struct {
	io.Writer
	closer    io.Closer
	temporary *os.File // nil for a device, a pipe or a standard stream, which is simply written
	target    string
}

// Create begins writing a file's new contents. Call Discard in any case.
func (w Writer) Create(path string, mode fs.FileMode) (*File, error) {
	old, err := w.permit(path)
	if err != nil {
		return nil, input.Named(path, err)
	}
	if standardStream(path) != nil || old != nil && !old.Mode().IsRegular() {
		stream, err := w.Open(path)
		return &File{Writer: stream, closer: stream}, err
	}
	if old != nil {
		mode = old.Mode().Perm()
	}
	target := resolve(path)
	file, err := createBeside(target, mode)
	if err != nil {
		return nil, input.Named(path, err)
	}
	if old != nil {
		copyOwner(file, old)
		_ = file.Chmod(mode) // in spite of the umask, if the file system has modes at all
	}
	return &File{file, file, file, target}, nil
}

func createBeside(path string, mode fs.FileMode) (*os.File, error) {
	return os.OpenFile(dirOf(path)+".aviion-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
}

// Commit puts what has been written in the place of the old contents.
func (f *File) Commit() error {
	if f.temporary == nil {
		return f.closer.Close()
	}
	if err := cmp.Or(f.temporary.Sync(), f.temporary.Close()); err != nil {
		return err
	}
	return os.Rename(f.temporary.Name(), f.target)
}

// Discard drops what has not been committed.
func (f *File) Discard() {
	f.closer.Close()
	if f.temporary != nil {
		os.Remove(f.temporary.Name())
	}
}
