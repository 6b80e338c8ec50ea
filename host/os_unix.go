//go:build unix

package host

import (
	"errors"
	"io/fs"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// polled is a terminal, pipe or device. It leaves no read outstanding, so the
// debugger and the user's shell get whatever the guest did not ask for.
type polled struct {
	in                     *os.File
	fd                     int
	wakeReader, wakeWriter *os.File // a pipe that ends a wait
	wakeFd                 int
	wakePending            sync.Mutex // held while a byte is in that pipe
}

// poll returns nil if the file cannot be polled. It uses select, since poll
// does not work on macOS's terminals.
func poll(in *os.File) source {
	wakeReader, wakeWriter, err := os.Pipe()
	if err != nil {
		return nil
	}
	p := &polled{in: in, fd: int(in.Fd()), wakeReader: wakeReader, wakeWriter: wakeWriter, wakeFd: int(wakeReader.Fd())}
	if max(p.fd, p.wakeFd) >= unix.FD_SETSIZE {
		p.close()
		return nil
	}
	return p
}

func (p *polled) read(limit int) (data []byte, eof bool) {
	if !p.wait(0, true) {
		return nil, false
	}
	c := readChunk(p.in, limit)
	return c.data, c.eof && len(c.data) == 0
}

func (p *polled) wait(timeout time.Duration, forInput bool) bool {
	var set unix.FdSet
	set.Set(p.wakeFd)
	if forInput {
		set.Set(p.fd)
	}
	limit := unix.NsecToTimeval(int64(timeout))
	if _, err := unix.Select(max(p.fd, p.wakeFd)+1, &set, nil, nil, &limit); err != nil {
		// Anything but a signal will make a read fail too, and end the input.
		return forInput && !errors.Is(err, unix.EINTR)
	}
	if set.IsSet(p.wakeFd) {
		_, _ = p.wakeReader.Read([]byte{0})
		p.wakePending.Unlock()
	}
	return forInput && set.IsSet(p.fd)
}

func (p *polled) wake() {
	if p.wakePending.TryLock() {
		_, _ = p.wakeWriter.Write([]byte{0})
	}
}

func (p *polled) close() {
	p.wakeReader.Close()
	p.wakeWriter.Close()
}

func identify(_ Path, info fs.FileInfo) (identity, uint32) {
	stat := info.Sys().(*syscall.Stat_t)
	return identity{device: uint64(stat.Dev), inode: stat.Ino}, uint32(stat.Nlink) //nolint:unconvert // the types vary by system
}

func permissions(info fs.FileInfo) fs.FileMode { return info.Mode().Perm() }

// openFlags reports whether a file is open with Write and Append.
func openFlags(file *os.File) (flags Flags) {
	status, err := unix.FcntlInt(file.Fd(), unix.F_GETFL, 0)
	if err != nil {
		return 0
	}
	if status&unix.O_ACCMODE != unix.O_RDONLY {
		flags |= Write
	}
	if status&unix.O_APPEND != 0 {
		flags |= Append
	}
	return flags
}

// write carries out an OpWrite. It sets O_APPEND as the request needs, and then puts it back.
func (f liveFile) write(r Request) error {
	if r.Flags&Append == 0 && !f.borrowed {
		_, err := f.WriteAt(r.Data, r.Offset)
		return err
	}
	fd := f.Fd()
	status, err := unix.FcntlInt(fd, unix.F_GETFL, 0)
	if err != nil {
		return err
	}
	if (status&unix.O_APPEND != 0) != (r.Flags&Append != 0) {
		if _, err := unix.FcntlInt(fd, unix.F_SETFL, status^unix.O_APPEND); err != nil {
			return err
		}
		defer unix.FcntlInt(fd, unix.F_SETFL, status) //nolint:errcheck // the same call has just succeeded
	}
	if r.Flags&Append != 0 {
		_, err := f.Write(r.Data)
		return err
	}
	// WriteAt refuses a file that Go first saw with O_APPEND.
	for done := 0; done < len(r.Data); {
		n, err := unix.Pwrite(int(fd), r.Data[done:], r.Offset+int64(done))
		if err != nil {
			return err
		}
		done += n
	}
	return nil
}

func lock(file *os.File, exclusive bool) error {
	how := unix.LOCK_SH
	if exclusive {
		how = unix.LOCK_EX
	}
	if errors.Is(unix.Flock(int(file.Fd()), how|unix.LOCK_NB), unix.EWOULDBLOCK) {
		return ErrLocked
	}
	return nil
}

// watchWindow calls resized from a goroutine, which ends when stop is called.
func watchWindow(resized func()) (stop func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGWINCH)
	go func() {
		for range signals {
			resized()
		}
	}()
	return func() { signal.Stop(signals); close(signals) }
}
