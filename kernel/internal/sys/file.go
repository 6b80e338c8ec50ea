package sys

import (
	"errors"
	"math"

	"aviion/kernel/internal/devfs"
	"aviion/kernel/internal/pipe"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/pty"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
)

// maxTransfer is the most that one call moves, since nothing can stop the run until it returns.
const maxTransfer = 256 << 20

func (t *Task) caller() *vfs.Caller {
	c := &t.Kernel.io.Caller
	*c = vfs.Caller{PID: t.PID, Space: t.Space, Call: &t.Call, Now: t.Kernel.Clock.Now(), FileSizeLimit: int64(t.Limits[proc.LimitFileSize].Soft)}
	return c
}

// DescriptorLimit returns the first descriptor that the task may not have.
func (t *Task) DescriptorLimit() int { return int(t.Limits[proc.LimitOpenFiles].Soft) }

// NewDescriptor returns the one that the next open would use, if there is room for the file too.
func (t *Task) NewDescriptor() (int, error) {
	if err := t.Kernel.VFS.Room(1); err != nil {
		return 0, err
	}
	return t.FreeDescriptor(0, t.DescriptorLimit())
}

// Open is open(2). It calls readPath only if it has yet to find the file.
func (t *Task) Open(readPath func() (string, error), flags unix.OpenFlags, mode unix.Mode) (int, error) {
	fd, err := t.NewDescriptor()
	if err != nil {
		return 0, err
	}
	if t.Syscall.opening == nil {
		path, err := readPath()
		if err != nil {
			return 0, err
		}
		if t.Syscall.opening, err = t.Context.Open(t.caller(), path, flags, mode); err != nil {
			return 0, err
		}
	}
	f := t.Syscall.opening
	if end, ok := f.Ops.(*pipe.End); ok && f.Flags.Blocks() && !end.Connected() {
		return 0, wait.On(wait.Pipe)
	}
	t.Syscall.opening = nil
	t.Install(fd, f)
	return fd, nil
}

// ShmOpen is shm_open.
func (t *Task) ShmOpen(name string, flags unix.OpenFlags, mode unix.Mode) (int, error) {
	fd, err := t.NewDescriptor()
	if err != nil {
		return 0, err
	}
	f, err := t.Kernel.IPC.ShmOpen(t.Credentials, t.Kernel.VFS, name, flags, t.Masked(mode))
	if err != nil {
		return 0, err
	}
	t.Install(fd, f)
	t.SetCloseOnExec(fd, true)
	return fd, nil
}

func (k *Kernel) pipeVnode(uid, gid uint32) *vfs.Vnode {
	return k.VFS.Anonymous(vfs.Owner{UID: uid, GID: gid, Mode: unix.FIFO | 0o600})
}

// twoDescriptors is NewDescriptor for two files.
func (t *Task) twoDescriptors() (first, second int, _ error) {
	if err := t.Kernel.VFS.Room(2); err != nil {
		return 0, 0, err
	}
	first, err := t.FreeDescriptor(0, t.DescriptorLimit())
	if err != nil {
		return 0, 0, err
	}
	second, err = t.FreeDescriptor(first+1, t.DescriptorLimit())
	return first, second, err
}

// Pipe is pipe(2).
func (t *Task) Pipe() (read, write int, _ error) {
	read, write, err := t.twoDescriptors()
	if err != nil {
		return 0, 0, err
	}
	k := t.Kernel
	v := k.pipeVnode(t.UID.Effective, t.GID.Effective)
	readEnd, writeEnd := k.Pipes.New()
	t.Install(read, k.VFS.NewFile(v, readEnd, 0))
	t.Install(write, k.VFS.NewFile(v, writeEnd, unix.WriteOnly))
	return read, write, nil
}

// Dup is dup(2) and F_DUPFD.
func (t *Task) Dup(f *vfs.File, from int) (int, error) {
	fd, err := t.FreeDescriptor(from, t.DescriptorLimit())
	if err == nil {
		f.Retain()
		t.Install(fd, f)
	}
	return fd, err
}

// Dup2 is dup2(2).
func (t *Task) Dup2(from, to int) error {
	switch f, err := t.File(from); {
	case err != nil || to < 0 || to >= t.DescriptorLimit():
		return unix.EBADF
	case to != from:
		f.Retain()
		_ = t.Close(to) // it may be free
		t.Install(to, f)
	}
	return nil
}

// Read is read(2) and readv(2).
func (t *Task) Read(f *vfs.File, vectors ...vfs.Vector) (uint32, error) {
	if !f.Flags.Reads() {
		return 0, unix.EBADF
	}
	io, err := t.beginIO(vectors)
	if err != nil || io.Size() == 0 {
		return 0, err
	}
	return t.endIO(f.Ops.Read(io, f))
}

// Write is write(2) and writev(2).
func (t *Task) Write(f *vfs.File, vectors ...vfs.Vector) (uint32, error) {
	if !f.Writable() {
		return 0, unix.EBADF
	}
	io, err := t.beginIO(vectors)
	if err != nil || io.Size() == 0 {
		return 0, err
	}
	err = f.Ops.Write(io, f)
	if t.Call.Moved > 0 && f.Flags&unix.Sync != 0 {
		if failed := f.Fsync(); failed != nil && !errors.Is(failed, unix.EINVAL) {
			return 0, failed
		}
	}
	switch {
	case err == nil, wait.Blocked(err) != 0:
	case errors.Is(err, vfs.ErrFileSizeLimit) && t.Call.Moved == 0:
		t.Post(unix.SIGXFSZ)
	case unix.ErrnoOf(err) == unix.EPIPE:
		t.Post(unix.SIGPIPE)
	}
	return t.endIO(err)
}

func (t *Task) beginIO(vectors []vfs.Vector) (*vfs.IO, error) {
	io, total := &t.Kernel.io, uint64(0)
	t.caller()
	io.Vectors = io.Vectors[:0]
	for _, v := range vectors {
		room := uint32(maxTransfer - min(total, maxTransfer))
		io.Vectors = append(io.Vectors, vfs.Vector{Address: v.Address, Size: min(v.Size, room)})
		total += uint64(v.Size)
	}
	if total > math.MaxInt32 {
		return nil, unix.EINVAL
	}
	return io, nil
}

// endIO drops an error that comes after some bytes have moved. The next call will meet it.
func (t *Task) endIO(err error) (uint32, error) {
	if t.Call.Moved > 0 && wait.Blocked(err) == 0 {
		err = nil
	}
	return t.Call.Moved, err
}

// Ftruncate is ftruncate(2).
func (t *Task) Ftruncate(f *vfs.File, size int64) error {
	regular, ok := f.Ops.(vfs.Regular)
	if !ok || !f.Writable() || size < 0 {
		return unix.EINVAL
	}
	if size > int64(t.Limits[proc.LimitFileSize].Soft) {
		if stat, err := f.Ops.Stat(f); err == nil && stat.Mode.Type() == unix.Regular && size > stat.Size {
			t.Post(unix.SIGXFSZ)
			return unix.EFBIG
		}
	}
	return regular.Resize(f, size)
}

// Truncate is truncate(2).
func (t *Task) Truncate(at vfs.Node, size int64) error {
	if size < 0 || at.Mode.Type() != unix.Regular && !at.IsDir() {
		return unix.EINVAL
	}
	f, err := t.OpenNode(t.caller(), at, unix.WriteOnly)
	if err != nil {
		return err
	}
	defer f.Release()
	return t.Ftruncate(f, size)
}

// Stat completes a node's status. What only the kernel has keeps no times, so it has the present ones.
func (t *Task) Stat(at vfs.Node) unix.Stat {
	if at.Device == 0 {
		now := t.Kernel.Now()
		at.Times = unix.Times{Accessed: now, Modified: now, Changed: now}
	}
	return at.Stat
}

// DriverIoctl passes a command to the driver of a file, if it has one.
func (t *Task) DriverIoctl(f *vfs.File, command, argument uint32) (result uint32, isDriver bool, err error) {
	d, isDriver := f.Ops.(*devfs.Driver)
	if isDriver {
		result, err = d.Ioctl(t.caller(), command, argument)
	}
	return result, isDriver, err
}

// OpenPseudoTerminal opens both ends of a free pair, whose slave becomes the caller's.
func (t *Task) OpenPseudoTerminal() (number, master, slave int, _ error) {
	const ttyGroup = 4
	master, slave, err := t.twoDescriptors()
	if err != nil {
		return 0, 0, 0, err
	}
	k := t.Kernel
	number, err = k.Ptys.OpenPair(vfs.Owner{UID: t.UID.Real, GID: ttyGroup, Mode: unix.Character | 0o620})
	if err != nil {
		return 0, 0, 0, err
	}
	t.Install(master, k.VFS.NewFile(k.VFS.Device(pty.MasterName(number)), k.Ptys.Master(number), unix.ReadWrite))
	t.Install(slave, k.VFS.NewFile(k.VFS.Device(pty.SlaveName(number)), k.Ptys.Slave(number), unix.ReadWrite))
	return number, master, slave, nil
}
