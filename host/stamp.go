package host

import (
	"errors"
	"hash/crc32"
	"io"
	"maps"
	"slices"
)

// What is here looks at the open files for a snapshot's sake. It goes round any
// journal, and the guest cannot tell.

// Contents returns the file that is a tree, if the guest has it open. It is nil
// if not.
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

// Stamp tells what an open file held at one time.
type Stamp struct {
	Handle Handle `state:"Handle"`
	Path   Path   `state:"Path"`
	Size   int64  `state:"Size"`
	CRC    uint32 `state:"CRC"`
}

// Stamps describes each open file that a restored machine will look for on the
// host. One that cannot be read is left out.
func (h *Host) Stamps() (stamps []Stamp) {
	seen := map[Inode]bool{}
	for _, f := range slices.Sorted(maps.Keys(h.handles)) {
		o := h.handles[f]
		if seen[o.inode] || h.unlinked[o.inode] != nil || h.live.files.contents(f) != nil || o.flags&Read == 0 {
			continue
		}
		if s, err := h.stamp(f); err == nil {
			stamps, seen[o.inode] = append(stamps, s), true
		}
	}
	return stamps
}

// errChanged is for a file that no longer matches its Stamp.
var errChanged = errors.New("it has changed since the snapshot was saved")

// Check reports whether a file is as it was.
func (h *Host) Check(was Stamp) error {
	if h.live.files.contents(was.Handle) != nil {
		return nil
	}
	now, err := h.stamp(was.Handle)
	if err == nil && now != was {
		return errChanged
	}
	return portable(err).orNil()
}

func (h *Host) stamp(f Handle) (Stamp, error) {
	r, err := h.live.files.reader(f)
	if err != nil {
		return Stamp{}, err
	}
	sum := crc32.NewIEEE()
	size, err := io.CopyBuffer(sum, r, make([]byte, 1<<20))
	return Stamp{f, h.handles[f].path, size, sum.Sum32()}, err
}

func (f *files) reader(handle Handle) (io.Reader, error) {
	file, err := f.reopen(handle)
	return io.NewSectionReader(file, 0, 1<<62), err
}

// contents returns what stands in for a handle's file, or nil.
func (f *files) contents(handle Handle) []byte {
	if o, ok := f.host.handles[handle]; ok && uint(o.path.Tree) < uint(len(f.trees)) {
		return f.trees[o.path.Tree].Contents
	}
	return nil
}

// Answer answers a request to read a file that holds contents.
func (r Request) Answer(contents []byte) Reply {
	rest := contents[min(max(r.Offset, 0), int64(len(contents))):]
	return Reply{Data: slices.Clip(rest[:min(r.Length, len(rest))])}
}
