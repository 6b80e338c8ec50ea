package console

import (
	"cmp"

	"aviion/addr"
	"aviion/host"
	"aviion/kernel/internal/tty"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
)

// Stream is a standard stream, or /dev/tty. Any of them reads standard input.
type Stream struct {
	vfs.DefaultOps `state:"-"`

	console *Console    `state:"console"`
	stream  host.Stream `state:"stream"`
	// inode is that of the regular file that it was last found to be redirected to, or 0.
	inode unix.Inode `state:"inode"`
}

// Stream returns one of the host's streams. host.Screen is /dev/tty.
func (c *Console) Stream(stream host.Stream) *Stream { return &Stream{console: c, stream: stream} }

// IsTerminal reports whether the stream is the terminal.
func (s *Stream) IsTerminal() bool { return s.console.isTerminal(s.stream) }

// Open opens /dev/tty, for a process that has a controlling terminal.
func (s *Stream) Open(c *vfs.Caller, _ unix.OpenFlags) (vfs.FileOps, error) {
	if !s.console.terminal.Controls(c.PID) {
		return nil, unix.ENXIO
	}
	return s, nil
}

// Terminal returns the line discipline, or fails with ENOTTY.
func (s *Stream) Terminal() (*tty.Terminal, error) {
	if !s.IsTerminal() {
		return nil, unix.ENOTTY
	}
	return &s.console.terminal, nil
}

// Activate puts the line discipline to work, for a program that sets its modes.
func (s *Stream) Activate() { s.console.makeRaw() }

// WindowSize returns what a program has set, or else the size of the host's window.
func (s *Stream) WindowSize() tty.Size {
	set, window := s.console.terminal.Size(), s.console.config.Host.Terminal()
	return tty.Size{Rows: cmp.Or(set.Rows, window.Rows), Columns: cmp.Or(set.Columns, window.Columns)}
}

func (s *Stream) Read(io *vfs.IO, f *vfs.File) error {
	c := s.console
	if c.Streams().Stdin {
		if _, err := writableSize(io); err != nil {
			return err
		}
		if err := c.terminal.MayRead(io.PID); err != nil {
			return err
		}
		c.makeRaw()
		c.readKeyboard()
		return c.terminal.Read(io, f, c.ended)
	}
	// Only the first bytes are waited for, and only a regular file gives more than a chunk to one vector.
	regular := false
	if io.Next().Size > vfs.ChunkSize || s.inode != 0 || c.ended || c.aheadChanged != 0 {
		var stat unix.Stat
		stat, regular = s.redirection(f)
		if regular && c.isStale(stat, f.Offset) {
			if err := s.SeekTo(f, f.Offset); err != nil {
				return err
			}
		}
		c.aheadChanged = 0
	}
	for {
		asked := io.Next().Size
		n, err := s.readChunk(io, f)
		if err != nil || io.Remaining() == 0 || n < asked && (!regular || n < vfs.ChunkSize) {
			return err
		}
		if ready, _ := s.Poll(unix.PollIn); n == asked && ready&unix.PollIn == 0 {
			return nil
		}
	}
}

// writableSize returns how much may be read into the next vector. Input cannot be put
// back, so the buffer is checked first.
func writableSize(io *vfs.IO) (uint32, error) {
	v := io.Next()
	for _, size := range [...]uint32{min(v.Size, vfs.ChunkSize), min(v.Size, addr.PageSize-v.Address.Offset())} {
		if io.Space.Accessible(v.Address, size, true) {
			return size, nil
		}
	}
	return 0, unix.EFAULT
}

func (s *Stream) readChunk(io *vfs.IO, f *vfs.File) (uint32, error) {
	c := s.console
	size, err := writableSize(io)
	if err != nil {
		return 0, err
	}
	c.readAhead(int(size), !io.Call.Retried && f.Flags.Blocks())
	if len(c.ahead) == 0 && !c.ended {
		return 0, f.WouldBlock(wait.Input)
	}
	data := c.ahead[:min(int(size), len(c.ahead))]
	if s.inode != 0 {
		data = append([]byte(nil), data...) // a journal may hold the original
		c.config.Files.DidRead(s.inode, f.Offset, data)
	}
	n, err := io.Deliver(data)
	c.ahead = c.ahead[n:]
	if s.inode != 0 {
		f.Offset += int64(n)
	}
	return uint32(n), err
}

func (s *Stream) Write(io *vfs.IO, f *vfs.File) error {
	c := s.console
	if s.IsTerminal() {
		if c.terminal.Stopped() {
			return f.WouldBlock(wait.Output)
		}
		if err := c.terminal.MayWrite(io.PID); err != nil {
			return err
		}
	}
	// To keep traces free of the host's set-up, it is asked for a redirection only if that could matter.
	if io.FileSizeLimit < vfs.MaxOffset || f.Flags&unix.Append != 0 || s.inode != 0 {
		if stat, regular := s.redirection(f); regular {
			return s.writeFile(io, f, stat)
		}
	}
	for io.Remaining() > 0 {
		text := make([]byte, min(io.Next().Size, vfs.ChunkSize))
		if _, err := io.CopyIn(text); err != nil {
			return err
		}
		if err := c.Print(s.stream, text); err != nil {
			return err
		}
		io.Advance(len(text))
	}
	return nil
}

// Poll reads ahead if it must, to know whether there is input.
func (s *Stream) Poll(wanted unix.PollEvents) (ready unix.PollEvents, on wait.Channel) {
	c := s.console
	if c.terminal.Stopped() {
		on = wait.Output
	} else {
		ready = unix.PollOut
	}
	if wanted&unix.PollIn == 0 {
		return ready, on
	}
	if (s.stream == host.Stdout || s.stream == host.Stderr) && !s.IsTerminal() {
		if _, err := c.config.Host.Redirection(s.stream); err == nil {
			ready |= unix.PollIn // a regular file is always ready
		}
		return ready, on
	}
	c.makeRaw()
	if c.raw {
		c.readKeyboard()
	} else if len(c.ahead) == 0 {
		c.peek()
	}
	if c.ended || len(c.ahead) > 0 || c.terminal.Readable() {
		return ready | unix.PollIn, on
	}
	return ready, on | wait.Input
}

// Buffered returns how much input is at hand.
func (s *Stream) Buffered() int {
	_, _ = s.Poll(unix.PollIn) // it reads ahead
	return len(s.console.ahead) + s.console.terminal.Buffered()
}
