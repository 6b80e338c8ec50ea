package host

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
)

const (
	// maxUnlinked bounds the copies of unlinked files that are kept up to date as the
	// guest runs, and so are in every checkpoint.
	maxUnlinked = 16 << 20
	// maxUnlinkedSaved bounds them in a snapshot, for which the others are read too.
	maxUnlinkedSaved = 256 << 20
)

// unlinked is a copy of a file that is open and has no name, such as a shell's
// here-document. Nothing else could bring it back in a new process.
type unlinked struct {
	data []byte `state:"data"`
	perm uint16 `state:"perm"`
}

func (h *Host) isOpen(inode Inode) bool {
	for _, o := range h.handles {
		if o.inode == inode {
			return true
		}
	}
	return false
}

func (h *Host) roomForUnlinked() int64 {
	room := int64(maxUnlinked)
	for _, u := range h.unlinked {
		room -= int64(len(u.data))
	}
	return room
}

// unlink makes a request that deletes a name, and keeps a copy of the file if
// that is the last name of an open one.
func (h *Host) unlink(name Path, r Request) Reply {
	var kept *unlinked
	inode := h.inodes[name]
	if h.isOpen(inode) && r.Path != r.To {
		if f, info, err := h.Open(name, Read, 0); err == nil {
			if info.Inode == inode && info.Links == 1 && info.Size <= h.roomForUnlinked() {
				kept, h.times[inode] = &unlinked{make([]byte, info.Size), info.Perm}, info.Times
				if _, err := h.ReadAt(f, kept.data, 0); err != nil {
					kept = nil
				}
			}
			_ = h.CloseHandle(f) // nothing was written through it
		}
	}
	reply := h.backend.Call(r)
	if reply.Err == "" && kept != nil {
		h.unlinked[inode] = kept
	}
	return reply
}

// updateUnlinked keeps the copy of an unlinked file in step with a write or a truncation.
func (h *Host) updateUnlinked(inode Inode, r Request) {
	u := h.unlinked[inode]
	if u == nil {
		return
	}
	end := r.Offset + int64(len(r.Data))
	growth := end - int64(len(u.data))
	if growth > max(h.roomForUnlinked(), 0) {
		delete(h.unlinked, inode)
		return
	}
	u.data = append(u.data, make([]byte, max(growth, 0))...)
	copy(u.data[r.Offset:], r.Data)
	if r.Op == OpTruncate {
		u.data = u.data[:end]
	}
}

// CaptureUnlinked is called before a snapshot is saved. It finds the present name of each
// open file, and adds to the Host's state each one that has none, or fails. Call undo
// after the save.
func (h *Host) CaptureUnlinked() (undo func(), err error) {
	handles, names, copies := maps.Clone(h.handles), maps.Clone(h.inodes), maps.Clone(h.unlinked)
	undo = func() { h.handles, h.inodes, h.unlinked = handles, names, copies }
	for _, f := range slices.Sorted(maps.Keys(handles)) {
		o := handles[f]
		if h.unlinked[o.inode] != nil || h.live.files.contents(f) != nil {
			continue
		}
		believed, _ := h.PathOf(f)
		name, named := h.live.files.currentName(f)
		if h.inodes[believed] == o.inode {
			delete(h.inodes, believed)
		}
		if named {
			h.handles[f], h.inodes[name] = opened{name, o.flags, o.inode}, o.inode
			continue
		}
		u, err := h.live.files.capture(o, h.roomForUnlinked()+maxUnlinkedSaved-maxUnlinked)
		if err != nil {
			undo()
			if o.path == streamPath {
				return nil, fmt.Errorf("the guest has mapped a redirected standard stream, which cannot be saved: %w", err)
			}
			return nil, fmt.Errorf("the guest's open file %q has been unlinked, and cannot be saved: %w", o.path.Name, err)
		}
		h.unlinked[o.inode] = u
	}
	return undo, nil
}

// nameOf returns the first name in a tree that a file is known to have.
func (h *Host) nameOf(inode Inode, tree int) (name Path, ok bool) {
	for p, n := range h.inodes {
		if n == inode && p.Tree == tree && (!ok || p.Name < name.Name) {
			name, ok = p, true
		}
	}
	return name, ok
}

// capture copies an open file whose name has gone.
func (f *files) capture(o opened, room int64) (*unlinked, error) {
	for handle, other := range f.host.handles {
		if other.inode == o.inode && f.tempCopies[o.inode] != "" {
			_, _ = f.reopen(handle) // a failure is reported below
		}
	}
	// Of the handles on the file, choose one that can read it, if there is one.
	var file liveFile
	writes := o.flags&Write != 0
	for _, other := range f.open {
		if other.inode == o.inode && (file.File == nil || other.flags&Read != 0) {
			file = other
		}
		writes = writes || other.inode == o.inode && other.flags&Write != 0
	}
	if file.File == nil {
		return nil, errors.New("the host no longer has it")
	}
	info, err := file.Stat()
	if err != nil {
		return nil, portable(err)
	}
	_, links := f.identify(o.path, info)
	switch {
	case info.Size() > room:
		return nil, fmt.Errorf("a snapshot holds at most %dM of such files", maxUnlinkedSaved>>20)
	case links > 0 && writes && f.tempCopies[o.inode] == "":
		return nil, errors.New("it has another name, which a restored guest's writes would not reach")
	}
	u := &unlinked{make([]byte, info.Size()), uint16(permissions(info))}
	if file.flags&Read == 0 { // the guest cannot read it either, so only its size matters
		return u, nil
	}
	_, err = io.ReadFull(io.NewSectionReader(file, 0, info.Size()), u.data)
	return u, portable(err).orNil()
}

// openTempCopy opens a temporary file that stands for an unlinked one after a restore.
func (f *files) openTempCopy(inode Inode, u *unlinked) (*os.File, error) {
	if f.tempCopies[inode] == "" {
		file, err := os.CreateTemp("", "aviion-unlinked-")
		if err != nil {
			return nil, err
		}
		f.tempCopies[inode] = file.Name()
		_, err = file.Write(u.data)
		if err != nil {
			file.Close()
			return nil, err
		}
		return file, nil
	}
	return os.OpenFile(f.tempCopies[inode], os.O_RDWR, 0)
}
