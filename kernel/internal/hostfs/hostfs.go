// Package hostfs is the file system that shows a directory or a file of the host's.
package hostfs

import (
	"slices"

	"aviion/host"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
)

// Config is what the host's files are used with.
type Config struct {
	Host *host.Host
	VM   *vm.System
	// UID is the user and group that own a file, until the guest changes that.
	UID  uint32
	Warn func(text string)
	// OpenedForWriting is told of each file that the guest may be about to change.
	OpenedForWriting func(unix.Inode)
}

// Files is what all mounts of the host's files share, as two may show the same file.
type Files struct {
	Config `state:"-"`

	// owners has the part of a status that never reaches the host, for the files where it
	// is not the default. A Mode there has the set-ID and sticky bits, and perhaps the type of a FIFO or a socket.
	owners map[unix.Inode]vfs.Owner `state:"owners"`
	// texts has the files that page a program from a copy.
	texts map[unix.Inode]*File `state:"texts"`
}

// New returns Files with nothing open.
func New(config Config) *Files {
	return &Files{Config: config, owners: map[unix.Inode]vfs.Owner{}, texts: map[unix.Inode]*File{}}
}

// Mount returns the file system of one of the host's trees.
func (fs *Files) Mount(tree int) vfs.WritableFileSystem { return &mount{fs, tree} }

func (fs *Files) ownerOf(inode unix.Inode) vfs.Owner {
	if owner, ok := fs.owners[inode]; ok {
		return owner
	}
	return vfs.Owner{UID: fs.UID, GID: fs.UID}
}

func (fs *Files) setOwner(inode unix.Inode, owner vfs.Owner) {
	if owner.Mode.Type() == unix.FIFO || owner.Mode.Type() == unix.Socket {
		owner.Mode &^= 0o777
	} else {
		owner.Mode &= unix.SetUID | unix.SetGID | unix.Sticky
	}
	delete(fs.owners, inode)
	if owner != fs.ownerOf(inode) {
		fs.owners[inode] = owner
	}
}

// Describe returns the status that the guest sees, but for the Device.
func (fs *Files) Describe(info host.Info) unix.Stat {
	owner := fs.ownerOf(unix.Inode(info.Inode))
	mode := owner.Mode | unix.Mode(info.Perm)
	// A FIFO or a socket is an empty file on the host. If that has data, the host has put another in its place.
	if mode.Type() == 0 || info.Type != host.Regular || info.Size > 0 {
		mode = mode&unix.Permissions | [...]unix.Mode{
			host.Regular: unix.Regular, host.Directory: unix.Directory, host.Symlink: unix.Symlink, host.Special: unix.Character,
		}[info.Type&3]
	}
	return unix.Stat{
		Inode: unix.Inode(info.Inode), Mode: mode, Links: info.Links, UID: owner.UID, GID: owner.GID,
		Size: info.Size, Times: unix.Times(info.Times),
	}
}

// setAttr changes the file with a handle, or if that is 0 the file at a path.
func (fs *Files) setAttr(handle host.Handle, path host.Path, inode unix.Inode, a vfs.Attr) error {
	switch owner := fs.ownerOf(inode); {
	case a.Times != nil:
		return fs.Host.SetTimes(path, a.Times.Accessed, a.Times.Modified)
	case a.Owner != nil:
		fs.setOwner(inode, *a.Owner)
	default:
		if err := fs.Host.Chmod(handle, path, uint16(*a.Mode&0o777)); err != nil {
			return err
		}
		owner.Mode = owner.Mode.Type() | *a.Mode
		fs.setOwner(inode, owner)
	}
	fs.Host.Touch(host.Inode(inode), host.ChangeTime)
	return nil
}

// lostName follows the removal of one of a file's names. Forgetting a file that has
// gone keeps files that come and go from filling the host's memory.
func (fs *Files) lostName(was unix.Stat) {
	if was.Links == 1 && !fs.streamNeedsOwner(was) && fs.Host.Forget(host.Inode(was.Inode)) {
		delete(fs.owners, was.Inode)
	} else {
		fs.Host.Touch(host.Inode(was.Inode), host.ChangeTime)
	}
}

// streamNeedsOwner reports whether a file has an entry in owners, and a standard stream holds it open.
func (fs *Files) streamNeedsOwner(file unix.Stat) bool {
	if _, ok := fs.owners[file.Inode]; !ok || file.Mode.Type() != unix.Regular {
		return false
	}
	return slices.ContainsFunc([]host.Stream{host.Stdin, host.Stdout, host.Stderr}, func(stream host.Stream) bool {
		found, err := fs.Host.Redirection(stream)
		return err == nil && unix.Inode(found.Info.Inode) == file.Inode
	})
}

type mount struct {
	*Files
	tree int
}

func (m *mount) path(v *vfs.Vnode) host.Path { return host.Path{Tree: m.tree, Name: v.PathInMount()} }

func inodeOf(v *vfs.Vnode) host.Inode { return host.Inode(v.LastStat().Inode) }

func (m *mount) Stat(v *vfs.Vnode) (unix.Stat, error) {
	info, err := m.Host.Stat(m.path(v))
	if err != nil {
		return unix.Stat{}, err
	}
	return m.Describe(info), nil
}

func hostFlags(flags unix.OpenFlags) (how host.Flags) {
	if flags.Reads() {
		how |= host.Read
	}
	if flags.Writes() || flags&unix.Truncate != 0 {
		how |= host.Write
	}
	return how
}

func (m *mount) open(v *vfs.Vnode, how host.Flags, mode unix.Mode) (*File, host.Info, error) {
	handle, info, err := m.Host.Open(m.path(v), how, uint16(mode&0o777))
	if err != nil {
		return nil, info, err
	}
	return m.newFile(handle, info, v.Path(), how), info, nil
}

func (m *mount) Open(_ *vfs.Caller, v *vfs.Vnode, flags unix.OpenFlags) (vfs.FileOps, error) {
	f, _, err := m.open(v, hostFlags(flags), 0)
	if err == nil && flags&unix.Truncate != 0 {
		if err = f.Resize(nil, 0); err != nil {
			f.Close()
		}
	}
	return f, err
}

func (m *mount) Create(v *vfs.Vnode, flags unix.OpenFlags, owner vfs.Owner) (vfs.FileOps, unix.Stat, error) {
	f, info, err := m.open(v, hostFlags(flags&^unix.Truncate)|host.Create|host.Exclusive, owner.Mode)
	if err != nil {
		return nil, unix.Stat{}, err
	}
	m.setOwner(f.inode, owner)
	return f, m.Describe(info), nil
}

func (m *mount) List(dir *vfs.Vnode) (entries []vfs.DirEntry, _ error) {
	listed, err := m.Host.List(m.path(dir))
	for _, e := range listed {
		entries = append(entries, vfs.DirEntry{Name: e.Name, Inode: unix.Inode(e.Inode)})
	}
	return entries, err
}

func (m *mount) Readlink(v *vfs.Vnode) (string, error) { return m.Host.Readlink(m.path(v)) }

func (m *mount) Mkdir(v *vfs.Vnode, owner vfs.Owner) error {
	info, err := m.Host.Mkdir(m.path(v), uint16(owner.Mode&0o777))
	if err == nil {
		m.setOwner(unix.Inode(info.Inode), owner)
	}
	return err
}

func (m *mount) Symlink(v *vfs.Vnode, target string, owner vfs.Owner) error {
	info, err := m.Host.Symlink(target, m.path(v))
	if err == nil {
		m.setOwner(unix.Inode(info.Inode), owner)
	}
	return err
}

func (m *mount) Link(from, to *vfs.Vnode) error {
	err := m.Host.Link(m.path(from), m.path(to))
	if err == nil {
		m.Host.Touch(inodeOf(from), host.ChangeTime)
	}
	return err
}

func (m *mount) Remove(v *vfs.Vnode) error {
	err := m.Host.Remove(m.path(v))
	if err == nil {
		m.lostName(v.LastStat())
	}
	return err
}

func (m *mount) Rename(from *vfs.Vnode, to vfs.Node) error {
	target := m.path(to.Vnode)
	if to.IsDir() { // not every host will rename over one
		if err := m.Host.Remove(target); err != nil {
			return err
		}
	}
	if err := m.Host.Rename(m.path(from), target); err != nil {
		if to.IsDir() {
			_ = m.Mkdir(to.Vnode, vfs.Owner{UID: to.UID, GID: to.GID, Mode: to.Mode}) // the first error is the one to report
		}
		return err
	}
	if to.Exists {
		m.lostName(to.Stat)
	}
	m.Host.Touch(inodeOf(from), host.ChangeTime)
	return nil
}

func (m *mount) SetAttr(v *vfs.Vnode, a vfs.Attr) error {
	return m.setAttr(0, m.path(v), v.LastStat().Inode, a)
}

func (m *mount) Touch(v *vfs.Vnode, written bool) {
	if written {
		m.Host.Touch(inodeOf(v), host.ModifyTime|host.ChangeTime)
	} else {
		m.Host.Touch(inodeOf(v), host.AccessTime)
	}
}
