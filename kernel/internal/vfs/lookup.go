package vfs

import (
	"path"
	"strings"

	"aviion/kernel/internal/unix"
)

// The limits on names.
const (
	MaxPath = 1024
	MaxName = 255

	maxSymlinks = 20
	// maxSteps bounds the names in a path and in all the links that it meets.
	maxSteps = 1024
)

// Node is where a path or a descriptor leads, like BSD's nameidata.
type Node struct {
	Vnode     *Vnode
	Exists    bool
	unix.Stat // if it exists

	file  *File  // if a descriptor led to it
	last  string // the path's last name
	slash bool   // the path ended with a slash
}

// Follow says what a lookup does with a symbolic link at the end of a path.
type Follow uint8

// The ways.
const (
	FollowLast Follow = iota
	// NoFollow stops at the link, unless a slash comes after it.
	NoFollow
	// NameOnly stops at the link in any case. It is for a call that changes the name itself.
	NameOnly
)

// Lookup finds a file that must exist.
func (c *Context) Lookup(path string, follow Follow) (Node, error) {
	at, err := c.resolveOrBuiltin(path, follow)
	if err == nil && !at.Exists {
		err = unix.ENOENT
	} else if err == nil && at.slash && !at.IsDir() {
		err = unix.ENOTDIR
	}
	return at, err
}

// resolveOrBuiltin is Resolve for a call that only looks at a file. If an absolute path
// leads nowhere, a built-in file may stand in. That is in no directory.
func (c *Context) resolveOrBuiltin(name string, follow Follow) (Node, error) {
	at, err := c.Resolve(name, follow)
	missing := err == nil && !at.Exists || err != nil && unix.ErrnoOf(err) == unix.ENOENT
	if missing && c.vfs.HasBuiltins() && follow != NameOnly && path.IsAbs(name) && !strings.HasSuffix(name, "/") {
		if builtIn, _ := c.vfs.node(&Vnode{device: c.vfs.config.Builtins, name: path.Clean(name), mountRoot: true}); builtIn.Exists {
			return builtIn, nil
		}
	}
	return at, err
}

// Resolve walks a path, whose last name need not exist. No file system is ever asked
// to follow a link or "..", so neither can leave the tree.
func (c *Context) Resolve(path string, follow Follow) (Node, error) {
	if path == "" {
		return Node{}, unix.ENOENT
	}
	at, err := c.start(c.cwd, path)
	for links, steps := 0, 0; err == nil; steps++ {
		name, rest, slash := strings.Cut(strings.TrimLeft(path, "/"), "/")
		if name == "" {
			break
		}
		if steps == maxSteps {
			return at, unix.ENAMETOOLONG
		}
		dir, isLast := at, strings.Trim(rest, "/") == ""
		at, err = c.step(dir, name)
		at.last, at.slash, path = name, slash, rest
		if err != nil || at.Mode.Type() != unix.Symlink || isLast && (follow == NameOnly || follow == NoFollow && !slash) {
			continue
		}
		links++
		if links > maxSymlinks {
			return at, unix.ELOOP
		}
		var target string
		if target, err = c.vfs.of(at.Vnode).Readlink(at.Vnode); err != nil {
			break
		}
		if slash {
			target += "/"
		}
		at, path = dir, target+rest
		if strings.HasPrefix(path, "/") {
			at, err = c.start(nil, path)
		}
	}
	return at, err
}

// start returns the directory where the walk of a path begins.
func (c *Context) start(v *Vnode, path string) (Node, error) {
	if path[0] == '/' {
		v = c.root
	}
	// The root of the tree is always a directory, which the superuser may search.
	if v.parent == nil && c.credentials.Privileged() && strings.Trim(path, "/") != "" {
		return Node{Vnode: v, Exists: true, Stat: unix.Stat{Mode: unix.Directory}}, nil
	}
	return c.vfs.node(v)
}

func (c *Context) step(dir Node, name string) (Node, error) {
	v := dir.Vnode
	switch {
	case !dir.Exists:
		return dir, unix.ENOENT
	case !dir.IsDir():
		return dir, unix.ENOTDIR
	case !c.credentials.Allows(dir.UID, dir.GID, dir.Mode, unix.MayExecute):
		return dir, unix.EACCES
	case len(name) > MaxName || v.pathLength() > 4*MaxPath:
		return dir, unix.ENAMETOOLONG
	case name == ".", name == ".." && (v == c.root || v.parent == nil):
		return c.vfs.node(v)
	case name == "..":
		return c.vfs.node(v.parent)
	case v.removed:
		return dir, unix.ENOENT
	}
	return c.vfs.lookUpChild(v, name)
}

func (fs *VFS) lookUpChild(dir *Vnode, name string) (Node, error) {
	v := dir.child(name)
	at, err := fs.node(v)
	switch {
	case err != nil && dir.pinned && unix.ErrnoOf(err) == unix.ENOTDIR: // a directory hides the host's file
		return at, nil
	case err == nil && !at.Exists && !v.pinned && v.attached(): // the host has removed or replaced it
		v.detach()
		return fs.lookUpChild(dir, name)
	case at.IsDir():
		v.attach()
	}
	return at, err
}

func (fs *VFS) node(v *Vnode) (Node, error) {
	stat, err := fs.Stat(v)
	if err != nil && unix.ErrnoOf(err) == unix.ENOENT {
		return Node{Vnode: v}, nil
	}
	return Node{Vnode: v, Exists: err == nil, Stat: stat}, err
}

// IsMountPoint reports whether a mount of the user's is attached at the node.
func (at *Node) IsMountPoint() bool { return at.Vnode.mountRoot && at.Vnode.device != kernelDevice }
