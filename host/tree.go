package host

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// directorySize is given for every directory, since hosts disagree about it.
const directorySize = 512

const errOffline Error = "a replay does not read the host's files"

// files is the live side of the file operations.
type files struct {
	host       *Host
	trees      []Tree
	fixedDate  time.Time // if not zero, the latest time that a file may show
	roots      map[string]*os.Root
	single     map[int]bool // for the trees in use: whether each is one file
	open       map[Handle]liveFile
	known      map[identity]*knownFile
	byInode    map[Inode]*knownFile
	last       Inode
	tempCopies map[Inode]string   // the temporary files of openTempCopy
	streams    map[Inode]*os.File // those that OpenStream has opened in this run
	offline    bool
	makeCDROM  func(image *os.File, dir string) error
	images     []string // the temporary files that it has written
	// identify returns what tells a file from all others, and its number of names.
	identify func(Path, fs.FileInfo) (identity, uint32)
	// protected marks each tree that is one file whose mode is read-only. The host
	// would let its superuser write that.
	protected map[int]bool
}

type liveFile struct {
	*os.File
	inode Inode
	flags Flags
	// borrowed is set for a standard stream, which must stay open.
	borrowed bool
}

func (f liveFile) Close() error {
	if f.borrowed {
		return nil
	}
	return f.File.Close()
}

func newFiles(h *Host, config Config) *files {
	return &files{
		host: h, trees: slices.Clone(config.Trees), fixedDate: config.Date,
		roots: map[string]*os.Root{}, single: map[int]bool{}, open: map[Handle]liveFile{},
		tempCopies: map[Inode]string{}, offline: config.Offline, makeCDROM: config.MakeCDROM, protected: map[int]bool{},
		streams: map[Inode]*os.File{}, known: map[identity]*knownFile{}, byInode: map[Inode]*knownFile{}, identify: identify,
	}
}

func (f *files) close() (err error) {
	for _, file := range f.open {
		err = errors.Join(err, file.Close())
	}
	for _, root := range f.roots {
		err = errors.Join(err, root.Close())
	}
	for _, name := range f.tempCopies {
		err = errors.Join(err, os.Remove(name))
	}
	for _, name := range f.images {
		err = errors.Join(err, os.Remove(name))
	}
	f.images = nil
	clear(f.tempCopies)
	clear(f.open)
	clear(f.roots)
	return err
}

// locate returns the root that confines a path, and the name within it.
func (f *files) locate(p Path, change bool) (*os.Root, string, error) {
	if p.Tree < 0 || p.Tree >= len(f.trees) {
		return nil, "", ErrNotFound
	} else if f.offline {
		return nil, "", errOffline
	}
	tree := &f.trees[p.Tree]
	if change && tree.ReadOnly {
		return nil, "", ErrReadOnly
	}
	single, known := f.single[p.Tree]
	if !known {
		// The user's own links are followed, as they are not the guest's.
		if target, err := filepath.EvalSymlinks(tree.Path); err == nil {
			tree.Path = target
		}
		info, err := os.Stat(tree.Path)
		single = err != nil || !info.IsDir()
		if !single && tree.CDROM && f.makeCDROM != nil {
			if err := f.replaceWithImage(tree); err != nil {
				return nil, "", err
			}
			single = true
		}
		f.single[p.Tree] = single
		f.protected[p.Tree] = single && err == nil && info.Mode()&0o222 == 0
	}
	if change && f.protected[p.Tree] {
		return nil, "", ErrPermission
	}
	dir, name := tree.Path, filepath.FromSlash(p.Name)
	if single && p.Name != "." {
		return nil, "", ErrNotDir
	} else if single {
		dir, name = filepath.Dir(dir), filepath.Base(dir)
	}
	if f.roots[dir] == nil {
		root, err := os.OpenRoot(dir)
		if err != nil {
			return nil, "", err
		}
		f.roots[dir] = root
	}
	return f.roots[dir], name, nil
}

// replaceWithImage makes a tree name the image of its directory.
func (f *files) replaceWithImage(tree *Tree) error {
	image, err := os.CreateTemp("", "aviion-*.iso")
	if err != nil {
		return err
	}
	f.images = append(f.images, image.Name())
	if err := errors.Join(f.makeCDROM(image, tree.Path), image.Close()); err != nil {
		return Error(err.Error()) // which keeps the name of the file that is to blame
	}
	tree.Path = image.Name()
	return nil
}

func (f *files) call(r Request) (reply Reply, err error) {
	f.learnRestoredInodes()
	if r.Op == OpOpen {
		return f.openHandle(r)
	} else if r.Handle != 0 {
		return f.onHandle(r)
	}
	looks := r.Op == OpStat || r.Op == OpList || r.Op == OpReadlink
	root, name, err := f.locate(r.Path, !looks)
	if err != nil {
		return reply, err
	}
	perm := fs.FileMode(r.Perm) & fs.ModePerm
	switch r.Op {
	case OpStat:
	case OpList:
		reply.Entries, err = f.list(root, name, r.Path)
		return reply, err
	case OpReadlink:
		target, err := root.Readlink(name)
		return Reply{Data: []byte(filepath.ToSlash(target))}, err
	case OpChmod:
		return reply, root.Chmod(name, perm)
	case OpRemove:
		return reply, f.unlink(r.Path, func() error { return root.Remove(name) })
	case OpLink, OpRename:
		return f.move(root, name, r)
	case OpMkdir:
		err = root.Mkdir(name, perm)
		if err == nil {
			err = root.Chmod(name, perm) // in spite of the host's umask
		}
	case OpSymlink:
		err = root.Symlink(filepath.FromSlash(string(r.Data)), name)
	case OpSetTimes:
		// Chtimes would follow a symbolic link, so the times of one are kept for the run only.
		if info, failed := root.Lstat(name); failed != nil || info.Mode()&fs.ModeSymlink == 0 {
			err = root.Chtimes(name, time.UnixMicro(r.Times.Accessed), time.UnixMicro(r.Times.Modified))
		}
	default:
		err = ErrInvalid
	}
	if err != nil {
		return reply, err
	}
	info, err := root.Lstat(name)
	switch {
	case err != nil:
		return reply, err
	case r.Op == OpStat:
		return f.stat(f.inodeOf(r.Path, info), r.Path, info), nil
	case r.Op == OpSetTimes:
		f.changed(r.Path)
		return Reply{Info: f.describe(f.inodeOf(r.Path, info), r.Path, info)}, nil
	default:
		return f.created(r.Path, info), nil
	}
}

func (f *files) onHandle(r Request) (reply Reply, err error) {
	if r.Op == OpClose {
		return reply, f.closeHandle(r.Handle)
	}
	if contents := f.contents(r.Handle); contents != nil && r.Op == OpRead {
		return r.Answer(contents), nil
	}
	file, err := f.reopen(r.Handle)
	if err != nil {
		return reply, err
	}
	path := f.host.handles[r.Handle].path
	switch r.Op {
	case OpRead:
		data := make([]byte, r.Length)
		n, err := file.ReadAt(data, r.Offset)
		if errors.Is(err, io.EOF) {
			return Reply{Data: append([]byte(nil), data[:n]...)}, nil
		}
		return Reply{Data: data}, err
	case OpWrite, OpTruncate:
		err = f.modify(file, r)
	case OpSync:
		err = file.Sync()
	case OpChmod:
		if path != streamPath {
			_, _, err = f.locate(path, true)
		}
		if err == nil {
			err = file.Chmod(fs.FileMode(r.Perm) & fs.ModePerm)
		}
	case OpStat:
		info, err := file.Stat()
		if err != nil {
			return reply, err
		}
		reply = f.stat(file.inode, path, info)
		if u := f.host.unlinked[file.inode]; u != nil {
			reply.Info.Links, reply.Info.Perm = 0, u.perm
		} else if f.tempCopies[file.inode] != "" {
			reply.Info.Links = 0
		}
	default:
		err = ErrInvalid
	}
	return reply, err
}

// closeHandle closes the host file of a handle, if it has one.
func (f *files) closeHandle(handle Handle) error {
	file, ok := f.open[handle]
	if !ok {
		return nil
	}
	delete(f.open, handle)
	f.settle(file)
	return file.Close()
}

func (f *files) openHandle(r Request) (reply Reply, _ error) {
	_ = f.closeHandle(r.Handle)
	file, info, created, err := f.openFile(r)
	switch {
	case err != nil:
		return reply, err
	case created:
		reply = f.created(r.Path, info)
	default:
		reply = f.stat(f.inodeOf(r.Path, info), r.Path, info)
	}
	f.open[r.Handle] = liveFile{File: file, inode: reply.Info.Inode, flags: r.Flags &^ (Create | Exclusive)}
	return reply, nil
}

func (f *files) openFile(r Request) (_ *os.File, _ fs.FileInfo, created bool, _ error) {
	root, name, err := f.locate(r.Path, r.Flags&(Write|Create) != 0)
	if err != nil {
		return nil, nil, false, err
	}
	how := os.O_RDONLY
	if r.Flags&Write != 0 {
		how = os.O_WRONLY
		if r.Flags&Read != 0 {
			how = os.O_RDWR
		}
	}
	// Look first, since to open a pipe or a device could block or do harm.
	switch info, err := root.Stat(name); {
	case errors.Is(err, fs.ErrNotExist) && r.Flags&Create != 0:
		how, created = how|os.O_CREATE|os.O_EXCL, true
	case err != nil:
		return nil, nil, false, err
	case r.Flags&Exclusive != 0:
		return nil, nil, false, ErrExists
	case info.IsDir():
		return nil, nil, false, ErrIsDir
	case !info.Mode().IsRegular():
		return nil, nil, false, ErrSpecial
	}
	perm := fs.FileMode(r.Perm) & fs.ModePerm
	file, err := root.OpenFile(name, how, perm)
	if err != nil {
		return nil, nil, false, err
	}
	if created {
		_ = file.Chmod(perm) // in spite of the host's umask, where it has permissions at all
	}
	info, err := file.Stat()
	if err == nil && r.Flags&Write != 0 {
		err = dropSetID(file, info)
	}
	if err == nil && r.Flags&Lock != 0 {
		err = lock(file, r.Flags&Write != 0)
	}
	if err != nil {
		file.Close()
		return nil, nil, false, err
	}
	return file, info, created, nil
}

// dropSetID keeps a guest's code out of a program that has set-ID bits already.
// The host clears them at a write, but not for its superuser.
func dropSetID(file *os.File, info fs.FileInfo) error {
	if info.Mode()&(fs.ModeSetuid|fs.ModeSetgid) == 0 {
		return nil
	}
	return file.Chmod(info.Mode().Perm())
}

func (f *files) list(root *os.Root, name string, p Path) (entries []Entry, err error) {
	dir, err := root.OpenRoot(name)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	sorted, err := fs.ReadDir(dir.FS(), ".")
	for _, entry := range sorted {
		if info, err := dir.Lstat(entry.Name()); err == nil {
			entries = append(entries, Entry{entry.Name(), f.inodeOf(p.Join(entry.Name()), info)})
		}
	}
	return entries, err
}

func (f *files) move(root *os.Root, name string, r Request) (reply Reply, err error) {
	if r.To.Tree != r.Path.Tree {
		return reply, ErrCrossDevice
	}
	_, to, err := f.locate(r.To, true)
	if err != nil {
		return reply, err
	}
	if r.Op == OpLink {
		err = root.Link(name, to)
		if err == nil {
			f.changedParent(r.To)
		}
		return reply, err
	}
	info, err := root.Lstat(name)
	if err != nil {
		return reply, err
	}
	reply.Info = f.describe(f.inodeOf(r.Path, info), r.Path, info)
	if r.Path == r.To {
		return reply, nil
	}
	if err := f.unlink(r.To, func() error { return root.Rename(name, to) }); err != nil {
		return reply, err
	}
	f.renamed(r.Path, r.To, info)
	f.changedParent(r.Path)
	if info.IsDir() { // some hosts count the new ".." as a change
		f.changed(r.To)
	}
	return reply, nil
}
