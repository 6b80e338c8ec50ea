package host

import (
	"bytes"
	"errors"
	"hash/crc32"
	"io"
	"maps"
	"os"
	"slices"
)

// This file inspects the open files for a snapshot. It bypasses any journal, and has
// no effect that the guest can see.

// Contents returns the data of a single-file tree, or nil if the guest does not have
// it open.
func (h *Host) Contents(tree int) ([]byte, error) {
	for f, o := range h.handles {
		if o.path.Tree != tree {
			continue
		}
		if contents := h.live.files.contents(f); contents != nil {
			return contents, nil
		}
		r, err := h.live.files.reader(f)
		if err != nil {
			return nil, portable(err)
		}
		return io.ReadAll(r)
	}
	return nil, nil
}

// OpenFiles returns the names that the guest has open, and how.
func (h *Host) OpenFiles() map[Path]Flags {
	open := map[Path]Flags{}
	for f, o := range h.handles {
		if o.path != streamPath && h.unlinked[o.inode] == nil && h.live.files.contents(f) == nil {
			p, _ := h.PathOf(f)
			open[p] |= o.flags
		}
	}
	return open
}

// Stamp is the size and checksum that an open file had when a snapshot was saved.
type Stamp struct {
	Handle Handle `state:"Handle"`
	Path   Path   `state:"Path"`
	Size   int64  `state:"Size"`
	CRC    uint32 `state:"CRC"`
}

// Stamps describes each file that a restored machine will look for on the host: those
// that are open, and each tree that is one writable file. One that cannot be read is
// left out.
func (h *Host) Stamps() []Stamp { return h.StampsAfter(nil) }

// Extent is some bytes of a file.
type Extent struct {
	Offset int64
	Data   []byte
}

// StampsAfter is Stamps for a machine that has writes still to make, given in order of
// offset. Each such file gets a second Stamp, of what it will hold after them.
func (h *Host) StampsAfter(pending map[Inode][]Extent) (stamps []Stamp) {
	files := h.live.files
	seen := map[Inode]bool{}
	for _, f := range slices.Sorted(maps.Keys(h.handles)) {
		o := h.handles[f]
		if seen[o.inode] || o.path == streamPath || h.unlinked[o.inode] != nil || files.contents(f) != nil {
			continue
		}
		if s, err := files.stamp(f, o.path, nil); err == nil {
			stamps, seen[o.inode] = append(stamps, s), true
		}
		if writes := pending[o.inode]; len(writes) > 0 {
			if s, err := files.stamp(f, o.path, writes); err == nil {
				stamps = append(stamps, s)
			}
		}
	}
	for i, tree := range files.trees {
		p := Path{i, "."}
		if tree.ReadOnly || slices.ContainsFunc(stamps, func(s Stamp) bool { return s.Path == p }) {
			continue
		}
		if s, err := files.stamp(0, p, nil); err == nil {
			stamps = append(stamps, s)
		}
	}
	return stamps
}

// errChanged is for a file that no longer matches its Stamp.
var errChanged = errors.New("it has changed since the snapshot was saved")

// Check reports whether a file is as it was.
func (h *Host) Check(was Stamp) error {
	files := h.live.files
	if uint(was.Path.Tree) < uint(len(files.trees)) && files.trees[was.Path.Tree].Contents != nil {
		return nil
	}
	now, err := files.stamp(was.Handle, was.Path, nil)
	if err == nil && now != was {
		return errChanged
	}
	return portable(err).orNil()
}

// stamp describes a file as it would be after some writes.
func (f *files) stamp(handle Handle, p Path, writes []Extent) (Stamp, error) {
	file := f.open[handle]
	if file.flags&Read == 0 || file.inode != f.host.handles[handle].inode {
		var err error
		file.File, err = f.openToRead(p)
		if err != nil {
			return Stamp{}, err
		}
		defer file.Close()
	}
	var parts []io.Reader
	var at int64
	for _, w := range writes {
		gap := w.Offset - at // which is a hole where it is past the end of the file
		parts = append(parts, io.LimitReader(io.MultiReader(io.NewSectionReader(file, at, gap), zeros{}), gap), bytes.NewReader(w.Data))
		at = w.Offset + int64(len(w.Data))
	}
	sum := crc32.NewIEEE()
	size, err := io.Copy(sum, io.MultiReader(append(parts, io.NewSectionReader(file, at, 1<<62))...))
	return Stamp{handle, p, size, sum.Sum32()}, err
}

type zeros struct{}

func (zeros) Read(data []byte) (int, error) {
	clear(data)
	return len(data), nil
}

// openToRead opens a regular file with no handle and no lock.
func (f *files) openToRead(p Path) (*os.File, error) {
	root, name, err := f.locate(p, false)
	if err != nil {
		return nil, err
	}
	if info, err := root.Stat(name); err == nil && !info.Mode().IsRegular() {
		return nil, ErrSpecial
	}
	return root.Open(name)
}

func (f *files) reader(handle Handle) (io.Reader, error) {
	file, err := f.reopen(handle)
	return io.NewSectionReader(file, 0, 1<<62), err
}

// contents returns the Tree.Contents that replace a handle's file, or nil.
func (f *files) contents(handle Handle) []byte {
	if o, ok := f.host.handles[handle]; ok && uint(o.path.Tree) < uint(len(f.trees)) {
		return f.trees[o.path.Tree].Contents
	}
	return nil
}

// Answer returns the reply to a read request, given the file's contents.
func (r Request) Answer(contents []byte) Reply {
	rest := contents[min(max(r.Offset, 0), int64(len(contents))):]
	return Reply{Data: slices.Clip(rest[:min(r.Length, len(rest))])}
}
