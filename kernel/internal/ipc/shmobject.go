package ipc

import (
	"strings"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
)

// SharedObject is POSIX's shared memory, and the FileOps of each open of it. Its name,
// each open and each mapping hold a reference to its pages.
type SharedObject struct {
	vfs.DefaultOps `state:"-"`

	object *vm.Object `state:"object"`
	vnode  *vfs.Vnode `state:"vnode"`
}

// sharedName checks an object's name. The leading slash may be left out.
func sharedName(name string) (string, error) {
	name = strings.TrimLeft(name, "/")
	switch {
	case name == "":
		return "", unix.EINVAL
	case len(name) > vfs.MaxName:
		return "", unix.ENAMETOOLONG
	}
	return "/" + name, nil
}

// ShmOpen is shm_open, given a mode that is already masked.
func (n *Namespace) ShmOpen(c *unix.Credentials, fs *vfs.VFS, name string, flags unix.OpenFlags, mode unix.Mode) (*vfs.File, error) {
	name, err := sharedName(name)
	if err != nil {
		return nil, err
	}
	s, want := n.named[name], unix.MayRead
	if flags.Writes() {
		want |= unix.MayWrite
	}
	switch {
	case !flags.Reads(), flags&unix.Truncate != 0 && !flags.Writes():
		err = unix.EINVAL
	case s == nil && flags&unix.Create == 0:
		err = unix.ENOENT
	case s == nil && len(n.named) >= vfs.MaxOpenFiles:
		err = unix.ENOSPC
	case s == nil:
		owner := vfs.Owner{UID: c.UID.Effective, GID: c.GID.Effective, Mode: unix.Regular | mode&0o777}
		s = &SharedObject{object: n.vm.NewObject(name, 0), vnode: fs.Anonymous(owner)}
		n.named[name] = s
	case flags&unix.Create != 0 && flags&unix.Exclusive != 0:
		err = unix.EEXIST
	case !s.allows(c, want):
		err = unix.EACCES
	case flags&unix.Truncate != 0:
		err = s.object.Resize(0)
	}
	if err != nil {
		return nil, err
	}
	s.object.Retain()
	return fs.NewFile(s.vnode, s, flags), nil
}

func (s *SharedObject) allows(c *unix.Credentials, want unix.Mode) bool {
	stat := s.vnode.LastStat()
	return c.Allows(stat.UID, stat.GID, stat.Mode, want)
}

// ShmUnlink is shm_unlink.
func (n *Namespace) ShmUnlink(c *unix.Credentials, name string) error {
	name, err := sharedName(name)
	switch s := n.named[name]; {
	case err != nil:
		return err
	case s == nil:
		return unix.ENOENT
	case !c.Owns(s.vnode.LastStat().UID):
		return unix.EACCES
	default:
		delete(n.named, name)
		s.object.Release()
		return nil
	}
}

// Close drops one open's reference.
func (s *SharedObject) Close() { s.object.Release() }

func (s *SharedObject) Read(io *vfs.IO, f *vfs.File) error { return io.ReadAt(f, s.object.ReadAt) }

func (s *SharedObject) Write(io *vfs.IO, f *vfs.File) error {
	offset := f.Offset
	if f.Flags&unix.Append != 0 {
		offset = s.object.Size()
	}
	return io.WriteAt(f, offset, func(data []byte, offset int64) error {
		_, err := s.object.WriteAt(data, offset)
		return err
	})
}

// Stat adds the size.
func (s *SharedObject) Stat(*vfs.File) (unix.Stat, error) {
	stat := s.vnode.LastStat()
	stat.Size = s.object.Size()
	return stat, nil
}

// Resize is ftruncate.
func (s *SharedObject) Resize(_ *vfs.File, size int64) error { return s.object.Resize(size) }

// Sync fails, as no disk holds the object.
func (*SharedObject) Sync(*vfs.File) error { return unix.EINVAL }

// Object returns the pages, which the caller must release.
func (s *SharedObject) Object(*vfs.File) (*vm.Object, error) {
	s.object.Retain()
	return s.object, nil
}
