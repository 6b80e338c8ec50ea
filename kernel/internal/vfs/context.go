package vfs

import (
	"math"
	"slices"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

// Context is one process's view of the files: its directories, its umask and its
// descriptors. Its methods are the system calls that need nothing more.
type Context struct {
	vfs         *VFS              `state:"vfs"`
	credentials *unix.Credentials `state:"credentials"`
	pid         int               `state:"pid"` // which owns its record locks
	root        *Vnode            `state:"root"`
	cwd         *Vnode            `state:"cwd"`
	umask       unix.Mode         `state:"umask"`
	descriptors []descriptor      `state:"descriptors"`
}

type descriptor struct {
	file        *File `state:"file"` // nil if the descriptor is free
	closeOnExec bool  `state:"closeOnExec"`
}

// NewContext returns that of a process which is at the root, and has nothing open.
func (fs *VFS) NewContext(pid int, credentials *unix.Credentials) *Context {
	return &Context{vfs: fs, credentials: credentials, pid: pid, root: fs.root, cwd: fs.root, umask: 0o022}
}

// Inherit returns a copy for a child, which shares the open files.
func (c *Context) Inherit(pid int, credentials *unix.Credentials) *Context {
	child := *c
	child.pid, child.credentials, child.descriptors = pid, credentials, slices.Clone(c.descriptors)
	for _, d := range child.descriptors {
		if d.file != nil {
			d.file.Retain()
		}
	}
	return &child
}

// Umask sets the mask, and returns the old one.
func (c *Context) Umask(mask unix.Mode) (old unix.Mode) {
	old, c.umask = c.umask, mask&0o777
	return old
}

// Masked returns a new file's mode, less the umask.
func (c *Context) Masked(mode unix.Mode) unix.Mode { return mode &^ c.umask }

// Chdir is chdir(2) and fchdir(2).
func (c *Context) Chdir(at Node) error { return c.enter(at, &c.cwd) }

// Visit makes an open directory the working directory until leave is called, for openat(2) and its like.
func (c *Context) Visit(fd int) (leave func(), _ error) {
	f, err := c.File(fd)
	if err != nil {
		return nil, err
	}
	if _, ok := f.Ops.(*Directory); !ok {
		return nil, unix.ENOTDIR
	}
	old := c.cwd
	c.cwd = f.Vnode
	return func() { c.cwd = old }, nil
}

// Chroot is chroot(2).
func (c *Context) Chroot(at Node) error {
	if !c.credentials.Privileged() {
		return unix.EPERM
	}
	return c.enter(at, &c.root)
}

func (c *Context) enter(at Node, dir **Vnode) error {
	if !at.IsDir() {
		return unix.ENOTDIR
	}
	err := c.Check(at, unix.MayExecute)
	if err == nil {
		*dir = at.Vnode
	}
	return err
}

// File returns what a descriptor is open on.
func (c *Context) File(fd int) (*File, error) {
	if fd < 0 || fd >= len(c.descriptors) || c.descriptors[fd].file == nil {
		return nil, unix.EBADF
	}
	return c.descriptors[fd].file, nil
}

// TableSize returns a number above every descriptor that is open.
func (c *Context) TableSize() int { return len(c.descriptors) }

// FreeDescriptor returns the lowest one that is free, from the given one up to a limit.
func (c *Context) FreeDescriptor(from, limit int) (int, error) {
	for fd := from; fd < limit; fd++ {
		if fd >= len(c.descriptors) || c.descriptors[fd].file == nil {
			return fd, nil
		}
	}
	return 0, unix.EMFILE
}

// Install gives a free descriptor one of the caller's references to a file.
func (c *Context) Install(fd int, f *File) {
	for len(c.descriptors) <= fd {
		c.descriptors = append(c.descriptors, descriptor{})
	}
	c.descriptors[fd] = descriptor{file: f}
}

// CloseOnExec returns the flag of a descriptor that is open.
func (c *Context) CloseOnExec(fd int) bool { return c.descriptors[fd].closeOnExec }

// SetCloseOnExec sets it.
func (c *Context) SetCloseOnExec(fd int, on bool) { c.descriptors[fd].closeOnExec = on }

// Close is close(2). As POSIX requires, it drops all the process's locks on the file.
func (c *Context) Close(fd int) error {
	f, err := c.File(fd)
	if err == nil {
		c.descriptors[fd] = descriptor{}
		if slices.ContainsFunc(c.vfs.locks, c.holds) {
			_ = f.Ops.Tell(f) // a standard stream learns which file it is, if it is one
			c.vfs.unlock(Lock{Inode: f.Inode, PID: c.pid, End: math.MaxInt64})
		}
		f.Release()
	}
	return err
}

func (c *Context) holds(l Lock) bool { return l.PID == c.pid }

// CloseForExec closes the descriptors that are marked for that.
func (c *Context) CloseForExec() {
	for fd, d := range c.descriptors {
		if d.closeOnExec {
			_ = c.Close(fd) // it is open
		}
	}
}

// CloseAll is for a process that has ended.
func (c *Context) CloseAll() {
	// Closing may not find every lock, since a restored machine has other standard streams.
	if slices.ContainsFunc(c.vfs.locks, c.holds) {
		c.vfs.locks = slices.DeleteFunc(c.vfs.locks, c.holds)
		c.vfs.config.Waker.Wake(wait.Lock)
	}
	for fd := range c.descriptors {
		_ = c.Close(fd) // it may be free
	}
	c.descriptors = nil
}
