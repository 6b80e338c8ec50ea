package kernel

import (
	"fmt"

	"aviion/addr"
	"aviion/host"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
)

// hostFile is an open regular file. A mapping keeps it open after its last
// descriptor has gone, so it counts its users.
type hostFile struct {
	inert  `state:"inert"`
	k      *Kernel     `state:"k"`
	handle host.Handle `state:"handle"`
	path   host.Path   `state:"path"`
	name   string      `state:"name"` // in the guest's tree
	inode  host.Inode  `state:"inode"`
	writes bool        `state:"writes"`
	users  int         `state:"users"`
}

func fileID(inode host.Inode) vm.FileID { return vm.FileID{Inode: uint64(inode)} }

func (k *Kernel) openHostFile(path host.Path, name string, flags host.Flags, perm abi.Mode) (*hostFile, host.Info, error) {
	handle, info, err := k.host.Open(path, flags, uint16(perm&0o777))
	if err != nil {
		return nil, info, err
	}
	if flags&host.Write != 0 {
		delete(k.programs, info.Inode)
	}
	return &hostFile{k: k, handle: handle, path: path, name: name, inode: info.Inode, writes: flags&host.Write != 0, users: 1}, info, nil
}

// object returns the file's pages, for mapping. The caller must release it.
func (h *hostFile) object(size int64) *vm.Object {
	h.users++
	return h.k.vm.OpenFile(vm.FileInfo{ID: fileID(h.inode), Name: h.name, Size: size, Writable: h.writes}, h)
}

// ReadAt, WriteAt and Close make a hostFile a vm.File.
func (h *hostFile) ReadAt(data []byte, offset int64) (int, error) {
	return h.k.host.ReadAt(h.handle, data, offset)
}

func (h *hostFile) WriteAt(data []byte, offset int64) (int, error) {
	if err := h.k.host.WriteAt(h.handle, data, offset); err != nil {
		h.k.warnOnce(fmt.Sprintf("%q: a shared mapping could not be written back: %v", h.name, err))
		return 0, err
	}
	return len(data), nil
}

func (h *hostFile) Close() error {
	if h.users--; h.users > 0 {
		return nil
	}
	return h.k.host.CloseHandle(h.handle)
}

func (h *hostFile) close(k *Kernel) {
	if err := h.Close(); err != nil {
		k.warnOnce(fmt.Sprintf("%q: %v", h.name, err))
	}
}

func (h *hostFile) read(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error) {
	return inChunks(buffer, min(count, uint32(maxOffset-f.offset)), func(at addr.Logical, size uint32) (uint32, error) {
		data := make([]byte, size)
		n, err := h.ReadAt(data, f.offset)
		if err != nil {
			return 0, err
		}
		c.k.vm.FileRead(fileID(h.inode), f.offset, data[:n])
		n, err = c.p.space.CopyOut(at, data[:n])
		f.offset += int64(n)
		return uint32(n), err
	})
}

func (h *hostFile) write(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error) {
	if f.flags&abi.Append != 0 {
		end, err := c.k.position(f, 0, fromEnd)
		if err != nil {
			return 0, err
		}
		f.offset = end
	}
	room := c.p.fileSizeLimit() - f.offset
	if room <= 0 {
		return 0, abi.EFBIG
	}
	return inChunks(buffer, min(count, uint32(room)), func(at addr.Logical, size uint32) (uint32, error) {
		data, err := c.copyIn(at, size)
		if err == nil {
			err = h.put(data, f.offset)
		}
		if err != nil {
			return 0, err
		}
		f.offset += int64(size)
		return size, nil
	})
}

// put writes to the file, and to any of its pages that are mapped.
func (h *hostFile) put(data []byte, offset int64) error {
	err := h.k.host.WriteAt(h.handle, data, offset)
	if err == nil {
		h.k.vm.FileWritten(fileID(h.inode), offset, data)
	}
	return err
}

func (h *hostFile) resize(c *Call, size int64) error {
	switch {
	case size < 0:
		return abi.EINVAL
	case size > c.p.fileSizeLimit():
		return abi.EFBIG
	}
	err := c.k.host.Truncate(h.handle, size)
	if err == nil {
		c.k.vm.FileResized(fileID(h.inode), size)
	}
	return err
}

func (c *Call) ftruncate(f *file) (uint32, error) {
	n, regular := f.node.(interface{ resize(*Call, int64) error })
	if !regular || !f.flags.Writes() {
		return 0, abi.EINVAL
	}
	return 0, n.resize(c, int64(c.signed(1)))
}

func (c *Call) truncate(at place) (uint32, error) {
	f, err := c.openExisting(at, abi.WriteOnly|abi.NonBlock)
	if err != nil {
		return 0, err
	}
	defer c.k.drop(f)
	return c.ftruncate(f)
}

func (c *Call) fsync(f *file) (uint32, error) {
	h, regular := f.node.(*hostFile)
	if !regular {
		return 0, abi.EINVAL
	}
	if err := c.k.vm.SyncFile(fileID(h.inode)); err != nil || !h.writes {
		return 0, err
	}
	return 0, c.k.host.Sync(h.handle)
}

func (c *Call) sync() (uint32, error) {
	c.k.syncFiles()
	return 0, nil
}
