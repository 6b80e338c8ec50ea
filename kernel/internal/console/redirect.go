package console

import (
	"aviion/host"
	"aviion/kernel/internal/hostfs"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
)

// rootDevice is given for a redirected stream. It is most likely to be a file in the
// root, and a program may compare the two.
const rootDevice = 1

// redirection returns the status of the regular file that the stream is on the host,
// and brings the open file up to date. The host is asked each time, since the user's
// shell shares the offset, and a restored machine has other streams.
func (s *Stream) redirection(f *vfs.File) (_ unix.Stat, ok bool) {
	c := s.console
	s.inode = 0
	if s.stream == host.Screen || s.IsTerminal() {
		return unix.Stat{}, false
	}
	found, err := c.config.Host.Redirection(s.stream)
	if err != nil {
		return unix.Stat{}, false
	}
	if s.stream == host.Stdin {
		found.Offset -= int64(len(c.ahead))
		if found.Flags&host.Write != 0 {
			f.Flags |= unix.ReadWrite
		}
	}
	if found.Flags&host.Append != 0 {
		f.Flags |= unix.Append
	}
	stat := c.config.Files.Describe(found.Info)
	stat.Device = rootDevice
	s.inode, f.Inode, f.Offset = stat.Inode, stat.Inode, min(max(found.Offset, 0), vfs.MaxOffset)
	return stat, true
}

// peek reads one byte ahead for poll.
func (c *Console) peek() {
	c.readAhead(1, false)
	if len(c.ahead) == 0 {
		return
	}
	if found, err := c.config.Host.Redirection(host.Stdin); err == nil {
		c.aheadChanged = found.Info.Times.Changed
	}
}

// isStale reports whether the file of standard input has changed since it was read ahead,
// or has grown since its end was reached.
func (c *Console) isStale(stat unix.Stat, offset int64) bool {
	changed := len(c.ahead) > 0 && c.aheadChanged != 0 && c.aheadChanged != stat.Times.Changed
	return changed || c.ended && offset+int64(len(c.ahead)) < stat.Size
}

// Stat describes the file that the stream is redirected to, if there is one.
func (s *Stream) Stat(f *vfs.File) (unix.Stat, error) {
	if stat, ok := s.redirection(f); ok {
		return stat, nil
	}
	return s.DefaultOps.Stat(f)
}

// Tell fails with ESPIPE for a stream that looks like a pipe.
func (s *Stream) Tell(f *vfs.File) error {
	if _, ok := s.redirection(f); !ok && f.Vnode.LastStat().Mode.Type() == unix.FIFO {
		return unix.ESPIPE
	}
	return nil
}

// SeekTo moves the host's own offset.
func (s *Stream) SeekTo(_ *vfs.File, offset int64) error {
	if s.inode == 0 {
		return nil
	}
	c := s.console
	err := c.config.Host.SeekStream(s.stream, offset)
	if err == nil && s.stream == host.Stdin {
		c.ahead, c.ended = nil, false
	}
	return err
}

func (s *Stream) writeFile(io *vfs.IO, f *vfs.File, stat unix.Stat) error {
	offset := f.Offset
	if f.Flags&unix.Append != 0 {
		offset = stat.Size
	}
	return io.WriteAt(f, offset, func(data []byte, offset int64) error {
		if offset != f.Offset || s.stream == host.Stdin {
			if err := s.SeekTo(f, offset); err != nil {
				return err
			}
		}
		err := s.console.Print(s.stream, data)
		if err == nil {
			s.console.config.Host.Touch(host.Inode(stat.Inode), host.ModifyTime|host.ChangeTime)
			s.console.config.Files.DidWrite(stat.Inode, offset, data)
		}
		return err
	})
}

// onFile does something to the file that the stream is redirected to, or fails with EINVAL.
func (s *Stream) onFile(f *vfs.File, do func(*hostfs.File) error) error {
	if _, ok := s.redirection(f); !ok {
		return unix.EINVAL
	}
	name := [...]string{host.Stdin: "standard input", host.Stdout: "standard output", host.Stderr: "standard error"}[s.stream]
	file, err := s.console.config.Files.OpenStream(s.stream, name, f.Flags)
	if err != nil {
		return err
	}
	defer file.Close()
	return do(file)
}

// SetAttr changes the file that the stream is redirected to, if there is one.
func (s *Stream) SetAttr(f *vfs.File, a vfs.Attr) error {
	if s.inode == 0 {
		return s.DefaultOps.SetAttr(f, a)
	}
	return s.onFile(f, func(file *hostfs.File) error { return file.SetAttr(f, a) })
}

// Resize is for a redirected stream.
func (s *Stream) Resize(f *vfs.File, size int64) error {
	return s.onFile(f, func(file *hostfs.File) error { return file.Resize(f, size) })
}

// Sync is for a redirected stream.
func (s *Stream) Sync(f *vfs.File) error {
	return s.onFile(f, func(file *hostfs.File) error { return file.Sync(f) })
}

// Object is for a redirected stream.
func (s *Stream) Object(f *vfs.File) (object *vm.Object, err error) {
	err = s.onFile(f, func(file *hostfs.File) error {
		object, err = file.Object(f)
		return err
	})
	return object, err
}
