package host

import (
	"io/fs"
	"os"
)

// identity is the host's own name for a file.
type identity struct {
	device, inode uint64
	path          Path //nolint:unused // on Windows
}

// number returns a file's inode number.
func (f *files) number(p Path, info fs.FileInfo) Inode {
	id, _ := identify(p, info)
	if f.numbers[id] == 0 {
		f.last++
		f.numbers[id] = f.last
	}
	return f.numbers[id]
}

// catchUp learns, by the files' names, the numbers that were handed out before a
// restore or during a replay.
func (f *files) catchUp() {
	if f.last >= f.host.lastInode {
		return
	}
	for p, n := range f.host.inodes {
		root, name, err := f.locate(p, false)
		if err != nil || n <= f.last {
			continue
		}
		if info, err := root.Lstat(name); err == nil {
			id, _ := identify(p, info)
			f.numbers[id] = max(f.numbers[id], n)
		}
	}
	f.last = f.host.lastInode
}

// unlink runs an action that deletes a name. If that was the file's last, its
// number is forgotten, since whether the host reuses an identity is chance.
func (f *files) unlink(root *os.Root, name string, p Path, action func() error) error {
	info, absent := root.Lstat(name)
	err := action()
	if err == nil && absent == nil {
		if id, links := identify(p, info); links == 1 || info.IsDir() {
			delete(f.numbers, id)
		}
	}
	return err
}

// describe leaves out whatever would vary from run to run or from host to host.
func (f *files) describe(inode Inode, p Path, from fs.FileInfo, timeless bool) Info {
	info := Info{Inode: inode, Perm: uint16(permissions(from)), Size: from.Size()}
	_, info.Links = identify(p, from)
	switch from.Mode().Type() {
	case 0:
	case fs.ModeDir:
		// One link is how Unix says that the subdirectories are not counted.
		info.Type, info.Size, info.Links = Directory, directorySize, 1
	case fs.ModeSymlink:
		info.Type, info.Perm = Symlink, 0o777
	default:
		info.Type, info.Size = Special, 0
	}
	if timeless {
		return info
	}
	t := from.ModTime().UnixMicro()
	// With a fixed date, it makes no difference when a tree was made.
	if !f.newest.IsZero() && (p.Name == "." || t > f.newest.UnixMicro()) {
		t = f.newest.UnixMicro()
	}
	info.Times = f.host.guestTimes(inode).over(Times{t, t, t})
	return info
}
