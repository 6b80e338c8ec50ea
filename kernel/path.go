package kernel

import (
	"cmp"
	"hash/crc32"
	"maps"
	"path"
	"slices"
	"strings"

	"aviion/host"
	"aviion/kernel/internal/abi"
)

const (
	maxSymlinks = 20
	// maxSteps bounds the names in a path and in all the links that it meets.
	maxSteps = 1024
	// noTree is in the host path of what only the kernel has.
	noTree = -1
	// inventedInodes is where the numbers of those begin.
	inventedInodes = 1 << 30
)

type mount struct {
	path string
	tree int
}

// sortMounts puts first the mount that wins: the deepest, and then the latest.
func sortMounts(given []Mount) (mounts []mount) {
	for tree, m := range slices.Backward(given) {
		mounts = append(mounts, mount{path.Join("/", m.Guest), tree})
	}
	slices.SortStableFunc(mounts, func(a, b mount) int { return cmp.Compare(len(b.path), len(a.path)) })
	return mounts
}

// below returns what is left of a path under a directory: "." for the directory itself.
func below(dir, name string) (rest string, ok bool) {
	if name == dir {
		return ".", true
	}
	return strings.CutPrefix(name, strings.TrimSuffix(dir, "/")+"/")
}

func (k *Kernel) readOnly(file host.Path) bool {
	return file.Tree == noTree || file.Tree >= len(k.config.Mounts) || k.config.Mounts[file.Tree].ReadOnly
}

// place is where a path leads.
type place struct {
	path   string // in the guest's whole tree, with no symbolic link, "." or ".."
	file   host.Path
	exists bool
	status             // if it exists
	handle host.Handle // if it was reached by a descriptor
}

func (at place) isDirectory() bool { return at.mode.Type() == abi.Directory }

func (at place) isMountPoint() bool { return at.file.Name == "." }

// fixed reports whether a place is a mount point or the kernel's own.
func (at place) fixed() bool { return at.isMountPoint() || at.file.Tree == noTree }

// addedNames returns what the mounts put in a directory, and the devices too
// unless it is the root: /dev is always there, but listed only if the host has it.
func (k *Kernel) addedNames(dir string) (names []string) {
	var paths []string
	for _, m := range k.mounts {
		paths = append(paths, m.path)
	}
	if dir == deviceDirectory {
		paths = slices.AppendSeq(paths, maps.Keys(k.devices))
	}
	for _, p := range paths {
		if rest, ok := below(dir, p); ok && rest != "." {
			name, _, _ := strings.Cut(rest, "/")
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// look finds what is at a path whose directories have been resolved.
func (k *Kernel) look(name string) (place, error) {
	if entry, ok := k.devices[name]; ok {
		return k.invent(name, abi.Character|0o666, entry.number), nil
	}
	at, err := place{path: name, file: host.Path{Tree: noTree}}, error(host.ErrNotFound)
	for _, m := range k.mounts {
		if rest, ok := below(m.path, name); ok {
			var info host.Info
			at.file = host.Path{Tree: m.tree, Name: rest}
			if info, err = k.host.Stat(at.file); err == nil {
				at.exists, at.status = true, k.describe(at.file, info)
			}
			break
		}
	}
	if !at.isDirectory() && (name == "/" || len(k.addedNames(name)) > 0) {
		return k.invent(name, abi.Directory|0o755, 0), nil
	}
	if err != nil && errnoOf(err) != abi.ENOENT {
		return at, err
	}
	return at, nil
}

// invent makes up a device, or a directory that leads to one or to a mount.
func (k *Kernel) invent(name string, mode abi.Mode, number uint32) place {
	s := k.newStatus(mode, crc32.ChecksumIEEE([]byte(name)))
	s.special = number
	return place{path: name, file: host.Path{Tree: noTree}, exists: true, status: s}
}

// resolve walks a path as a process sees it. Only the last name need not exist.
// The host is never asked to follow a link or "..", so neither can leave the tree.
func (k *Kernel) resolve(p *process, name string, follow bool) (at place, err error) {
	if name == "" {
		return at, abi.ENOENT
	}
	// Where the walk starts is a directory, which the superuser need not examine.
	start := func(dir string, whole string) (place, error) {
		if p.privileged() && strings.Trim(whole, "/") != "" {
			return place{path: dir, exists: true, status: status{mode: abi.Directory}}, nil
		}
		return k.look(dir)
	}
	if name[0] == '/' {
		at, err = start(p.root, name)
	} else {
		at, err = start(p.cwd, name)
	}
	for links, steps := 0, 0; err == nil; steps++ {
		var part string
		var slash bool
		if part, name, slash = strings.Cut(strings.TrimLeft(name, "/"), "/"); part == "" {
			break
		} else if steps == maxSteps {
			return at, abi.ENAMETOOLONG
		}
		dir := at
		if at, err = k.step(p, dir, part); err != nil {
			break
		}
		if at.mode.Type() != abi.Symlink || !follow && !slash {
			if slash && at.exists && !at.isDirectory() {
				err = abi.ENOTDIR
			}
			continue
		}
		if links++; links > maxSymlinks {
			return at, abi.ELOOP
		}
		var target string
		if target, err = k.host.Readlink(at.file); err != nil {
			break
		}
		if slash {
			target += "/"
		}
		if at, name = dir, target+name; strings.HasPrefix(name, "/") {
			at, err = start(p.root, name)
		}
	}
	return at, err
}

func (k *Kernel) step(p *process, dir place, name string) (place, error) {
	switch {
	case !dir.exists:
		return dir, abi.ENOENT
	case !dir.isDirectory():
		return dir, abi.ENOTDIR
	case !p.allows(dir.uid, dir.gid, dir.mode, abi.MayExecute):
		return dir, abi.EACCES
	case len(name) > maxName || len(dir.path) > 4*maxPath:
		return dir, abi.ENAMETOOLONG
	case name == ".." && dir.path == p.root:
		name = "."
	}
	return k.look(path.Join(dir.path, name))
}

// find resolves the path that an argument points to.
func (c *Call) find(arg int, follow bool) (place, error) {
	name, err := c.path(arg)
	if err != nil {
		return place{}, err
	}
	return c.k.resolve(c.p, name, follow)
}

func (c *Call) findExisting(arg int, follow bool) (place, error) {
	return existing(c.find(arg, follow))
}

// existing turns a place where nothing is into an error.
func existing(at place, err error) (place, error) {
	if err == nil && !at.exists {
		err = abi.ENOENT
	}
	return at, err
}

// onPath runs a call whose first argument names a file that must exist.
func onPath(do func(*Call, place) (uint32, error)) func(*Call) (uint32, error) {
	return onExisting(true, do)
}

// onName is onPath for a call that acts on a symbolic link itself.
func onName(do func(*Call, place) (uint32, error)) func(*Call) (uint32, error) {
	return onExisting(false, do)
}

func onExisting(follow bool, do func(*Call, place) (uint32, error)) func(*Call) (uint32, error) {
	return func(c *Call) (uint32, error) {
		at, err := c.findExisting(0, follow)
		if err != nil {
			return 0, err
		}
		return do(c, at)
	}
}
