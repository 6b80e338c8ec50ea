// Package builtinfs is the read-only file system of the emulator's own files, which lie
// beneath the guest's tree.
package builtinfs

import (
	"bytes"
	"slices"
	"strings"

	"aviion/kernel/internal/devfs"
	"aviion/kernel/internal/hostfs"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
)

// FS holds the files that the guest has found so far, so that a snapshot keeps them as they were.
type FS struct {
	memory  *vm.System               `state:"-"`
	fetch   func(path string) []byte `state:"-"`
	devices []Device                 `state:"-"`

	files map[string]*File `state:"files"`
}

// Device is one that is built in. Unlike those of /dev proper, it gives way to a driver or a file of its name.
type Device struct {
	Path string
	devfs.Device
}

// firstInode is above those of the host's files, and below those of the kernel's.
const firstInode = 1<<30 - 1<<16

// New returns a file system that gets each file from fetch, which gives nil if there is none.
func New(memory *vm.System, fetch func(path string) []byte, devices ...Device) *FS {
	return &FS{memory: memory, fetch: fetch, devices: devices}
}

func (fs *FS) deviceIndex(v *vfs.Vnode) int {
	return slices.IndexFunc(fs.devices, func(d Device) bool { return d.Path == v.Name() })
}

// Stat describes a file. The name of its vnode is its whole path.
func (fs *FS) Stat(v *vfs.Vnode) (unix.Stat, error) {
	if i := fs.deviceIndex(v); i >= 0 {
		return unix.Stat{Inode: firstInode - 1 - unix.Inode(i), Mode: unix.Character | 0o666, Links: 1, Rdev: uint32(i + 1)}, nil
	}
	path := v.Name()
	if fs.files[path] == nil && (strings.HasPrefix(path, "/usr/") || strings.HasPrefix(path, "/etc/")) {
		if data := fs.fetch(path); len(data) > 0 {
			if fs.files == nil {
				fs.files = map[string]*File{}
			}
			fs.files[path] = &File{fs: fs, path: path, data: data, inode: firstInode + unix.Inode(len(fs.files))}
		}
	}
	f := fs.files[path]
	if f == nil {
		return unix.Stat{}, unix.ENOENT
	}
	return unix.Stat{Inode: f.inode, Mode: unix.Regular | 0o555, Links: 1, Size: int64(len(f.data))}, nil
}

// Open opens a file that Stat has found.
func (fs *FS) Open(c *vfs.Caller, v *vfs.Vnode, flags unix.OpenFlags) (vfs.FileOps, error) {
	if i := fs.deviceIndex(v); i >= 0 {
		return fs.devices[i].Open(c, flags)
	}
	return fs.files[v.Name()], nil
}

// List fails, as there are no directories.
func (*FS) List(*vfs.Vnode) ([]vfs.DirEntry, error) { return nil, unix.ENOTDIR }

// Readlink fails, as there are no links.
func (*FS) Readlink(*vfs.Vnode) (string, error) { return "", unix.EINVAL }

// File is one of the files, and serves each open of it.
type File struct {
	vfs.DefaultOps `state:"-"`

	fs    *FS        `state:"fs"`
	path  string     `state:"path"`
	data  []byte     `state:"data"`
	inode unix.Inode `state:"inode"`
}

// ReadAt gives a short count, and no error, at the end.
func (f *File) ReadAt(data []byte, offset int64) (int, error) {
	n, _ := bytes.NewReader(f.data).ReadAt(data, offset)
	return n, nil
}

func (f *File) Read(io *vfs.IO, open *vfs.File) error { return io.ReadAt(open, f.ReadAt) }
func (*File) Write(*vfs.IO, *vfs.File) error          { return unix.EROFS }

// Resize implements vfs.Regular.
func (*File) Resize(*vfs.File, int64) error { return unix.EROFS }

// Sync implements vfs.Regular.
func (*File) Sync(*vfs.File) error { return nil }

// Object returns the file's pages, which the caller must release.
func (f *File) Object(*vfs.File) (*vm.Object, error) {
	return f.fs.memory.OpenFile(vm.FileInfo{ID: vm.FileID{Inode: uint64(f.inode)}, Name: f.path, Size: int64(len(f.data))}, Pager{f}), nil
}

// TextObject is Object, as nothing can change the file.
func (f *File) TextObject(string, int64, *hostfs.Text) (*vm.Object, error) { return f.Object(nil) }

// Pager backs the pages of a File for the VM layer.
type Pager struct {
	file *File `state:"file"`
}

// ReadAt pages in.
func (p Pager) ReadAt(data []byte, offset int64) (int, error) { return p.file.ReadAt(data, offset) }

// WriteAt is never called, as no shared mapping is writable.
func (Pager) WriteAt([]byte, int64) (int, error) { return 0, unix.EROFS }

// Close has nothing to do.
func (Pager) Close() error { return nil }
