package vfs

import "aviion/kernel/internal/unix"

const createNew = unix.Create | unix.Exclusive

// Open is open(2), but for choosing a descriptor. A device may make it block.
func (c *Context) Open(caller *Caller, path string, flags unix.OpenFlags, mode unix.Mode) (*File, error) {
	// Another program on the host may make the file between the lookup and the creation.
	const attempts = 2
	follow := FollowLast
	if flags&createNew == createNew {
		follow = NameOnly
	}
	resolve := c.Resolve
	if flags&unix.Create == 0 {
		resolve = c.resolveOrBuiltin
	}
	for attempt := 1; ; attempt++ {
		at, err := resolve(path, follow)
		switch {
		case err != nil:
			return nil, err
		case flags&unix.AccessMode == unix.AccessMode:
			return nil, unix.EINVAL
		case at.Exists && at.slash && !at.IsDir():
			return nil, unix.ENOTDIR
		case at.Exists && flags&createNew != createNew:
			return c.OpenNode(caller, at, flags)
		case flags&unix.Create == 0:
			return nil, unix.ENOENT
		case !at.Exists && at.slash:
			return nil, unix.EISDIR
		}
		f, err := c.create(at, flags, unix.Regular|mode&unix.Permissions)
		if err == nil || unix.ErrnoOf(err) != unix.EEXIST || flags&unix.Exclusive != 0 || attempt == attempts {
			return f, err
		}
	}
}

func (c *Context) create(at Node, flags unix.OpenFlags, mode unix.Mode) (*File, error) {
	fs, owner, err := c.mayCreate(at, mode)
	if err != nil {
		return nil, err
	}
	ops, stat, err := fs.Create(at.Vnode, flags, owner)
	if err != nil {
		return nil, err
	}
	stat.Device = at.Vnode.device
	at.Vnode.stat = stat
	return c.vfs.NewFile(at.Vnode, ops, flags), nil
}

// OpenNode opens a file that exists.
func (c *Context) OpenNode(caller *Caller, at Node, flags unix.OpenFlags) (*File, error) {
	var want unix.Mode
	if flags.Reads() {
		want |= unix.MayRead
	}
	if flags.Writes() || flags&unix.Truncate != 0 {
		want |= unix.MayWrite
	}
	if at.IsDir() && (want&unix.MayWrite != 0 || flags&unix.Create != 0) {
		return nil, unix.EISDIR
	}
	if err := c.Check(at, want); err != nil {
		return nil, err
	}
	switch at.Mode.Type() {
	case unix.Directory:
		return c.vfs.NewFile(at.Vnode, &Directory{}, flags), nil
	case unix.Socket:
		return nil, unix.EOPNOTSUPP
	case unix.FIFO:
		ops, err := c.vfs.config.OpenFIFO(at.Inode, flags)
		if err != nil {
			return nil, err
		}
		at.Vnode.attach()
		return c.vfs.NewFile(at.Vnode, ops, flags), nil
	default:
		return c.vfs.OpenUnchecked(caller, at.Vnode, flags)
	}
}

// OpenUnchecked opens a regular file or a device for the kernel itself.
func (fs *VFS) OpenUnchecked(caller *Caller, v *Vnode, flags unix.OpenFlags) (*File, error) {
	ops, err := fs.of(v).Open(caller, v, flags)
	if err != nil {
		return nil, err
	}
	return fs.NewFile(v, ops, flags), nil
}
