// Package pipe is pipes and FIFOs.
package pipe

import (
	"slices"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
)

// Size is what a pipe holds, and PIPE_BUF: a write of no more is never split.
const Size = 8192

// Table makes pipes, and finds the one behind each open FIFO.
type Table struct {
	waker wait.Waker           `state:"-"`
	fifos map[unix.Inode]*pipe `state:"fifos"`
}

// NewTable returns an empty one.
func NewTable(waker wait.Waker) *Table { return &Table{waker: waker, fifos: map[unix.Inode]*pipe{}} }

// Len returns how many FIFOs are open.
func (t *Table) Len() int { return len(t.fifos) }

type pipe struct {
	table       *Table     `state:"table"`
	data        []byte     `state:"data"`
	readers     int        `state:"readers"`
	writers     int        `state:"writers"`
	connections int        `state:"connections"` // opens that left it with both ends
	fifo        unix.Inode `state:"fifo"`        // 0 for a pipe with no name
}

// End is one open of a pipe.
type End struct {
	vfs.DefaultOps `state:"-"`

	pipe        *pipe `state:"pipe"`
	reads       bool  `state:"reads"`
	writes      bool  `state:"writes"`
	connections int   `state:"connections"` // the pipe's, before this end was opened
}

// New returns the two ends of a pipe with no name.
func (t *Table) New() (read, write *End) {
	p := &pipe{table: t}
	return p.open(0), p.open(unix.WriteOnly)
}

// OpenFIFO returns an end of a FIFO's pipe, which may be waiting for its peer.
func (t *Table) OpenFIFO(inode unix.Inode, flags unix.OpenFlags) (vfs.FileOps, error) {
	p := t.fifos[inode]
	if p == nil {
		p = &pipe{table: t, fifo: inode}
	}
	if !flags.Reads() && !flags.Blocks() && p.readers == 0 {
		return nil, unix.ENXIO
	}
	t.fifos[inode] = p
	p.wake()
	return p.open(flags), nil
}

func (p *pipe) wake() { p.table.waker.Wake(wait.Pipe) }

func (p *pipe) open(flags unix.OpenFlags) *End {
	end := &End{pipe: p, reads: flags.Reads(), writes: flags.Writes(), connections: p.connections}
	end.count(1)
	if p.readers > 0 && p.writers > 0 {
		p.connections++
	}
	return end
}

func (e *End) count(change int) {
	if e.reads {
		e.pipe.readers += change
	}
	if e.writes {
		e.pipe.writers += change
	}
}

// Connected reports whether the pipe has had both its ends since this one was opened.
func (e *End) Connected() bool { return e.connections != e.pipe.connections }

func (e *End) Read(io *vfs.IO, f *vfs.File) error {
	p := e.pipe
	if len(p.data) == 0 {
		if p.writers == 0 {
			return nil
		}
		return f.WouldBlock(wait.Pipe)
	}
	n := min(int(io.Remaining()), len(p.data))
	if _, err := io.CopyOut(p.data[:n]); err != nil {
		return err
	}
	io.Advance(n)
	if n == len(p.data) {
		p.data = p.data[:0] // the capacity is kept
	} else {
		p.data = p.data[n:]
	}
	f.Touch(false)
	p.wake()
	return nil
}

func (e *End) Write(io *vfs.IO, f *vfs.File) error {
	p := e.pipe
	if p.readers == 0 {
		return unix.EPIPE
	}
	n := min(int(io.Remaining()), Size-len(p.data))
	if n > 0 && (n == int(io.Remaining()) || io.Size() > Size) {
		held := len(p.data)
		data := slices.Grow(p.data, n)[:held+n]
		if _, err := io.CopyIn(data[held:]); err != nil {
			return err
		}
		p.data = data
		io.Advance(n)
		f.Touch(true)
		p.wake()
	}
	if io.Remaining() == 0 {
		return nil
	}
	return f.WouldBlock(wait.Pipe)
}

// Poll returns what the end is ready for.
func (e *End) Poll(unix.PollEvents) (ready unix.PollEvents, _ wait.Channel) {
	p := e.pipe
	if e.reads && len(p.data) > 0 {
		ready |= unix.PollIn
	}
	if e.writes && p.readers > 0 && len(p.data) < Size {
		ready |= unix.PollOut
	}
	if e.reads && p.writers == 0 && e.Connected() {
		ready |= unix.PollHangUp
	}
	if e.writes && p.readers == 0 {
		ready |= unix.PollError
	}
	return ready, wait.Pipe
}

// Buffered returns how many bytes the pipe holds.
func (e *End) Buffered() int { return len(e.pipe.data) }

// Stat gives those bytes as the size, as System V does.
func (e *End) Stat(f *vfs.File) (unix.Stat, error) {
	stat, err := e.DefaultOps.Stat(f)
	stat.Size = int64(e.Buffered())
	return stat, err
}

// Tell fails, as a pipe has no offset.
func (*End) Tell(*vfs.File) error { return unix.ESPIPE }

// Close discards a FIFO's data with its last end.
func (e *End) Close() {
	e.count(-1)
	if p := e.pipe; p.readers+p.writers == 0 {
		delete(p.table.fifos, p.fifo)
	}
	e.pipe.wake()
}
