package host

import (
	"path"
	"strings"
)

// Path names a file in one of the configured trees. Name is clean, relative and
// has forward slashes; "." is the tree itself.
type Path struct {
	Tree int    `state:"Tree"`
	Name string `state:"Name"`
}

// Join returns the path of a directory's entry.
func (p Path) Join(name string) Path { return Path{p.Tree, path.Join(p.Name, name)} }

func (p Path) parent() Path { return Path{p.Tree, path.Dir(p.Name)} }

// moved returns what p becomes when from is renamed, and whether that changes it.
func (p Path) moved(from, to Path) (Path, bool) {
	if rest, below := strings.CutPrefix(p.Name+"/", from.Name+"/"); below && p.Tree == from.Tree {
		return to.Join(rest), true
	}
	return p, false
}

// Handle is an open file. No number is used twice, and none is zero.
type Handle uint32

// Inode is a file's number, the same under all its names. Numbers are handed
// out in order of first sight, whatever the host's are.
type Inode uint32

// Type is a file type.
type Type uint8

// The types. A host's devices, pipes and sockets are Special, and cannot be opened.
const (
	Regular Type = iota
	Directory
	Symlink
	Special
)

// Info describes a file. It has no owner and no set-ID bits: the guest's kernel keeps those.
type Info struct {
	Inode Inode  `state:"Inode"`
	Type  Type   `state:"Type"`
	Perm  uint16 `state:"Perm"` // 0 to 0777
	Links uint32 `state:"Links"`
	Size  int64  `state:"Size"`
	Times Times  `state:"Times"`
}

// Entry is a name in a directory.
type Entry struct {
	Name  string `state:"Name"`
	Inode Inode  `state:"Inode"`
}

// Flags say how to open a file.
type Flags uint8

// The flags.
const (
	Read Flags = 1 << iota
	Write
	Create    // if it does not exist
	Exclusive // with Create: fail if it does
	Lock      // fail with ErrLocked if another program has it locked and either writes
	Append    // of a write: at the end of the file. Open does not take it
)

// opened is the state needed to reopen a handle after a restore.
type opened struct {
	path  Path  `state:"path"`
	flags Flags `state:"flags"`
	inode Inode `state:"inode"`
}

// Stat describes a file. It does not follow a symbolic link at the end.
func (h *Host) Stat(p Path) (Info, error) { return h.describe(Request{Op: OpStat, Path: p}) }

// StatHandle describes an open file.
func (h *Host) StatHandle(f Handle) (Info, error) {
	reply := h.backend.Call(Request{Op: OpStat, Handle: f})
	return h.withTimes(reply), reply.Err.orNil()
}

// List returns a directory's entries in order of name, without "." and "..".
func (h *Host) List(dir Path) ([]Entry, error) {
	reply := h.backend.Call(Request{Op: OpList, Path: dir})
	for _, entry := range reply.Entries {
		h.addName(dir.Join(entry.Name), entry.Inode)
	}
	return reply.Entries, reply.Err.orNil()
}

// Open opens a regular file. If it creates one, that has exactly the given permissions.
func (h *Host) Open(p Path, flags Flags, perm uint16) (Handle, Info, error) {
	f := h.lastHandle + 1
	info, err := h.describe(Request{Op: OpOpen, Handle: f, Path: p, Flags: flags, Perm: perm})
	if err != nil {
		return 0, Info{}, err
	}
	h.lastHandle, h.handles[f] = f, opened{p, flags &^ (Create | Exclusive), info.Inode}
	return f, info, nil
}

// PathOf returns the name that an open file has now. If it is not known to have
// one, named is false and the Path is the last that it had.
func (h *Host) PathOf(f Handle) (_ Path, named bool) {
	o, ok := h.handles[f]
	if !ok || h.inodes[o.path] == o.inode {
		return o.path, ok
	}
	if other, ok := h.nameOf(o.inode, o.path.Tree); ok {
		return other, true
	}
	return o.path, false
}

// CloseHandle closes a file.
func (h *Host) CloseHandle(f Handle) error {
	o := h.handles[f]
	_, named := h.PathOf(f)
	delete(h.handles, f)
	if (h.unlinked[o.inode] != nil || !named && o.path != streamPath) && h.Forget(o.inode) {
		delete(h.unlinked, o.inode)
	}
	return h.do(Request{Op: OpClose, Handle: f})
}

// ReadAt fills buffer from the given offset. The count is short only at the end of the file.
func (h *Host) ReadAt(f Handle, buffer []byte, offset int64) (int, error) {
	reply := h.backend.Call(Request{Op: OpRead, Handle: f, Offset: offset, Length: len(buffer)})
	return copy(buffer, reply.Data), reply.Err.orNil()
}

// WriteAt writes all of data. The host has it when WriteAt returns, so it
// survives a kill of the emulator.
func (h *Host) WriteAt(f Handle, data []byte, offset int64) error {
	return h.modify(Request{Op: OpWrite, Handle: f, Offset: offset, Data: data})
}

// Append is WriteAt at the end of the file, which the caller believes to be at
// offset. The host finds the end and writes in one step, so no other program's
// data is overwritten.
func (h *Host) Append(f Handle, data []byte, offset int64) error {
	return h.modify(Request{Op: OpWrite, Handle: f, Flags: Append, Offset: offset, Data: data})
}

// Truncate sets a file's size.
func (h *Host) Truncate(f Handle, size int64) error {
	return h.modify(Request{Op: OpTruncate, Handle: f, Offset: size})
}

// Sync waits until a file is on the host's disk.
func (h *Host) Sync(f Handle) error { return h.do(Request{Op: OpSync, Handle: f}) }

// Mkdir makes a directory with exactly the given permissions.
func (h *Host) Mkdir(p Path, perm uint16) (Info, error) {
	return h.describe(Request{Op: OpMkdir, Path: p, Perm: perm})
}

// Symlink makes a symbolic link. The host never follows one out of its tree.
func (h *Host) Symlink(target string, p Path) (Info, error) {
	return h.describe(Request{Op: OpSymlink, Path: p, Data: []byte(target)})
}

// Readlink returns a symbolic link's target.
func (h *Host) Readlink(p Path) (string, error) {
	reply := h.backend.Call(Request{Op: OpReadlink, Path: p})
	return string(reply.Data), reply.Err.orNil()
}

// Builtin returns one of the emulator's own files, or nothing. It is a request like any
// other, so that a trace keeps the file as it was.
func (h *Host) Builtin(name string) []byte {
	return h.backend.Call(Request{Op: OpBuiltin, Path: Path{Name: name}}).Data
}

// Link gives a file another name.
func (h *Host) Link(from, to Path) error {
	err := h.do(Request{Op: OpLink, Path: from, To: to})
	if err == nil {
		h.addName(to, h.inodes[from])
		h.touchParent(to)
	}
	return err
}

// Remove deletes a name, or an empty directory.
func (h *Host) Remove(p Path) error {
	err := h.unlink(p, Request{Op: OpRemove, Path: p}).Err.orNil()
	if err == nil {
		delete(h.inodes, p)
		h.touchParent(p)
	}
	return err
}

// Forget drops what is known of a file whose last name has gone, unless it is open.
// It reports whether it did.
func (h *Host) Forget(inode Inode) bool {
	if h.isOpen(inode) {
		return false
	}
	delete(h.times, inode)
	return true
}

// Rename moves a file or directory within its tree.
func (h *Host) Rename(from, to Path) error {
	reply := h.unlink(to, Request{Op: OpRename, Path: from, To: to})
	if reply.Err != "" {
		return reply.Err
	}
	for f, o := range h.handles {
		if p, ok := o.path.moved(from, to); ok {
			h.handles[f] = opened{p, o.flags, o.inode}
		}
	}
	delete(h.inodes, from)
	h.addName(to, reply.Info.Inode)
	if reply.Info.Type == Directory && from != to {
		for old, inode := range h.inodes {
			if p, ok := old.moved(from, to); ok {
				delete(h.inodes, old)
				h.inodes[p] = inode
			}
		}
	}
	h.touchParent(from)
	h.touchParent(to)
	return nil
}

// Chmod sets the permissions of an open file, or if f is zero of a path.
func (h *Host) Chmod(f Handle, p Path, perm uint16) error {
	err := h.do(Request{Op: OpChmod, Handle: f, Path: p, Perm: perm})
	if u := h.unlinked[h.handles[f].inode]; u != nil && err == nil {
		u.perm = perm
	}
	return err
}

func (h *Host) do(r Request) error { return h.backend.Call(r).Err.orNil() }

func (h *Host) modify(r Request) error {
	inode := h.handles[r.Handle].inode
	h.Touch(inode, ModifyTime|ChangeTime)
	err := h.do(r)
	if err == nil {
		h.updateUnlinked(inode, r)
	}
	return err
}

// describe makes a request whose reply describes the file at its Path.
func (h *Host) describe(r Request) (Info, error) {
	reply := h.backend.Call(r)
	if reply.Err == ErrNotFound {
		h.dropName(r.Path)
	}
	if reply.Err != "" {
		return Info{}, reply.Err
	}
	info := reply.Info
	h.addName(r.Path, info.Inode)
	if reply.Created {
		h.Touch(info.Inode, AccessTime|ModifyTime|ChangeTime)
		h.touchParent(r.Path)
	}
	return h.withTimes(reply), nil
}

func (h *Host) addName(p Path, inode Inode) {
	if h.inodes[p] != inode {
		h.dropName(p)
		h.inodes[p], h.lastInode = inode, max(h.lastInode, inode)
	}
}

// dropName notes that a name no longer leads to the file that it did. That file may have
// another name, so its times are kept if the guest has changed it.
func (h *Host) dropName(p Path) {
	inode, known := h.inodes[p]
	if !known {
		return
	}
	delete(h.inodes, p)
	if times := h.guestTimes(inode); times.Modified == notSet && times.Changed == notSet {
		h.Forget(inode)
	}
}

func (h *Host) touchParent(p Path) {
	parent := p.parent()
	if h.inodes[parent] == 0 {
		if _, err := h.Stat(parent); err != nil {
			return
		}
	}
	h.Touch(h.inodes[parent], ModifyTime|ChangeTime)
}
