// Package vfs is the virtual file system: vnodes, mounts, path lookup, open files,
// descriptor tables and record locks. It knows a process only by its credentials.
package vfs

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

// FileSystem is what can be mounted. The VFS has checked permissions and the rules
// of names before it calls a method, and has followed every symbolic link and "..".
type FileSystem interface {
	// Stat describes a file, or fails with ENOENT. The VFS fills in the Device.
	Stat(v *Vnode) (unix.Stat, error)
	// Open opens anything but a directory or a FIFO. It may block.
	Open(c *Caller, v *Vnode, flags unix.OpenFlags) (FileOps, error)
	// List returns a directory's entries, without "." and "..".
	List(dir *Vnode) ([]DirEntry, error)
	Readlink(v *Vnode) (string, error)
}

// WritableFileSystem is a FileSystem whose names and attributes can be changed.
type WritableFileSystem interface {
	FileSystem
	// Create makes a regular file, a FIFO or a socket, or fails with EEXIST.
	Create(v *Vnode, flags unix.OpenFlags, owner Owner) (FileOps, unix.Stat, error)
	Mkdir(v *Vnode, owner Owner) error
	Symlink(v *Vnode, target string, owner Owner) error
	Link(from, to *Vnode) error
	Remove(v *Vnode) error
	// Rename replaces to, if that exists.
	Rename(from *Vnode, to Node) error
	SetAttr(v *Vnode, a Attr) error
	// Touch sets the time of a read or a write that the file system did not see.
	Touch(v *Vnode, written bool)
}

// Owner is whose a file is, and its mode.
type Owner struct {
	UID  uint32    `state:"UID"`
	GID  uint32    `state:"GID"`
	Mode unix.Mode `state:"Mode"`
}

// DirEntry is a name in a directory.
type DirEntry struct {
	Name  string     `state:"Name"`
	Inode unix.Inode `state:"Inode"`
}

// Mount is a file system's place in the tree.
type Mount struct {
	FS FileSystem
	// Path is where it is attached, or "" for nowhere.
	Path     string
	ReadOnly bool
}

// Config is what a VFS is made of.
type Config struct {
	// Mounts are indexed by device number. The first holds the device files, which
	// AddDevice attaches one by one. Of two at one path, the later wins.
	Mounts []Mount
	// Builtins is the device whose files stand in for those that the tree lacks, or 0.
	Builtins uint32
	// UID owns the files that only the kernel has.
	UID   uint32
	Waker wait.Waker
	// Now returns the time for a file, in Unix microseconds.
	Now func() int64
	// OpenFIFO opens the pipe behind a FIFO.
	OpenFIFO func(unix.Inode, unix.OpenFlags) (FileOps, error)
	// Executing reports whether a file is the text of a running program.
	Executing func(unix.Inode) bool
}

// VFS is the tree of mounts, and all that is open or locked in it.
type VFS struct {
	config Config `state:"-"`

	root          *Vnode `state:"root"`
	locks         []Lock `state:"locks"`
	openFiles     int    `state:"openFiles"`
	lastAnonymous uint32 `state:"lastAnonymous"`
}

const (
	// kernelDevice is the device number of what only the kernel has.
	kernelDevice = 0
	// kernelInodes is where the inode numbers of those files begin.
	kernelInodes = 1 << 30
	// deviceDirectory is always there, but is listed only if the root has one of its own.
	deviceDirectory = "dev"
)

// New returns a tree with the given mounts. It asks nothing of their file systems.
func New(config Config) *VFS {
	fs := &VFS{config: config, root: &Vnode{pinned: true}}
	var order []int
	for device, m := range config.Mounts {
		if m.Path != "" {
			order = append(order, device)
		}
	}
	depth := func(device int) int { return len(path.Clean(config.Mounts[device].Path)) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(depth(a), depth(b)) })
	for _, device := range order {
		v := fs.root
		for name := range strings.FieldsFuncSeq(path.Clean(config.Mounts[device].Path), isSlash) {
			v = v.pin(name)
		}
		v.device, v.mountRoot = uint32(device), true
	}
	return fs
}

func isSlash(r rune) bool { return r == '/' }

// AddDevice attaches a file of the first mount as /dev/name.
func (fs *VFS) AddDevice(name string) {
	dir := fs.root.children[deviceDirectory]
	if dir == nil || !dir.pinned {
		dir = fs.root.pin(deviceDirectory)
		dir.hidden = true
	}
	v := dir.pin(name)
	v.device, v.mountRoot, v.children = kernelDevice, true, nil
}

// Device returns the vnode of a device that has been added.
func (fs *VFS) Device(name string) *Vnode {
	v := fs.root.children[deviceDirectory].children[name]
	_, _ = fs.Stat(v) // which cannot fail, and lets an open file know its inode
	return v
}

// Detached returns the root of a mount that is attached nowhere.
func (*VFS) Detached(device uint32) *Vnode { return &Vnode{device: device, mountRoot: true} }

// HasBuiltins reports whether any files stand in for those that the tree lacks.
func (fs *VFS) HasBuiltins() bool { return fs.config.Builtins != 0 }

// Anonymous returns a vnode with no name, for a pipe or the like.
func (fs *VFS) Anonymous(owner Owner) *Vnode {
	fs.lastAnonymous++
	return &Vnode{removed: true, stat: kernelStat(owner, fs.lastAnonymous)}
}

func kernelStat(owner Owner, number uint32) unix.Stat {
	return unix.Stat{Inode: unix.Inode(kernelInodes + number%kernelInodes), Mode: owner.Mode, Links: 1, UID: owner.UID, GID: owner.GID}
}

// Held counts the open files and the locks, which should all go with the last process.
func (fs *VFS) Held() int { return fs.openFiles + len(fs.locks) }

// ReadOnly reports whether a file's mount forbids changes.
func (fs *VFS) ReadOnly(device uint32) bool { return fs.config.Mounts[device].ReadOnly }

// HasDevice reports whether a device number is that of the kernel's files or of a mount.
func (fs *VFS) HasDevice(device uint32) bool {
	return device == kernelDevice || device < uint32(len(fs.config.Mounts)) && fs.config.Mounts[device].Path != ""
}

func (fs *VFS) of(v *Vnode) FileSystem { return fs.config.Mounts[v.device].FS }

// writable returns a vnode's file system, if it may be changed.
func (fs *VFS) writable(v *Vnode) (WritableFileSystem, error) {
	if w, ok := fs.of(v).(WritableFileSystem); ok && !fs.ReadOnly(v.device) {
		return w, nil
	}
	return nil, unix.EROFS
}
