package host

import (
	"io/fs"
	"os"
	"time"
)

// identity is the host's own name for a file.
type identity struct {
	device, inode uint64
	path          Path // on Windows, instead of the others
}

// knownFile is what the live side last saw of a host file. It is not saved state.
type knownFile struct {
	inode    Inode
	path     Path
	kind     fs.FileMode
	born     time.Time // zero if the host does not say
	modified time.Time
	size     int64
	// checked is when the last write that was followed by a stat began, and
	// unchecked is set if the guest has written since the last stat.
	checked   time.Time
	unchecked bool
}

// inodeOf returns a file's inode number.
func (f *files) inodeOf(p Path, info fs.FileInfo) Inode {
	id, _ := f.identify(p, info)
	k := f.known[id]
	if k == nil || k.differs(info) && f.isReused(k, p, info) {
		f.last++
		f.remember(p, info, f.last)
		return f.last
	}
	if p.Tree >= 0 { // a stream's is not in any tree
		k.path = p
	}
	return k.inode
}

// isReused reports whether the host has given a known file's identity to another file.
// It is asked only about a file that has changed.
func (f *files) isReused(k *knownFile, p Path, info fs.FileInfo) bool {
	if k.kind != info.Mode().Type() {
		return true
	} else if f.host.live.isStream(info, Stdin, Stdout, Stderr) {
		return false
	}
	for _, file := range f.open {
		if file.inode == k.inode {
			return false
		}
	}
	born := f.birthTime(p)
	if !born.Equal(k.born) {
		return true
	}
	// The time of birth may be unknown, or too coarse to tell the files apart.
	_, links := f.identify(p, info)
	return p != k.path && links == 1 && (born.IsZero() || born.Equal(info.ModTime()))
}

func (f *files) birthTime(p Path) time.Time {
	root, name, err := f.locate(p, false)
	if err != nil {
		return time.Time{}
	}
	return birthTime(root.Name() + string(os.PathSeparator) + name)
}

func (f *files) remember(p Path, info fs.FileInfo, inode Inode) {
	f.forgetFile(p, info)
	id, _ := f.identify(p, info)
	k := &knownFile{inode: inode, path: p, kind: info.Mode().Type(), born: f.birthTime(p)}
	k.update(info)
	f.known[id], f.byInode[inode] = k, k
}

func (f *files) forgetFile(p Path, info fs.FileInfo) {
	id, _ := f.identify(p, info)
	if k := f.known[id]; k != nil {
		delete(f.known, id)
		delete(f.byInode, k.inode)
	}
}

// renamed moves the known files at and below a name, and their identities if those are names.
func (f *files) renamed(from, to Path, info fs.FileInfo) {
	move := func(id identity) {
		k := f.known[id]
		if k == nil {
			return
		}
		k.path, _ = k.path.moved(from, to)
		if p, ok := id.path.moved(from, to); ok {
			delete(f.known, id)
			f.known[identity{path: p}] = k
		}
	}
	if !info.IsDir() {
		id, _ := f.identify(from, info)
		move(id)
		return
	}
	for id := range f.known {
		move(id)
	}
}

// learnRestoredInodes learns, by the files' names, the numbers that were handed out before a
// restore or during a replay. It reports whether there were any.
func (f *files) learnRestoredInodes() bool {
	if f.last >= f.host.lastInode {
		return false
	}
	for p, n := range f.host.inodes {
		if n <= f.last {
			continue
		}
		if info, err := f.lstat(p); err == nil {
			if id, _ := f.identify(p, info); f.known[id] == nil || f.known[id].inode < n {
				f.remember(p, info, n)
			}
		}
	}
	f.last = f.host.lastInode
	return true
}

func (f *files) lstat(p Path) (fs.FileInfo, error) {
	root, name, err := f.locate(p, false)
	if err != nil {
		return nil, err
	}
	return root.Lstat(name)
}

// unlink runs an action that deletes a name. If that was the file's last, its
// number is forgotten, since whether the host reuses an identity is chance. A standard
// stream still holds its file, which must keep its number.
func (f *files) unlink(p Path, action func() error) error {
	info, absent := f.lstat(p)
	if err := action(); err != nil {
		return err
	}
	f.changedParent(p)
	if absent == nil {
		if _, links := f.identify(p, info); info.IsDir() || links == 1 && !f.host.live.isStream(info, Stdin, Stdout, Stderr) {
			f.forgetFile(p, info)
		}
	}
	return nil
}

// describe leaves out the times, and whatever else would vary from run to run or
// from host to host.
func (f *files) describe(inode Inode, p Path, from fs.FileInfo) Info {
	info := Info{Inode: inode, Perm: uint16(permissions(from)), Size: from.Size()}
	_, info.Links = f.identify(p, from)
	switch from.Mode().Type() {
	case 0:
	case fs.ModeDir:
		// One link is how Unix says that the subdirectories are not counted.
		info.Type, info.Size, info.Links = Directory, directorySize, 1
	case fs.ModeSymlink:
		info.Type, info.Perm = Symlink, 0o777
	default:
		info.Type, info.Size = Special, 0
	}
	return info
}

// stat is describe with the times, as a reply.
func (f *files) stat(inode Inode, p Path, from fs.FileInfo) Reply {
	reply := Reply{Info: f.describe(inode, p, from)}
	t := from.ModTime().UnixMicro()
	// With a fixed date, it makes no difference when a tree was made.
	capped := !f.fixedDate.IsZero() && (p.Name == "." || t > f.fixedDate.UnixMicro())
	if capped {
		t = f.fixedDate.UnixMicro()
	}
	guest := f.host.guestTimes(inode)
	reply.Info.Times = guest.over(Times{t, t, t})
	if p.Tree < 0 || !f.wasEdited(inode, from) {
		return reply
	}
	// Where the host's time is hidden, the edit must still show, and a guest counts in seconds.
	if guest.Modified != notSet || capped && from.Mode().IsRegular() {
		reply.Edited = true
		reply.Info.Times.Modified = max(t, reply.Info.Times.Modified+time.Second.Microseconds())
	}
	return reply
}

// created describes a file that the guest has just made.
func (f *files) created(p Path, info fs.FileInfo) Reply {
	f.forgetFile(p, info)
	f.changedParent(p)
	return Reply{Created: true, Info: f.describe(f.inodeOf(p, info), p, info)}
}
