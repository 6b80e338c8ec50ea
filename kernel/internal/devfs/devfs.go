// Package devfs is the file system of the device files in /dev.
package devfs

import (
	"cmp"
	"encoding/binary"
	"math/rand/v2"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// Device is what a name in /dev stands for.
type Device interface {
	// Open may block.
	Open(c *vfs.Caller, flags unix.OpenFlags) (vfs.FileOps, error)
}

// Owned is a device that may have an owner and a mode of its own. A zero Owner means that it has none.
type Owned interface{ Owner() vfs.Owner }

// FS holds the devices by name.
type FS struct {
	uid     uint32           `state:"-"`
	devices map[string]entry `state:"devices"`
}

type entry struct {
	device Device `state:"device"`
	number uint32 `state:"number"`
}

// New returns a file system with no device, whose files will belong to a user.
func New(uid uint32) *FS { return &FS{uid: uid, devices: map[string]entry{}} }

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
	owner := vfs.Owner{UID: fs.uid, GID: fs.uid, Mode: unix.Character | 0o666}
	if d, ok := e.device.(Owned); ok {
		owner = cmp.Or(d.Owner(), owner)
	}
	return unix.Stat{Mode: owner.Mode, UID: owner.UID, GID: owner.GID, Rdev: e.number}, nil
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

// Random is /dev/random. Its bytes follow from the instruction count, so they are no secret.
type Random struct {
	Null `state:"-"`
}

// Open returns the device itself.
func (d Random) Open(*vfs.Caller, unix.OpenFlags) (vfs.FileOps, error) { return d, nil }

// Buffered says that a chunk is always ready.
func (Random) Buffered() int { return vfs.ChunkSize }

func (Random) Read(io *vfs.IO, _ *vfs.File) (err error) {
	var seed [32]byte
	binary.BigEndian.PutUint64(seed[:], uint64(io.Now))
	source := rand.NewChaCha8(seed)
	for io.Remaining() > 0 && err == nil {
		data := make([]byte, min(io.Remaining(), vfs.ChunkSize))
		_, _ = source.Read(data) // which never fails
		_, err = io.Deliver(data)
	}
	return err
}
