// Package input reads files as people really have them: compressed whatever
// their names, in any common text encoding, with numbers in any common spelling.
// An archive, or anything else that it cannot unpack, is refused with advice.
// Every error names the file.
package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/klauspost/compress/zstd"

	"aviion/internal/filetype"
	"aviion/internal/hugepage"
)

// ReadFile returns a file's contents, decompressed. It refuses more than limit bytes.
func ReadFile(path string, limit int) ([]byte, error) {
	data, err := ReadStored(path, limit)
	if err != nil {
		return nil, err
	}
	return Decompress(path, data, limit)
}

// ReadMarked is like ReadFile, for a format that starts with a magic string,
// mark. If the file does not start with it, ReadMarked returns only the file's
// start, which is enough to identify it.
func ReadMarked(path, mark string, limit int) ([]byte, error) {
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	head, r := peek(file)
	if !bytes.HasPrefix(head, []byte(mark)) {
		return io.ReadAll(io.LimitReader(r, filetype.HeadSize))
	}
	return readAll(path, r, 0, limit)
}

// ReadStored is like ReadFile, but does not decompress.
func ReadStored(path string, limit int) ([]byte, error) {
	file, size, err := openFile(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if size > int64(limit) {
		return nil, tooLarge(path, limit)
	}
	return readAll(path, &stream{name: path, reader: file}, int(size), limit)
}

// Decompress returns data decompressed, or else data itself. It refuses more
// than limit bytes.
func Decompress(name string, data []byte, limit int) ([]byte, error) {
	if t := filetype.Identify(data); !canUnpack(t) {
		if t.Wrapped() {
			return nil, Named(name, &filetype.WrappedError{Type: t})
		} else if len(data) > limit {
			return nil, tooLarge(name, limit)
		}
		return data, nil
	}
	s, err := newStream(name, bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	defer s.Close()
	return readAll(name, s, len(data), limit)
}

// readAll starts with room for the expected size, which saves copying.
func readAll(name string, r io.Reader, expected, limit int) ([]byte, error) {
	data := bytes.NewBuffer(hugepage.Make[byte](expected + bytes.MinRead)[:0])
	if _, err := data.ReadFrom(io.LimitReader(r, int64(limit)+1)); err != nil {
		return nil, err
	} else if data.Len() > limit {
		return nil, tooLarge(name, limit)
	}
	return data.Bytes(), nil
}

func tooLarge(name string, limit int) error {
	return fmt.Errorf("%s: larger than the limit of %s", name, Size(limit))
}

// Open opens a file as a stream of its decompressed contents.
func Open(path string) (io.ReadCloser, error) {
	file, _, err := openFile(path)
	if err != nil {
		return nil, err
	}
	s, err := newStream(path, file)
	if err != nil {
		file.Close()
		return nil, err
	}
	s.closers = append(s.closers, file)
	return s, nil
}

func openFile(path string) (_ *os.File, size int64, _ error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, 0, Named(path, err)
	}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = errors.New("is a directory")
	}
	if err != nil {
		file.Close()
		return nil, 0, Named(path, err)
	}
	return file, info.Size(), nil
}

// NewReader returns r's decompressed contents. Closing the result leaves r open.
func NewReader(name string, r io.Reader) (io.ReadCloser, error) {
	s, err := newStream(name, r)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Named returns a file operation's error, if there is one, as "name: cause".
func Named(name string, err error) error {
	if err == nil {
		return nil
	} else if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

type stream struct {
	name    string
	method  string // of compression, if any
	reader  io.Reader
	closers []io.Closer
}

func newStream(name string, r io.Reader) (*stream, error) {
	head, r := peek(r)
	s, t := &stream{name: name, reader: r}, filetype.Identify(head)
	if canUnpack(t) {
		if err := s.unpack(t.Name); err != nil {
			return nil, s.explain(err)
		}
		head, s.reader = peek(s.reader)
		t = filetype.Identify(head)
		t.Description += ", inside a " + s.method + " file"
	}
	if t.Wrapped() && !canUnpack(t) {
		s.Close()
		return nil, Named(name, &filetype.WrappedError{Type: t})
	}
	return s, nil
}

// peek returns as much of r as identifies a file, and a reader of all of r. An
// error is deferred until that reader comes to it.
func peek(r io.Reader) (head []byte, all io.Reader) {
	buffered := bufio.NewReaderSize(r, filetype.HeadSize)
	head, err := buffered.Peek(filetype.HeadSize)
	if err != nil {
		return head, io.MultiReader(bytes.NewReader(head), failing{err})
	}
	return head, buffered
}

func (s *stream) unpack(method string) error {
	source := bufio.NewReader(s.reader)
	s.method = method
	if method == filetype.Gzip {
		members := &gzipMembers{source: source}
		s.reader = members
		return members.next()
	}
	decoder, err := zstd.NewReader(&zstdFrames{source: source}, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
	if err == nil {
		s.reader, s.closers = decoder, []io.Closer{decoder.IOReadCloser()}
	}
	return err
}

func (s *stream) Read(p []byte) (int, error) {
	n, err := s.reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = s.explain(err)
	}
	return n, err
}

func (s *stream) explain(err error) error {
	switch {
	case s.method == "":
		return Named(s.name, err)
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return fmt.Errorf("%s: the %s data is truncated: %w", s.name, s.method, io.ErrUnexpectedEOF)
	default:
		return fmt.Errorf("%s: the %s data is damaged: %w", s.name, s.method, err)
	}
}

func (s *stream) Close() (err error) {
	for _, c := range s.closers {
		err = errors.Join(err, c.Close())
	}
	return err
}
