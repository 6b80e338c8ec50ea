package host

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

const errStale Error = "the file that was open no longer has its name"

// maxSearched bounds the entries that are looked at to find a file that has been moved.
const maxSearched = 100_000

// Restored opens the files of a state that was saved by another Host, before
// anything can take their names. A failure shows when the guest next uses the file.
func (h *Host) Restored() {
	if f := h.live.files; f.learnRestoredInodes() {
		for _, handle := range slices.Sorted(maps.Keys(h.handles)) {
			if o := h.handles[handle]; h.unlinked[o.inode] == nil && o.path.Name != "." {
				_, _ = f.reopen(handle)
			}
		}
	}
}

// reopen returns a handle's file. After a restore it may not be open here, or
// its number may have been given to another.
func (f *files) reopen(handle Handle) (_ liveFile, err error) {
	want, ok := f.host.handles[handle]
	if !ok {
		return liveFile{}, ErrInvalid
	}
	if file, ok := f.open[handle]; ok && file.inode == want.inode && file.flags == want.flags {
		return file, nil
	}
	_ = f.closeHandle(handle)
	file := liveFile{inode: want.inode, flags: want.flags}
	switch u := f.host.unlinked[want.inode]; {
	case u != nil || f.tempCopies[want.inode] != "":
		file.File, err = f.openTempCopy(want.inode, u)
	case want.path == streamPath && f.streams[want.inode] != nil:
		file.File, file.borrowed = f.streams[want.inode], true
	default:
		file.File, err = f.reopenByName(handle, want)
	}
	if err != nil {
		return liveFile{}, err
	}
	f.open[handle] = file
	return file, nil
}

// reopenByName tries the name that the saved state has for a file, and then the one
// that it was last seen under. It never opens a file that has another number.
func (f *files) reopenByName(handle Handle, want opened) (*os.File, error) {
	if want.path.Name == "." { // the user chose this file, and the guest cannot move it
		file, _, _, err := f.openFile(Request{Path: want.path, Flags: want.flags})
		return file, err
	}
	var names []Path
	if p, named := f.host.PathOf(handle); named {
		names = append(names, p)
	}
	if k := f.byInode[want.inode]; k != nil && k.path.Tree == want.path.Tree {
		names = append(names, k.path)
	}
	for _, p := range names {
		root, name, err := f.locate(p, want.flags&Write != 0)
		if errors.Is(err, ErrNotFound) {
			continue
		} else if err != nil {
			return nil, err
		}
		info, err := root.Stat(name)
		if err != nil || f.inodeOf(p, info) != want.inode {
			continue
		}
		r := Request{Path: p, Flags: want.flags}
		file, _, _, err := f.openFile(r)
		// An open file stays usable whatever its mode, so lift the mode for a moment.
		if errors.Is(err, fs.ErrPermission) && !f.trees[p.Tree].ReadOnly && root.Chmod(name, info.Mode().Perm()|0o600) == nil {
			file, _, _, err = f.openFile(r)
			_ = root.Chmod(name, info.Mode()) // the same call has just succeeded
		}
		return file, err
	}
	return nil, errStale
}

// currentName is PathOf, checked against the host, which may have moved the file too.
func (f *files) currentName(handle Handle) (_ Path, named bool) {
	p, named := f.host.PathOf(handle)
	file, open := f.open[handle]
	if !open || file.inode != f.host.handles[handle].inode || p.Name == "." || f.tempCopies[file.inode] != "" {
		return p, named
	}
	want, err := file.Stat()
	if err != nil {
		return p, named
	}
	root, name, err := f.locate(p, false)
	if err != nil {
		return p, named
	}
	if info, err := root.Stat(name); named && err == nil && os.SameFile(info, want) {
		return p, true
	}
	if _, links := f.identify(p, want); links == 0 {
		return p, false
	}
	for _, dir := range slices.Compact([]string{p.parent().Name, "."}) {
		if found := search(root, dir, want); found != "" {
			return Path{p.Tree, found}, true
		}
	}
	return p, false
}

// search returns a name at or below a directory that a file has, or "".
func search(root *os.Root, dir string, want fs.FileInfo) (found string) {
	searched := 0
	_ = fs.WalkDir(root.FS(), dir, func(name string, entry fs.DirEntry, err error) error {
		searched++
		if err == nil && entry.Type().IsRegular() {
			if info, err := root.Lstat(filepath.FromSlash(name)); err == nil && os.SameFile(info, want) {
				found = name
			}
		}
		if found != "" || searched > maxSearched {
			return fs.SkipAll
		}
		return nil
	})
	return found
}
