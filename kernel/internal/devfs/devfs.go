// Package devfs is the file system of the device files in /dev.
package devfs

import (
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// Device is what a name in /dev stands for.
type Device interface {
	// Open may block.
	Open(c *vfs.Caller, flags unix.OpenFlags) (vfs.FileOps, error)
}

// FS holds the devices by name.
type FS struct {
	devices map[string]entry `state:"devices"`
}

type entry struct {
	device Device `state:"device"`
	number uint32 `state:"number"`
}

// New returns a file system with no device.
func New() *FS { return &FS{devices: map[string]entry{}} }

// Add gives a device a name, unless that is taken.
func (fs *FS) Add(name string, d Device) (ok bool) {
	_, taken := fs.devices[name]
	if !taken {
		fs.devices[name] = entry{d, uint32(len(fs.devices)+1) << 8}
	}
	return !taken
}

// Stat describes a device.
func (fs *FS) Stat(v *vfs.Vnode) (unix.Stat, error) {
	e, ok := fs.devices[v.Name()]
	if !ok || v.PathInMount() != "." {
		return unix.Stat{}, unix.ENOENT
	}
	return unix.Stat{Mode: unix.Character | 0o666, Rdev: e.number}, nil
}

// Open opens a device.
func (fs *FS) Open(c *vfs.Caller, v *vfs.Vnode, flags unix.OpenFlags) (vfs.FileOps, error) {
	return fs.devices[v.Name()].device.Open(c, flags)
}

// List fails, as each device is mounted by itself.
func (*FS) List(*vfs.Vnode) ([]vfs.DirEntry, error) { return nil, unix.ENOTDIR }

// Readlink fails, as there are no links.
func (*FS) Readlink(*vfs.Vnode) (string, error) { return "", unix.EINVAL }

// Null is /dev/null.
type Null struct {
	vfs.DefaultOps `state:"-"`
}

// Open returns the device itself.
func (d Null) Open(*vfs.Caller, unix.OpenFlags) (vfs.FileOps, error) { return d, nil }

func (Null) Read(*vfs.IO, *vfs.File) error { return nil }

func (Null) Write(io *vfs.IO, _ *vfs.File) error {
	io.Advance(int(io.Remaining()))
	return nil
}

// Zero is /dev/zero.
type Zero struct {
	Null `state:"-"`
}

// Open returns the device itself.
func (d Zero) Open(*vfs.Caller, unix.OpenFlags) (vfs.FileOps, error) { return d, nil }

func (Zero) Read(io *vfs.IO, _ *vfs.File) (err error) {
	zeros := make([]byte, min(io.Remaining(), vfs.ChunkSize))
	for io.Remaining() > 0 && err == nil {
		_, err = io.Deliver(zeros[:min(io.Remaining(), vfs.ChunkSize)])
	}
	return err
}
