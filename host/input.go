package host

import (
	"io"
	"os"
	"strings"
	"time"
)

// maxInput is the most that one call of Input returns.
const maxInput = 64 << 10

// source is standard input.
type source interface {
	// read returns the available input, without waiting.
	read(limit int) (data []byte, eof bool)
	// wait may return early, as it does after a wake.
	wait(timeout time.Duration, forInput bool) (ready bool)
	wake()
	close()
}

func newSource(in io.Reader) source {
	s := &reader{in: in, woken: make(chan struct{}, 1)}
	switch in := in.(type) {
	case nil:
		s.in, s.neverBlocks = strings.NewReader(""), true
	case *os.File:
		if info, err := in.Stat(); err != nil || info.Mode().IsRegular() {
			s.neverBlocks = true
		} else if polled := poll(in); polled != nil {
			return polled
		}
	case interface{ Len() int }: // text in memory
		s.neverBlocks = true
	}
	return s
}

// reader is a source that cannot be polled. Unless it never blocks,
// each read is made by a goroutine, which ends when that read returns.
type reader struct {
	in          io.Reader
	neverBlocks bool
	woken       chan struct{}
	reading     chan chunk // not nil while a goroutine reads
	buffered    chunk      // read, and not yet taken
}

type chunk struct {
	data []byte
	eof  bool
}

func readChunk(in io.Reader, limit int) chunk {
	data := make([]byte, limit)
	n, err := in.Read(data)
	// A journal may keep the bytes, so it should not have to keep the buffer.
	return chunk{append([]byte(nil), data[:n]...), err != nil}
}

func (r *reader) ready() bool { return len(r.buffered.data) > 0 || r.buffered.eof }

// start begins a read, unless one is under way or not needed.
func (r *reader) start(limit int) {
	if r.ready() || r.reading != nil {
		return
	}
	if r.neverBlocks {
		r.buffered = readChunk(r.in, limit)
		return
	}
	done := make(chan chunk, 1)
	r.reading = done
	go func() { done <- readChunk(r.in, limit) }()
}

func (r *reader) read(limit int) (data []byte, eof bool) {
	r.start(limit)
	select {
	case r.buffered = <-r.reading:
		r.reading = nil
	default:
	}
	if n := min(limit, len(r.buffered.data)); n > 0 {
		data, r.buffered.data = r.buffered.data[:n:n], r.buffered.data[n:]
		return data, false
	}
	return nil, r.buffered.eof && len(r.buffered.data) == 0
}

func (r *reader) wait(timeout time.Duration, forInput bool) bool {
	var arrival chan chunk
	if forInput {
		if r.neverBlocks || r.ready() {
			return true
		}
		r.start(1)
		arrival = r.reading
	}
	select {
	case r.buffered = <-arrival:
		r.reading = nil
	case <-r.woken:
	case <-time.After(timeout):
	}
	return forInput && r.ready()
}

func (r *reader) wake() {
	select {
	case r.woken <- struct{}{}:
	default:
	}
}

func (*reader) close() {}
