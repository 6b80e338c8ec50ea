package vfs

import "aviion/kernel/internal/unix"

// change is a name that the process may add, remove or replace.
type change struct {
	fs  WritableFileSystem
	dir Node
}

func (c *Context) mayChange(at Node) (ch change, err error) {
	if at.Vnode.pinned {
		return ch, unix.EBUSY
	}
	if ch.dir, err = c.vfs.node(at.Vnode.parent); err != nil {
		return ch, err
	}
	if !ch.dir.Exists || at.Vnode.removed {
		return ch, unix.ENOENT
	}
	if err := c.Check(ch.dir, unix.MayWrite|unix.MayExecute); err != nil {
		return ch, err
	}
	if at.Exists && ch.dir.Mode&unix.Sticky != 0 && !c.credentials.Owns(at.UID) && !c.credentials.Owns(ch.dir.UID) {
		return ch, unix.EACCES
	}
	ch.fs, err = c.vfs.writable(at.Vnode)
	return ch, err
}

// mayCreate also returns who is to own the new file, and its mode less the umask.
func (c *Context) mayCreate(at Node, mode unix.Mode) (WritableFileSystem, Owner, error) {
	isDir := mode.Type() == unix.Directory
	switch {
	case at.Exists:
		return nil, Owner{}, unix.EEXIST
	case at.slash && !isDir:
		return nil, Owner{}, unix.ENOENT
	}
	ch, err := c.mayChange(at)
	owner := Owner{c.credentials.UID.Effective, c.credentials.GID.Effective, c.Masked(mode)}
	// As in SVR4, a set-group-ID directory passes on its group.
	if ch.dir.Mode&unix.SetGID != 0 {
		owner.GID = ch.dir.GID
		if isDir {
			owner.Mode |= unix.SetGID
		} else if !c.credentials.Privileged() && !c.credentials.InGroup(owner.GID) {
			owner.Mode &^= unix.SetGID
		}
	}
	return ch.fs, owner, err
}

// Mkdir is mkdir(2).
func (c *Context) Mkdir(at Node, mode unix.Mode) error {
	fs, owner, err := c.mayCreate(at, unix.Directory|mode&(unix.Sticky|0o777))
	if err != nil {
		return err
	}
	return fs.Mkdir(at.Vnode, owner)
}

// Mknod is mknod(2), for FIFOs and regular files.
func (c *Context) Mknod(at Node, mode unix.Mode) error {
	switch kind := mode.Type(); {
	case at.Exists:
		return unix.EEXIST
	case kind == 0:
		mode |= unix.Regular
	case kind != unix.FIFO && kind != unix.Regular:
		return unix.EPERM
	}
	f, err := c.create(at, unix.WriteOnly, mode.Type()|mode&unix.Permissions)
	if err == nil {
		f.Release()
	}
	return err
}

// MakeSocket makes the file that a Unix-domain socket is bound to.
func (c *Context) MakeSocket(at Node) (unix.Inode, error) {
	if at.Exists {
		return 0, unix.EADDRINUSE
	}
	f, err := c.create(at, unix.WriteOnly, unix.Socket|0o777)
	if err != nil {
		return 0, err
	}
	f.Release()
	return f.Inode, nil
}

// Symlink is symlink(2).
func (c *Context) Symlink(target string, at Node) error {
	if target == "" {
		return unix.ENOENT
	}
	fs, owner, err := c.mayCreate(at, unix.Symlink)
	if err != nil {
		return err
	}
	return fs.Symlink(at.Vnode, target, owner)
}

// Readlink is readlink(2).
func (c *Context) Readlink(at Node) (string, error) {
	if at.Mode.Type() != unix.Symlink {
		return "", unix.EINVAL
	}
	c.vfs.touch(at.Vnode, false)
	return c.vfs.of(at.Vnode).Readlink(at.Vnode)
}

// Link is link(2).
func (c *Context) Link(from, to Node) error {
	switch fs, _, err := c.mayCreate(to, unix.Regular); {
	case err != nil:
		return err
	case from.IsDir():
		return unix.EPERM
	case from.Vnode.device != to.Vnode.device:
		return unix.EXDEV
	default:
		return fs.Link(from.Vnode, to.Vnode)
	}
}

// Unlink is unlink(2).
func (c *Context) Unlink(at Node) error {
	if at.IsDir() {
		return unix.EPERM
	}
	return c.remove(at)
}

// Rmdir is rmdir(2).
func (c *Context) Rmdir(at Node) error {
	switch {
	case !at.IsDir():
		return unix.ENOTDIR
	case at.isDotOrDotDot():
		return unix.EINVAL
	}
	return c.remove(at)
}

func (at *Node) isDotOrDotDot() bool { return at.last == "." || at.last == ".." }

func (c *Context) remove(at Node) error {
	ch, err := c.mayChange(at)
	if err == nil {
		err = ch.fs.Remove(at.Vnode)
	}
	if err == nil {
		at.Vnode.detach()
	}
	return err
}

// Rename is rename(2).
func (c *Context) Rename(from, to Node) error {
	switch {
	case from.isDotOrDotDot() || to.isDotOrDotDot():
		return unix.EINVAL
	case to.slash && !from.IsDir():
		return unix.ENOTDIR
	case to.Exists && to.Inode == from.Inode:
		return nil
	case from.Vnode.device != to.Vnode.device:
		return unix.EXDEV
	case to.Vnode.within(from.Vnode):
		return unix.EINVAL
	case to.Exists && from.IsDir() && !to.IsDir():
		return unix.ENOTDIR
	case to.IsDir() && !from.IsDir():
		return unix.EISDIR
	}
	ch, err := c.mayChange(from)
	if err == nil {
		_, err = c.mayChange(to)
	}
	if err == nil && from.IsDir() && from.Vnode.parent != to.Vnode.parent {
		err = c.Check(from, unix.MayWrite) // its ".." changes
	}
	if err == nil {
		err = ch.fs.Rename(from.Vnode, to)
	}
	if err != nil {
		return err
	}
	to.Vnode.detach()
	if v := from.Vnode; v.attached() {
		delete(v.parent.children, v.name)
		v.parent, v.name = to.Vnode.parent, to.Vnode.name
		v.attach()
	}
	return nil
}

// touch sets the time of a read or a write that a vnode's file system did not see.
func (fs *VFS) touch(v *Vnode, written bool) {
	switch times := &v.stat.Times; {
	case v.anonymous(): // it keeps no times
	case v.removed && written:
		times.Modified = fs.config.Now()
		times.Changed = times.Modified
	case v.removed:
		times.Accessed = fs.config.Now()
	default:
		if w, err := fs.writable(v); err == nil {
			w.Touch(v, written)
		}
	}
}
