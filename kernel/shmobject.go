package kernel

import (
	"strings"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
)

// sharedObject is POSIX's shared memory. Its name, each open and each mapping
// have a reference to its pages.
type sharedObject struct {
	object *vm.Object `state:"object"`
	status status     `state:"status"`
}

// sharedFile is an open sharedObject.
type sharedFile struct {
	inert  `state:"inert"`
	shared *sharedObject `state:"shared"`
}

func (s *sharedFile) close(*Kernel) { s.shared.object.Release() }

func (s *sharedFile) read(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error) {
	return inChunks(buffer, count, func(at addr.Logical, size uint32) (uint32, error) {
		data := make([]byte, size)
		n, err := s.shared.object.ReadAt(data, f.offset)
		if err == nil {
			n, err = c.p.space.CopyOut(at, data[:n])
			f.offset += int64(n)
			return uint32(n), err
		}
		return 0, err
	})
}

func (s *sharedFile) write(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error) {
	if f.offset+int64(count) > maxOffset {
		return 0, abi.EFBIG
	}
	return inChunks(buffer, count, func(at addr.Logical, size uint32) (uint32, error) {
		data, err := c.copyIn(at, size)
		if err != nil {
			return 0, err
		}
		n, err := s.shared.object.WriteAt(data, f.offset)
		f.offset += int64(n)
		return uint32(n), err
	})
}

func (s *sharedFile) resize(_ *Call, size int64) error {
	if size < 0 {
		return abi.EINVAL
	}
	return s.shared.object.Resize(size)
}

// sharedName reads an object's name. The leading slash may be left out.
func (c *Call) sharedName() (string, error) {
	name, err := c.path(0)
	switch name = strings.TrimLeft(name, "/"); {
	case err != nil:
		return "", err
	case name == "":
		return "", abi.EINVAL
	case len(name) > maxName:
		return "", abi.ENAMETOOLONG
	}
	return "/" + name, nil
}

func (c *Call) shmOpen() (uint32, error) {
	flags := abi.OpenFlags(c.Args[1])
	name, err := c.sharedName()
	if err != nil {
		return 0, err
	}
	fd, err := c.freeDescriptor(0)
	if err != nil {
		return 0, err
	}
	s, want := c.k.sharedObjects[name], abi.MayRead
	if flags.Writes() {
		want |= abi.MayWrite
	}
	switch {
	case !flags.Reads(), flags&abi.Truncate != 0 && !flags.Writes():
		err = abi.EINVAL
	case s == nil && flags&abi.Create == 0:
		err = abi.ENOENT
	case s == nil:
		s, err = c.createShared(name, abi.Mode(c.Args[2])&0o777&^c.p.umask)
	case flags&abi.Create != 0 && flags&abi.Exclusive != 0:
		err = abi.EEXIST
	case !c.p.allows(s.status.uid, s.status.gid, s.status.mode, want):
		err = abi.EACCES
	case flags&abi.Truncate != 0:
		err = s.object.Resize(0)
	}
	if err != nil {
		return 0, err
	}
	s.object.Retain()
	c.p.install(fd, c.k.newFile(&sharedFile{shared: s}, flags, s.status))
	c.p.descriptors[fd].closeOnExec = true
	return uint32(fd), nil
}

func (c *Call) createShared(name string, mode abi.Mode) (*sharedObject, error) {
	k := c.k
	if len(k.sharedObjects) >= maxOpenFiles {
		return nil, abi.ENOSPC
	}
	k.lastPipe++ // the two draw their inode numbers from one series
	s := &sharedObject{k.vm.NewObject(name, 0), k.newStatus(abi.Regular|mode, k.lastPipe)}
	s.status.uid, s.status.gid = c.p.user.effective, c.p.userGroup.effective
	if k.sharedObjects == nil {
		k.sharedObjects = map[string]*sharedObject{}
	}
	k.sharedObjects[name] = s
	return s, nil
}

func (c *Call) shmUnlink() (uint32, error) {
	name, err := c.sharedName()
	switch s := c.k.sharedObjects[name]; {
	case err != nil:
		return 0, err
	case s == nil:
		return 0, abi.ENOENT
	case !c.owns(s.status):
		return 0, abi.EACCES
	default:
		delete(c.k.sharedObjects, name)
		s.object.Release()
		return 0, nil
	}
}
