package hostfs

import (
	"fmt"

	"aviion/host"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
)

// File is an open regular file. A mapping keeps it open after its last descriptor
// has gone, so it counts its users.
type File struct {
	vfs.DefaultOps `state:"-"`

	files  *Files      `state:"files"`
	handle host.Handle `state:"handle"`
	name   string      `state:"name"` // in the guest's tree when it was opened, for messages
	inode  unix.Inode  `state:"inode"`
	writes bool        `state:"writes"`
	users  int         `state:"users"`
	text   *Text       `state:"text"` // if not nil, its pages are read from this
}

func fileID(inode unix.Inode) vm.FileID { return vm.FileID{Inode: uint64(inode)} }

// Executing reports whether a file is the text of a running program.
func (fs *Files) Executing(inode unix.Inode) bool { return fs.VM.Executing(fileID(inode)) }

func (fs *Files) newFile(handle host.Handle, info host.Info, name string, how host.Flags) *File {
	f := &File{files: fs, handle: handle, name: name, inode: unix.Inode(info.Inode), writes: how&host.Write != 0, users: 1}
	if f.writes {
		fs.OpenedForWriting(f.inode)
	}
	return f
}

// OpenStream opens the regular file that a standard stream is redirected to.
func (fs *Files) OpenStream(stream host.Stream, name string, flags unix.OpenFlags) (*File, error) {
	handle, info, err := fs.Host.OpenStream(stream, hostFlags(flags))
	if err != nil {
		return nil, err
	}
	return fs.newFile(handle, info, name, hostFlags(flags)), nil
}

// Close drops one user.
func (f *File) Close() {
	f.users--
	if f.users > 0 {
		return
	}
	if f.text != nil {
		delete(f.files.texts, f.inode)
	}
	if err := f.files.Host.CloseHandle(f.handle); err != nil {
		f.files.Warn(fmt.Sprintf("%q: %v", f.name, err))
	}
}

// Stat asks the host, whatever has become of the file's name.
func (f *File) Stat(open *vfs.File) (unix.Stat, error) {
	info, err := f.files.Host.StatHandle(f.handle)
	stat := f.files.Describe(info)
	stat.Device = open.Vnode.Device()
	return stat, err
}

// SetAttr changes the file, whatever has become of its name.
func (f *File) SetAttr(_ *vfs.File, a vfs.Attr) error {
	var path host.Path
	if a.Mode != nil || a.Times != nil {
		path, _ = f.files.Host.PathOf(f.handle)
	}
	return f.files.setAttr(f.handle, path, f.inode, a)
}

// ReadAt reads the file, with what its mappings have stored.
func (f *File) ReadAt(data []byte, offset int64) (int, error) {
	n, err := f.files.Host.ReadAt(f.handle, data, offset)
	if err == nil {
		f.files.DidRead(f.inode, offset, data[:n])
	}
	return n, err
}

// DidRead corrects data from a file with what its mappings have stored.
func (fs *Files) DidRead(inode unix.Inode, offset int64, data []byte) {
	fs.VM.FileRead(fileID(inode), offset, data)
}

// DidWrite shows a file's mappings the data that was written to it.
func (fs *Files) DidWrite(inode unix.Inode, offset int64, data []byte) {
	fs.dropText(inode)
	fs.VM.FileWritten(fileID(inode), offset, data)
}

func (f *File) Read(io *vfs.IO, open *vfs.File) error {
	open.Touch(false)
	return io.ReadAt(open, f.ReadAt)
}

func (f *File) Write(io *vfs.IO, open *vfs.File) error {
	offset, write := open.Offset, f.files.Host.WriteAt
	if open.Flags&unix.Append != 0 {
		end, err := open.Position(0, unix.SeekEnd)
		if err != nil {
			return err
		}
		offset, write = end, f.files.Host.Append
	}
	return io.WriteAt(open, offset, func(data []byte, offset int64) error {
		err := write(f.handle, data, offset)
		if err == nil {
			f.files.DidWrite(f.inode, offset, data)
		}
		return err
	})
}

// Append adds a record of the kernel's own to the file.
func (f *File) Append(data []byte) error {
	info, err := f.files.Host.StatHandle(f.handle)
	if err == nil {
		err = f.files.Host.Append(f.handle, data, info.Size)
	}
	if err != nil {
		return fmt.Errorf("%q: %w", f.name, err)
	}
	f.files.DidWrite(f.inode, info.Size, data)
	return nil
}

// Resize sets the size of the file, and of its mappings' object.
func (f *File) Resize(_ *vfs.File, size int64) error {
	err := f.files.Host.Truncate(f.handle, size)
	if err == nil {
		f.files.dropText(f.inode)
		f.files.VM.FileResized(fileID(f.inode), size)
	}
	return err
}

// Sync writes back the file's mappings, and waits for the host's disk.
func (f *File) Sync(*vfs.File) error {
	if err := f.files.VM.SyncFile(fileID(f.inode)); err != nil || !f.writes {
		return err
	}
	return f.files.Host.Sync(f.handle)
}
