package trace

import (
	"cmp"
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// output compresses and writes one buffer while the machine fills the next. Its
// goroutine ends in close.
type output struct {
	full  chan text
	empty chan written
	err   error // the first
	end   func() error
}

type written struct {
	buffer text
	err    error
}

// compressor is a compressing writer. After Flush, a reader can decode all that
// was written.
type compressor interface {
	io.WriteCloser
	Flush() error
}

type uncompressed struct{ io.Writer }

func (uncompressed) Flush() error { return nil }
func (uncompressed) Close() error { return nil }

func compressorFor(name string, w io.Writer) (compressor, error) {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".zst":
		return zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	case ".gz":
		return gzip.NewWriterLevel(w, gzip.BestSpeed)
	default:
		return uncompressed{w}, nil
	}
}

func newOutput(name string, file io.WriteCloser) (*output, error) {
	w, err := compressorFor(name, file)
	if err != nil {
		return nil, cmp.Or(err, file.Close())
	}
	const spare = 3
	o := &output{full: make(chan text, spare+1), empty: make(chan written, spare+1)}
	o.end = func() error { return cmp.Or(w.Close(), file.Close()) }
	for range spare {
		o.empty <- written{}
	}
	go func() {
		defer close(o.empty)
		var err error
		for buffer := range o.full {
			if err == nil { // a trace must have no gap
				_, err = w.Write(buffer)
				err = cmp.Or(err, w.Flush())
			}
			o.empty <- written{buffer[:0], err}
		}
	}()
	return o, nil
}

// swap takes a buffer to write, and returns an empty one.
func (o *output) swap(buffer text) text {
	o.full <- buffer
	w := <-o.empty
	o.err = cmp.Or(o.err, w.err)
	return w.buffer
}

func (o *output) close() error {
	close(o.full)
	for w := range o.empty {
		o.err = cmp.Or(o.err, w.err)
	}
	return cmp.Or(o.err, o.end())
}
