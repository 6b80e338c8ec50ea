package kernel

import (
	"path"

	"aviion/kernel/internal/abi"
)

// mayChange checks that the caller may add, remove or replace a name.
func (c *Call) mayChange(at place) error {
	if at.exists && at.fixed() {
		return abi.EBUSY
	}
	dir, err := c.k.look(path.Dir(at.path))
	if err != nil {
		return err
	}
	if !dir.exists {
		return abi.ENOENT
	}
	if err := c.k.check(&c.p.credentials, dir, abi.MayWrite|abi.MayExecute); err != nil {
		return err
	}
	if at.exists && dir.mode&abi.Sticky != 0 && !c.owns(at.status) && !c.owns(dir.status) {
		return abi.EACCES
	}
	return nil
}

func (c *Call) mayCreate(at place) error {
	if at.exists {
		return abi.EEXIST
	}
	return c.mayChange(at)
}

// vacancy resolves an argument that names a file to be made.
func (c *Call) vacancy(arg int) (place, error) {
	at, err := c.find(arg, false)
	if err != nil {
		return at, err
	}
	return at, c.mayCreate(at)
}

func (c *Call) mkdir() (uint32, error) {
	at, err := c.vacancy(0)
	if err != nil {
		return 0, err
	}
	mode := abi.Mode(c.Args[1]) &^ c.p.umask
	info, err := c.k.host.Mkdir(at.file, uint16(mode&0o777))
	if err == nil {
		c.own(info.Inode, mode&abi.Sticky)
	}
	return 0, err
}

func (c *Call) mknod() (uint32, error) {
	at, err := c.vacancy(0)
	if err != nil {
		return 0, err
	}
	mode := abi.Mode(c.Args[1])
	switch mode.Type() {
	case abi.FIFO:
	case 0, abi.Regular:
		mode &= 0o7777
	default:
		return 0, abi.EPERM
	}
	f, err := c.create(at, abi.WriteOnly, mode)
	if err == nil {
		c.k.drop(f)
	}
	return 0, err
}

func (c *Call) symlink() (uint32, error) {
	target, err := c.path(0)
	if err != nil {
		return 0, err
	}
	at, err := c.vacancy(1)
	if err != nil {
		return 0, err
	}
	info, err := c.k.host.Symlink(target, at.file)
	if err == nil {
		c.own(info.Inode, 0)
	}
	return 0, err
}

func (c *Call) readlink(at place) (uint32, error) {
	if at.mode.Type() != abi.Symlink || c.signed(2) < 0 {
		return 0, abi.EINVAL
	}
	target, err := c.k.host.Readlink(at.file)
	if err != nil {
		return 0, err
	}
	target = target[:min(len(target), c.signed(2))]
	return uint32(len(target)), c.copyOut(c.address(1), []byte(target))
}

func (c *Call) link(from place) (uint32, error) {
	switch to, err := c.vacancy(1); {
	case err != nil:
		return 0, err
	case from.isDirectory():
		return 0, abi.EPERM
	case from.file.Tree != to.file.Tree:
		return 0, abi.EXDEV
	default:
		return 0, c.k.host.Link(from.file, to.file)
	}
}

func (c *Call) unlink(at place) (uint32, error) {
	if at.isDirectory() {
		return 0, abi.EPERM
	}
	return 0, c.remove(at)
}

func (c *Call) rmdir(at place) (uint32, error) {
	switch last := path.Base(c.paths[0]); {
	case !at.isDirectory():
		return 0, abi.ENOTDIR
	case last == "." || last == "..":
		return 0, abi.EINVAL
	}
	return 0, c.remove(at)
}

func (c *Call) remove(at place) error {
	if err := c.mayChange(at); err != nil {
		return err
	}
	err := c.k.host.Remove(at.file)
	if err == nil {
		c.k.lostName(at)
	}
	return err
}

// lostName keeps files that come and go from filling the host's memory.
func (k *Kernel) lostName(at place) {
	if at.exists && at.links == 1 && k.host.Forget(at.inode) {
		delete(k.owners, at.inode)
	}
}

func (c *Call) rename(from place) (uint32, error) {
	to, err := c.find(1, false)
	if err != nil {
		return 0, err
	}
	_, intoItself := below(from.path, to.path)
	switch {
	case to.exists && to.inode == from.inode:
		return 0, nil
	case from.file.Tree != to.file.Tree:
		return 0, abi.EXDEV
	case intoItself:
		return 0, abi.EINVAL
	case to.exists && from.isDirectory() && !to.isDirectory():
		return 0, abi.ENOTDIR
	case to.isDirectory() && !from.isDirectory():
		return 0, abi.EISDIR
	}
	if err = c.mayChange(from); err == nil {
		err = c.mayChange(to)
	}
	if err == nil && to.isDirectory() {
		err = c.k.host.Remove(to.file) // not every host will rename over one
	}
	if err == nil {
		err = c.k.host.Rename(from.file, to.file)
	}
	if err != nil {
		return 0, err
	}
	if c.k.lostName(to); from.isDirectory() {
		c.k.followRename(from.path, to.path)
	}
	return 0, nil
}

// followRename keeps processes in a directory that has moved.
func (k *Kernel) followRename(from, to string) {
	follow := func(name *string) {
		if rest, ok := below(from, *name); ok {
			*name = path.Join(to, rest)
		}
	}
	for _, p := range k.processes {
		follow(&p.cwd)
		follow(&p.root)
		for _, d := range p.descriptors {
			if d.file == nil {
				continue
			}
			if dir, ok := d.file.node.(*directory); ok {
				follow(&dir.path)
			}
		}
	}
}
