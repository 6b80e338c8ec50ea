package kernel

import (
	"aviion/host"
	"aviion/kernel/internal/abi"
)

func (c *Call) open() (uint32, error) {
	fd, err := c.freeDescriptor(0)
	if err != nil {
		return 0, err
	}
	if c.opening == nil {
		if c.opening, err = c.openPath(abi.OpenFlags(c.Args[1])); err != nil {
			return 0, err
		}
	}
	f := c.opening
	if end, ok := f.node.(*pipeEnd); ok && end.awaitsPartner(f.flags) {
		return 0, c.block(waitPipe)
	}
	c.opening = nil
	return c.p.install(fd, f), nil
}

func (c *Call) openPath(flags abi.OpenFlags) (*file, error) {
	const createNew = abi.Create | abi.Exclusive
	at, err := c.find(0, flags&createNew != createNew)
	switch {
	case err != nil:
		return nil, err
	case flags&abi.AccessMode == abi.AccessMode:
		return nil, abi.EINVAL
	case at.exists && flags&createNew != createNew:
		return c.openExisting(at, flags)
	case flags&abi.Create == 0:
		return nil, abi.ENOENT
	}
	return c.create(at, flags, abi.Mode(c.Args[2])&0o7777)
}

func hostFlags(flags abi.OpenFlags) (how host.Flags) {
	if flags.Reads() {
		how |= host.Read
	}
	if flags.Writes() {
		how |= host.Write
	}
	return how
}

// create makes a regular file on the host, which mode may call a FIFO.
func (c *Call) create(at place, flags abi.OpenFlags, mode abi.Mode) (*file, error) {
	if err := c.mayCreate(at); err != nil {
		return nil, err
	}
	h, info, err := c.k.openHostFile(at.file, at.path, hostFlags(flags)|host.Create|host.Exclusive, mode&^c.p.umask)
	if err != nil {
		return nil, err
	}
	c.own(info.Inode, mode)
	return c.k.newFile(h, flags, c.k.describe(at.file, info)), nil
}

func (c *Call) openExisting(at place, flags abi.OpenFlags) (*file, error) {
	var want abi.Mode
	if flags.Reads() {
		want |= abi.MayRead
	}
	if flags.Writes() || flags&abi.Truncate != 0 {
		want |= abi.MayWrite
	}
	if at.isDirectory() && want&abi.MayWrite != 0 {
		return nil, abi.EISDIR
	}
	err := c.k.check(&c.p.credentials, at, want)
	if err != nil {
		return nil, err
	}
	var n node
	switch entry, isDevice := c.k.devices[at.path]; {
	case isDevice:
		n, err = entry.device.open(c, flags)
	case at.isDirectory():
		n = &directory{path: at.path}
	case at.mode.Type() == abi.FIFO:
		n, err = c.k.openFIFO(at.inode, flags)
	default:
		n, err = c.openRegular(at, flags)
	}
	if err != nil {
		return nil, err
	}
	return c.k.newFile(n, flags, at.status), nil
}

func (c *Call) openRegular(at place, flags abi.OpenFlags) (*hostFile, error) {
	how := hostFlags(flags)
	if flags&abi.Truncate != 0 {
		how |= host.Write
	}
	h, _, err := c.k.openHostFile(at.file, at.path, how, 0)
	if err == nil && flags&abi.Truncate != 0 {
		if err = h.resize(c, 0); err != nil {
			h.close(c.k)
		}
	}
	return h, err
}

func (c *Call) access() (uint32, error) {
	if c.Args[1] > 7 {
		return 0, abi.EINVAL
	}
	// The question is what the real user may do, on the way to the file as well.
	defer func(saved credentials) { c.p.credentials = saved }(c.p.credentials)
	c.p.user.effective, c.p.userGroup.effective = c.p.user.real, c.p.userGroup.real
	return onPath(func(c *Call, at place) (uint32, error) {
		return 0, c.k.check(&c.p.credentials, at, abi.Mode(c.Args[1]))
	})(c)
}

// check tells whether a file may be used in the given ways.
func (k *Kernel) check(who *credentials, at place, want abi.Mode) error {
	kind := at.mode.Type()
	switch writes := want&abi.MayWrite != 0; {
	case writes && (kind == abi.Regular || kind == abi.Directory) && k.readOnly(at.file):
		return abi.EROFS
	case !who.allows(at.uid, at.gid, at.mode, want):
		return abi.EACCES
	case writes && kind == abi.Regular && k.vm.Executing(fileID(at.inode)):
		return abi.ETXTBSY
	}
	return nil
}
