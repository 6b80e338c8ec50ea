package cc

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
)

// refusal stops the front end, which has no other way to hear from its file system.
type refusal struct{ error }

// includes gives the front end its included files.
type includes struct{ files fs.FS }

func (i *includes) Open(name string) (fs.File, error) {
	if i.files == nil {
		return nil, fs.ErrNotExist
	}
	info, err := fs.Stat(i.files, name)
	if err != nil || !info.Mode().IsRegular() {
		return nil, fs.ErrNotExist
	}
	data, err := fs.ReadFile(i.files, name)
	if err != nil {
		panic(refusal{fmt.Errorf("%s:1:1: %w", name, err)})
	}
	return &openFile{bytes.NewReader(normalise(name, data)), info}, nil
}

type openFile struct {
	io.Reader
	info fs.FileInfo
}

func (f *openFile) Stat() (fs.FileInfo, error) { return f.info, nil }
func (*openFile) Close() error                 { return nil }

func normalise(_ string, source []byte) []byte {
	return bytes.ReplaceAll(bytes.TrimPrefix(source, []byte("\xef\xbb\xbf")), []byte("\r\n"), []byte("\n"))
}
