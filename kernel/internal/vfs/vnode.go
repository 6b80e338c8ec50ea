package vfs

import (
	"hash/crc32"
	"slices"
	"strings"

	"aviion/kernel/internal/unix"
)

// Vnode is a file. Open files, working directories and mounts hold one, and it stays
// the same file whatever becomes of its name.
//
// The vnodes of directories and of open FIFOs form a tree, like Linux's dentry cache,
// which a rename or a removal keeps up to date. Any other vnode is made anew by each
// lookup, since a file system serves an open regular file without its name.
type Vnode struct {
	device   uint32            `state:"device"` // the index of its mount
	parent   *Vnode            `state:"parent"`
	name     string            `state:"name"`
	children map[string]*Vnode `state:"children"`
	stat     unix.Stat         `state:"stat"` // as last seen; the Inode is 0 before that

	mountRoot bool `state:"mountRoot"`
	pinned    bool `state:"pinned"`  // it is a mount point or leads to one, so it cannot be moved
	hidden    bool `state:"hidden"`  // it is listed only if its parent's file system has it too
	removed   bool `state:"removed"` // it has no name, and stat is all that is known of it
}

// Name returns the last name of the file's path.
func (v *Vnode) Name() string { return v.name }

// Device returns the number of the file's mount.
func (v *Vnode) Device() uint32 { return v.device }

// LastStat returns the file's status as it was last seen.
func (v *Vnode) LastStat() unix.Stat { return v.stat }

// Path returns the file's path from the root of the whole tree.
func (v *Vnode) Path() string {
	if strings.HasPrefix(v.name, "/") { // a built-in file
		return v.name
	}
	return "/" + v.pathBelow(func(v *Vnode) bool { return v.parent == nil })
}

// PathInMount returns the file's path from the root of its mount, which is itself ".".
func (v *Vnode) PathInMount() string {
	if v.mountRoot {
		return "."
	}
	return v.pathBelow(func(v *Vnode) bool { return v.mountRoot || v.parent == nil })
}

func (v *Vnode) pathBelow(isTop func(*Vnode) bool) string {
	names := make([]string, 0, 8)
	for ; !isTop(v); v = v.parent {
		names = append(names, v.name)
	}
	slices.Reverse(names)
	return strings.Join(names, "/")
}

func (v *Vnode) pathLength() (length int) {
	for ; v.parent != nil; v = v.parent {
		length += 1 + len(v.name)
	}
	return length
}

// anonymous reports whether the file has never had a name.
func (v *Vnode) anonymous() bool { return v.parent == nil && v.removed }

// within reports whether v is a directory or lies below it.
func (v *Vnode) within(dir *Vnode) bool {
	for v != nil && v != dir {
		v = v.parent
	}
	return v != nil
}

// child returns the vnode of a name in a directory, which need not exist.
func (v *Vnode) child(name string) *Vnode {
	if child := v.children[name]; child != nil {
		return child
	}
	return &Vnode{device: v.device, parent: v, name: name}
}

// attach puts a vnode in the tree.
func (v *Vnode) attach() {
	if v.parent.children == nil {
		v.parent.children = map[string]*Vnode{}
	}
	v.parent.children[v.name] = v
}

func (v *Vnode) attached() bool { return v.parent != nil && v.parent.children[v.name] == v }

// detach takes a vnode out of the tree for good, with all that is below it.
func (v *Vnode) detach() {
	if v.attached() {
		delete(v.parent.children, v.name)
	}
	v.removed, v.stat.Links = true, max(v.stat.Links, 1)-1
	for _, child := range v.children {
		child.detach()
	}
}

func (v *Vnode) pin(name string) *Vnode {
	child := v.child(name)
	child.pinned = true
	child.attach()
	return child
}

// leadsToMount reports whether v must be a directory, whatever its file system has there.
func (v *Vnode) leadsToMount() bool {
	for _, child := range v.children {
		if child.pinned {
			return true
		}
	}
	return v.pinned && v.parent == nil
}

// Stat returns a file's status now. It fails with ENOENT if nothing has the vnode's
// name, or if the host has given that name to another file.
func (fs *VFS) Stat(v *Vnode) (unix.Stat, error) {
	if v.removed {
		return v.stat, nil
	}
	stat, err := fs.of(v).Stat(v)
	stat.Device = v.device
	switch {
	case v.pinned && !stat.IsDir() && v.leadsToMount():
		stat = kernelStat(Owner{fs.config.UID, fs.config.UID, unix.Directory | 0o755}, crc32.ChecksumIEEE([]byte(v.Path())))
	case err != nil:
		return unix.Stat{}, err
	case v.device == kernelDevice:
		rdev := stat.Rdev
		stat = kernelStat(Owner{stat.UID, stat.GID, stat.Mode}, crc32.ChecksumIEEE([]byte(v.Path())))
		stat.Rdev = rdev
	case stat.Inode == 0: // a replay knows only that it is a directory
		stat.Inode = v.stat.Inode
	case !v.pinned && v.stat.Inode != 0 && v.stat.Inode != stat.Inode:
		return unix.Stat{}, unix.ENOENT
	}
	v.stat = stat
	return stat, nil
}
