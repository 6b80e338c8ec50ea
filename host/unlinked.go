package host

import (
	"os"
)

// maxUnlinked bounds the bytes of all unlinked files in saved state. One that
// does not fit works as well, but cannot be read after a restore.
const maxUnlinked = 16 << 20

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
	if h.isOpen(inode) {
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
	reply := h.door.Call(r)
	if reply.Err == "" && kept != nil {
		h.unlinked[inode] = kept
	}
	return reply
}

// follow keeps the copy of an unlinked file in step with a write or a truncation.
func (h *Host) follow(inode Inode, r Request) {
	u := h.unlinked[inode]
	if u == nil {
		return
	}
	end := r.Offset + int64(len(r.Data))
	growth := end - int64(len(u.data))
	if growth > h.roomForUnlinked() {
		delete(h.unlinked, inode)
		return
	}
	u.data = append(u.data, make([]byte, max(growth, 0))...)
	if copy(u.data[r.Offset:], r.Data); r.Op == OpTruncate {
		u.data = u.data[:end]
	}
}

// revive opens a temporary file that stands for an unlinked one after a restore.
func (f *files) revive(inode Inode, u *unlinked) (*os.File, error) {
	if f.revived[inode] == "" {
		file, err := os.CreateTemp("", "aviion-unlinked-")
		if err != nil {
			return nil, err
		}
		f.revived[inode] = file.Name()
		if _, err = file.Write(u.data); err != nil {
			file.Close()
			return nil, err
		}
		return file, nil
	}
	return os.OpenFile(f.revived[inode], os.O_RDWR, 0)
}
