package vfs

import (
	"math"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
	"aviion/kernel/vm"
)

const (
	// MaxOpenFiles is for all processes together.
	MaxOpenFiles = 4096
	// MaxOffset is the greatest position in a file.
	MaxOffset = math.MaxInt32
)

// File is the result of one open, which dup and fork share: POSIX's open file description.
type File struct {
	Vnode  *Vnode         `state:"Vnode"`
	Ops    FileOps        `state:"Ops"`
	Flags  unix.OpenFlags `state:"Flags"`
	Offset int64          `state:"Offset"`
	// Inode is what its record locks are on.
	Inode unix.Inode `state:"Inode"`

	vfs        *VFS `state:"vfs"`
	references int  `state:"references"`
}

// FileOps is what one kind of open file does, like BSD's fileops.
type FileOps interface {
	// Read and Write count what they move with IO.Advance, and may block.
	Read(io *IO, f *File) error
	Write(io *IO, f *File) error
	// Poll returns what is ready, and what to wait on if that is not enough.
	Poll(wanted unix.PollEvents) (unix.PollEvents, wait.Channel)
	Stat(f *File) (unix.Stat, error)
	SetAttr(f *File, a Attr) error
	// Tell brings the offset and the flags up to date, or fails with ESPIPE.
	Tell(f *File) error
	SeekTo(f *File, offset int64) error
	// Close is called once, when the last reference has gone.
	Close()
}

// Regular is the FileOps of a file that can hold data. Its methods fail with EINVAL
// if it turns out to be of another kind.
type Regular interface {
	Resize(f *File, size int64) error
	Sync(f *File) error
	// Object returns the file's pages. The caller must release them.
	Object(f *File) (*vm.Object, error)
}

// Buffered is the FileOps of a file that answers FIONREAD from a queue.
type Buffered interface{ Buffered() int }

// DefaultOps gives a FileOps the methods that most files share.
type DefaultOps struct{}

// Poll says that the file is always ready.
func (DefaultOps) Poll(unix.PollEvents) (unix.PollEvents, wait.Channel) {
	return unix.PollIn | unix.PollOut, 0
}

// Stat describes the vnode, as it was last seen if the host has taken its name away.
func (DefaultOps) Stat(f *File) (unix.Stat, error) {
	if stat, err := f.vfs.Stat(f.Vnode); err == nil {
		return stat, nil
	}
	return f.Vnode.stat, nil
}

// SetAttr changes the vnode.
func (DefaultOps) SetAttr(f *File, a Attr) error { return f.vfs.setAttr(f.Vnode, a) }

// Tell has nothing to do, as the offset is the kernel's own.
func (DefaultOps) Tell(*File) error { return nil }

// SeekTo accepts any offset.
func (DefaultOps) SeekTo(*File, int64) error { return nil }

// Close has nothing to do.
func (DefaultOps) Close() {}

// NewFile returns an open file with one reference.
func (fs *VFS) NewFile(v *Vnode, ops FileOps, flags unix.OpenFlags) *File {
	fs.openFiles++
	return &File{Vnode: v, Ops: ops, Flags: flags &^ (createNew | unix.Truncate), Inode: v.stat.Inode, vfs: fs, references: 1}
}

// Room fails with ENFILE unless a number of files more may be opened.
func (fs *VFS) Room(files int) error {
	if fs.openFiles+files > MaxOpenFiles {
		return unix.ENFILE
	}
	return nil
}

// Retain adds a reference.
func (f *File) Retain() { f.references++ }

// Release drops a reference, and closes the file with the last.
func (f *File) Release() {
	f.references--
	if f.references == 0 {
		f.vfs.openFiles--
		f.Ops.Close()
	}
}

// Node returns the file as a lookup would, for the calls that take a path or a descriptor.
func (f *File) Node() (Node, error) {
	stat, err := f.Ops.Stat(f)
	return Node{Vnode: f.Vnode, Exists: true, Stat: stat, file: f}, err
}

// Touch sets the time of a read or a write that the file's file system did not see.
func (f *File) Touch(written bool) { f.vfs.touch(f.Vnode, written) }

// Writable reports whether the file is open for writing. Only the host knows that of
// its standard input.
func (f *File) Writable() bool { return f.Flags.Writes() || f.Ops.Tell(f) == nil && f.Flags.Writes() }

// GetFlags is F_GETFL.
func (f *File) GetFlags() unix.OpenFlags {
	_ = f.Ops.Tell(f) // a file with no offset has no flags to update
	return f.Flags
}

// SetFlags is F_SETFL.
func (f *File) SetFlags(flags unix.OpenFlags) {
	const settable = unix.NoDelay | unix.Append | unix.Sync | unix.NonBlock
	f.Flags = f.Flags&^settable | flags&settable
}

// WouldBlock returns the error that blocks a read or a write, unless the file's flags forbid that.
func (f *File) WouldBlock(on wait.Channel) error {
	switch {
	case f.Flags&unix.NonBlock != 0:
		return unix.EAGAIN
	case f.Flags&unix.NoDelay != 0:
		return nil
	default:
		return wait.On(on)
	}
}

// Position works out an offset from the start, the present offset, or the end.
func (f *File) Position(offset int64, whence unix.Whence) (int64, error) {
	if err := f.Ops.Tell(f); err != nil {
		return 0, err
	}
	switch whence {
	case unix.SeekSet:
	case unix.SeekCurrent:
		offset += f.Offset
	case unix.SeekEnd:
		stat, err := f.Ops.Stat(f)
		if err != nil {
			return 0, err
		}
		offset += min(stat.Size, MaxOffset)
	default:
		return 0, unix.EINVAL
	}
	if offset < 0 || offset > MaxOffset {
		return 0, unix.EINVAL
	}
	return offset, nil
}

// Lseek is lseek(2).
func (f *File) Lseek(offset int64, whence unix.Whence) (int64, error) {
	offset, err := f.Position(offset, whence)
	if err == nil {
		err = f.Ops.SeekTo(f, offset)
	}
	if err == nil {
		f.Offset = offset
	}
	return offset, err
}

// Available is FIONREAD.
func (f *File) Available() (int, error) {
	if stat, err := f.Ops.Stat(f); err == nil && stat.Mode.Type() == unix.Regular {
		return int(max(min(stat.Size, MaxOffset)-f.Offset, 0)), nil
	}
	if queue, ok := f.Ops.(Buffered); ok {
		return queue.Buffered(), nil
	}
	return 0, unix.ENOTTY
}

// Fsync is fsync(2).
func (f *File) Fsync() error {
	switch ops := f.Ops.(type) {
	case Regular:
		return ops.Sync(f)
	case *Directory: // each change of a name reaches the host at once
		return nil
	default:
		return unix.EINVAL
	}
}
