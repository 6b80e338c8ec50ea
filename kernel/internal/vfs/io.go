package vfs

import (
	"errors"

	"aviion/addr"
	"aviion/clock"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
	"aviion/kernel/vm"
)

// ChunkSize is the most that is copied at once, however much a program asks for.
const ChunkSize = 64 << 10

// ErrFileSizeLimit is the EFBIG that comes with SIGXFSZ.
var ErrFileSizeLimit = errors.Join(unix.EFBIG)

// Caller is what a file needs to know of the process that uses it.
type Caller struct {
	PID   int
	Space *vm.Space
	Call  *wait.Call
	Now   clock.Ticks
	// FileSizeLimit is RLIMIT_FSIZE.
	FileSizeLimit int64
}

// Vector is a buffer in the caller's memory.
type Vector struct {
	Address addr.Logical
	Size    uint32
}

// IO is one read or write, like BSD's uio. Call.Moved is how far into its vectors it has got.
type IO struct {
	Caller
	Vectors []Vector
}

// Size returns the bytes in all the vectors.
func (io *IO) Size() (size uint32) {
	for _, v := range io.Vectors {
		size += v.Size
	}
	return size
}

// Remaining returns the bytes that have yet to move.
func (io *IO) Remaining() uint32 { return max(io.Size(), io.Call.Moved) - io.Call.Moved }

// Advance counts bytes as moved.
func (io *IO) Advance(bytes int) { io.Call.Moved += uint32(bytes) }

// Next returns what is left of the present vector. It is empty at the end.
func (io *IO) Next() Vector { return io.from(io.Call.Moved) }

func (io *IO) from(offset uint32) Vector {
	for _, v := range io.Vectors {
		if offset < v.Size {
			return Vector{v.Address + addr.Logical(offset), v.Size - offset}
		}
		offset -= v.Size
	}
	return Vector{}
}

// CopyIn fills data from the vectors, and does not advance. It returns how many bytes came before any fault.
func (io *IO) CopyIn(data []byte) (int, error) { return io.copy(data, (*vm.Space).CopyIn) }

// CopyOut is CopyIn the other way.
func (io *IO) CopyOut(data []byte) (int, error) { return io.copy(data, (*vm.Space).CopyOut) }

func (io *IO) copy(data []byte, move func(*vm.Space, addr.Logical, []byte) (int, error)) (done int, err error) {
	for done < len(data) && err == nil {
		v := io.from(io.Call.Moved + uint32(done))
		if v.Size == 0 {
			return done, unix.EFAULT
		}
		var n int
		n, err = move(io.Space, v.Address, data[done:done+min(len(data)-done, int(v.Size))])
		done += n
	}
	return done, err
}

// Deliver is CopyOut, and then Advance by what was copied.
func (io *IO) Deliver(data []byte) (int, error) {
	n, err := io.CopyOut(data)
	io.Advance(n)
	return n, err
}

// ReadAt reads from a file's offset on, a chunk at a time, until the source falls short.
func (io *IO) ReadAt(f *File, source func(data []byte, offset int64) (int, error)) error {
	for {
		data := make([]byte, min(int64(io.Next().Size), ChunkSize, MaxOffset-f.Offset))
		if len(data) == 0 {
			return nil
		}
		n, err := source(data, f.Offset)
		if err != nil {
			return err
		}
		n, err = io.Deliver(data[:n])
		f.Offset += int64(n)
		if err != nil || n < len(data) {
			return err
		}
	}
}

// WriteAt writes at an offset, a chunk at a time, as far as the limit on a file's size
// allows. It leaves the file's own offset after what it has written.
func (io *IO) WriteAt(f *File, offset int64, sink func(data []byte, offset int64) error) error {
	for io.Remaining() > 0 {
		room := min(io.FileSizeLimit, MaxOffset) - offset
		if room <= 0 && io.FileSizeLimit < MaxOffset {
			return ErrFileSizeLimit
		} else if room <= 0 {
			return unix.EFBIG
		}
		data := make([]byte, min(int64(io.Next().Size), ChunkSize, room))
		if _, err := io.CopyIn(data); err != nil {
			return err
		}
		if err := sink(data, offset); err != nil {
			return err
		}
		io.Advance(len(data))
		offset += int64(len(data))
		f.Offset = offset
	}
	return nil
}
