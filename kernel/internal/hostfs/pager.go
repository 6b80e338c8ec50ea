package hostfs

import (
	"bytes"
	"fmt"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
)

// Pager backs the pages of a File for the VM layer.
type Pager struct {
	file *File `state:"file"`
}

// ReadAt pages in.
func (p Pager) ReadAt(data []byte, offset int64) (int, error) {
	if text := p.file.text; text != nil {
		return copy(data, text.Data[min(offset, int64(len(text.Data))):]), nil
	}
	return p.file.files.Host.ReadAt(p.file.handle, data, offset)
}

// WriteAt pages out.
func (p Pager) WriteAt(data []byte, offset int64) (int, error) {
	f := p.file
	if err := f.files.Host.WriteAt(f.handle, data, offset); err != nil {
		f.files.Warn(fmt.Sprintf("%q: a shared mapping could not be written back: %v", f.name, err))
		return 0, err
	}
	return len(data), nil
}

// Close drops the mappings' use of the file.
func (p Pager) Close() error {
	p.file.Close()
	return nil
}

// Object returns the file's pages, which the caller must release.
func (f *File) Object(open *vfs.File) (*vm.Object, error) {
	info, err := f.files.Host.StatHandle(f.handle)
	if err != nil {
		return nil, unix.EIO
	}
	open.Touch(false)
	return f.object(info.Size), nil
}

func (f *File) object(size int64) *vm.Object {
	f.users++
	return f.files.VM.OpenFile(vm.FileInfo{ID: fileID(f.inode), Name: f.name, Size: size, Writable: f.writes}, Pager{f})
}

// Commit waits until the host's disk has what was written to an object's file, if it has one.
func Commit(o *vm.Object) error {
	if p, ok := o.File().(Pager); ok && p.file.writes && p.file.files.Host.Sync(p.file.handle) != nil {
		return unix.EIO
	}
	return nil
}

// SetModified sets the time of modification of an object's file, if it has one with a name.
func SetModified(o *vm.Object, time int64) {
	p, ok := o.File().(Pager)
	if !ok {
		return
	}
	host := p.file.files.Host
	if path, named := host.PathOf(p.file.handle); named {
		if info, err := host.Stat(path); err == nil && unix.Inode(info.Inode) == p.file.inode {
			// The host refuses a file that is another user's, and there the write has set it.
			_ = host.SetTimes(path, info.Times.Accessed, time)
		}
	}
}

// Text is a copy of an executable. ETXTBSY keeps the guest from changing a running
// program, but nothing keeps the host from it, so a program is paged from a copy.
type Text struct {
	Data []byte `state:"Data"`
}

// maxTexts bounds the bytes of those copies, unless there is only one.
const maxTexts = 64 << 20

// TextObject returns the pages of an executable, which the caller must release. The
// text is the file's contents, or nil to page from the file itself.
func (f *File) TextObject(name string, size int64, text *Text) (*vm.Object, error) {
	fs := f.files
	running := fs.texts[f.inode]
	if running != nil && text != nil && running.text != text && !bytes.Equal(running.text.Data, text.Data) {
		o := fs.VM.NewObject(name, size) // the file's own pages are an older program's
		_, err := o.WriteAt(text.Data, 0)
		return o, err
	}
	if running == nil && text != nil {
		total := len(text.Data)
		for _, other := range fs.texts {
			total += len(other.text.Data)
		}
		if total <= maxTexts || len(fs.texts) == 0 {
			f.text, fs.texts[f.inode] = text, f
		}
	}
	f.name = name
	return f.object(size), nil
}

// dropText is for a file that the guest has changed.
func (fs *Files) dropText(inode unix.Inode) {
	if f := fs.texts[inode]; f != nil {
		f.text = nil
		delete(fs.texts, inode)
	}
}
