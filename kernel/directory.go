package kernel

import (
	"encoding/binary"
	"path"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/host"
	"aviion/kernel/internal/abi"
)

// directory is an open directory. Its file's offset counts entries.
type directory struct {
	inert   `state:"inert"`
	path    string       `state:"path"`
	entries []host.Entry `state:"entries"` // as they were when it was last read from the start
}

func (*directory) read(*Call, *file, addr.Logical, uint32) (uint32, error)  { return 0, abi.EISDIR }
func (*directory) write(*Call, *file, addr.Logical, uint32) (uint32, error) { return 0, abi.EISDIR }

// list returns "." and "..", and then the other names in order.
func (k *Kernel) list(p *process, dir string) (entries []host.Entry, err error) {
	at, err := k.look(dir)
	if err != nil || !at.exists {
		return nil, err
	}
	if at.file.Tree != noTree {
		if entries, err = k.host.List(at.file); err != nil {
			return nil, err
		}
	}
	added := k.addedNames(dir)
	entries = slices.DeleteFunc(slices.Clone(entries), func(e host.Entry) bool { return slices.Contains(added, e.Name) })
	for _, name := range added {
		if child, err := k.look(path.Join(dir, name)); err == nil && child.exists {
			entries = append(entries, host.Entry{Name: name, Inode: child.inode})
		}
	}
	slices.SortFunc(entries, func(a, b host.Entry) int { return strings.Compare(a.Name, b.Name) })
	parent := at
	if dir != p.root {
		parent, err = k.look(path.Dir(dir))
	}
	return append([]host.Entry{{Name: ".", Inode: at.inode}, {Name: "..", Inode: parent.inode}}, entries...), err
}

func (c *Call) getdents(f *file) (_ uint32, err error) {
	const nameOffset = 10
	dir, ok := f.node.(*directory)
	if !ok {
		return 0, abi.ENOTDIR
	}
	if f.offset == 0 || dir.entries == nil {
		if dir.entries, err = c.k.list(c.p, dir.path); err != nil {
			return 0, err
		}
	}
	var records []byte
	next := f.offset
	for ; next < int64(len(dir.entries)); next++ {
		entry := dir.entries[next]
		size := (nameOffset + len(entry.Name) + 1 + 3) &^ 3
		if len(records)+size > min(c.signed(2), chunkSize) {
			if len(records) == 0 {
				return 0, abi.EINVAL
			}
			break
		}
		records = binary.BigEndian.AppendUint16(appendWords(records, uint32(entry.Inode), uint32(next+1)), uint16(size))
		records = append(records, padded(entry.Name, size-nameOffset)...)
	}
	if err = c.copyOut(c.address(1), records); err == nil {
		f.offset = next
	}
	return uint32(len(records)), err
}

// padded returns a string in a field that ends with at least one zero byte.
func padded(text string, size int) []byte {
	field := make([]byte, size)
	copy(field[:size-1], text)
	return field
}

func (c *Call) chdir(at place) (uint32, error) { return 0, c.enter(at, &c.p.cwd) }

func (c *Call) chroot(at place) (uint32, error) {
	if !c.Privileged() {
		return 0, abi.EPERM
	}
	return 0, c.enter(at, &c.p.root)
}

func (c *Call) fchdir(f *file) (uint32, error) {
	dir, ok := f.node.(*directory)
	if !ok {
		return 0, abi.ENOTDIR
	}
	return c.chdir(place{path: dir.path, status: f.status})
}

func (c *Call) enter(at place, dir *string) error {
	if !at.isDirectory() {
		return abi.ENOTDIR
	}
	err := c.k.check(&c.p.credentials, at, abi.MayExecute)
	if err == nil {
		*dir = at.path
	}
	return err
}
