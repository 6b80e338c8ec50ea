package vfs

import (
	"maps"
	"slices"
	"strings"

	"aviion/kernel/internal/unix"
)

// Directory is the FileOps of an open directory. The file's offset counts entries.
type Directory struct {
	DefaultOps `state:"-"`
	entries    []DirEntry `state:"entries"` // as they were when it was last read from the start
}

func (*Directory) Read(*IO, *File) error  { return unix.EISDIR }
func (*Directory) Write(*IO, *File) error { return unix.EISDIR }

// ReadDir returns a directory's entries from its offset on. The caller moves the offset.
func (c *Context) ReadDir(f *File) ([]DirEntry, error) {
	dir, ok := f.Ops.(*Directory)
	if !ok {
		return nil, unix.ENOTDIR
	}
	if f.Offset == 0 || dir.entries == nil {
		entries, err := c.list(f.Vnode)
		if err != nil {
			return nil, err
		}
		dir.entries = entries
	}
	f.Touch(false)
	return dir.entries[min(f.Offset, int64(len(dir.entries))):], nil
}

// list returns "." and "..", and then the other names in order. A directory that has
// been removed has none of them.
func (c *Context) list(v *Vnode) (entries []DirEntry, _ error) {
	dir, err := c.vfs.node(v)
	if err != nil || !dir.Exists || v.removed {
		return nil, err
	}
	if dir.Device != kernelDevice {
		if entries, err = c.vfs.of(v).List(v); err != nil {
			return nil, err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(v.children)) {
		if child := v.children[name]; child.pinned && !child.hidden {
			entries = slices.DeleteFunc(entries, func(e DirEntry) bool { return e.Name == name })
			if stat, err := c.vfs.Stat(child); err == nil {
				entries = append(entries, DirEntry{name, stat.Inode})
			}
		}
	}
	slices.SortFunc(entries, func(a, b DirEntry) int { return strings.Compare(a.Name, b.Name) })
	parent := dir
	if v != c.root && v.parent != nil {
		parent, err = c.vfs.node(v.parent)
	}
	return append([]DirEntry{{".", dir.Inode}, {"..", parent.Inode}}, entries...), err
}
