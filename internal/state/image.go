package state

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/maphash"
	"io"
	"slices"
)

const pageSize = 4096

// Image is saved state. Long runs of bytes, such as RAM, are kept as pages that
// images share, so a series of images costs only what changed between them.
type Image struct {
	tree  []byte
	pages []*page // nil for a page of zeros
	seed  maphash.Seed
	limit int64 // the most memory that its values may take, or 0 for any
}

// page never changes once it is made.
type page struct {
	hash uint64
	data *[pageSize]byte
}

// Equal reports whether two images hold the same state.
func (im *Image) Equal(other *Image) bool {
	return bytes.Equal(im.tree, other.tree) && slices.EqualFunc(im.pages, other.pages, func(a, b *page) bool {
		return a == b || a != nil && b != nil && *a.data == *b.data
	})
}

// Size returns the memory that the images take together, in bytes.
func Size(images ...*Image) (size int) {
	seen := map[*page]bool{nil: true}
	for _, im := range images {
		size += len(im.tree) + 8*len(im.pages)
		for _, p := range im.pages {
			if !seen[p] {
				seen[p], size = true, size+pageSize
			}
		}
	}
	return size
}

// pager adds pages to an image, and reuses those of an earlier one.
type pager struct {
	*Image
	earlier []*page
	byHash  map[uint64]*page // of earlier; made on first need
	zeros   [pageSize]byte
}

func (p *pager) add(data *[pageSize]byte) { p.pages = append(p.pages, p.intern(data)) }

func (p *pager) intern(data *[pageSize]byte) *page {
	if at := len(p.pages); at < len(p.earlier) && p.earlier[at] != nil && *p.earlier[at].data == *data {
		return p.earlier[at]
	}
	if *data == p.zeros {
		return nil
	}
	if p.byHash == nil {
		p.byHash = map[uint64]*page{}
		for _, old := range p.earlier {
			if old != nil {
				p.byHash[old.hash] = old
			}
		}
	}
	hash := maphash.Bytes(p.seed, data[:])
	if old := p.byHash[hash]; old != nil && *old.data == *data {
		return old
	}
	return &page{hash, new(*data)}
}

// Write stores the image: the tree's length in eight bytes, the tree, and then
// for each page a byte, 0 for zeros or 1 for a page that follows. A 2 ends it.
func (im *Image) Write(w io.Writer) error {
	pieces := [][]byte{binary.BigEndian.AppendUint64(nil, uint64(len(im.tree))), im.tree}
	for _, p := range im.pages {
		if p == nil {
			pieces = append(pieces, []byte{0})
		} else {
			pieces = append(pieces, []byte{1}, p.data[:])
		}
	}
	for _, piece := range append(pieces, []byte{2}) {
		if _, err := w.Write(piece); err != nil {
			return err
		}
	}
	return nil
}

// Extent returns the memory that Read counts against its limit, in bytes.
func (im *Image) Extent() int64 { return int64(len(im.tree)) + pageSize*int64(len(im.pages)) }

var (
	errMalformed = errors.New("the saved state is malformed")
	// ErrTooLarge is for an image that is over the limit that Read was given.
	ErrTooLarge = errors.New("the saved state is larger than a machine of its configuration could need")
)

// Read reads what Write stored, and no further. Neither the image nor the values
// that are made from it may take more than limit bytes.
func Read(r io.Reader, limit int64) (*Image, error) {
	var length uint64
	if err := binary.Read(r, binary.BigEndian, &length); err != nil {
		return nil, unexpected(err)
	} else if length > uint64(limit) {
		return nil, ErrTooLarge
	}
	var tree bytes.Buffer
	if _, err := io.CopyN(&tree, r, int64(length)); err != nil {
		return nil, unexpected(err)
	}

	p := pager{Image: &Image{tree: tree.Bytes(), seed: maphash.MakeSeed(), limit: limit}}
	var data [pageSize]byte
	for p.Extent() <= limit {
		if _, err := io.ReadFull(r, data[:1]); err != nil {
			return nil, unexpected(err)
		}
		switch data[0] {
		case 0:
			p.pages = append(p.pages, nil)
		case 1:
			if _, err := io.ReadFull(r, data[:]); err != nil {
				return nil, unexpected(err)
			}
			p.add(&data)
		case 2:
			return p.Image, nil
		default:
			return nil, errMalformed
		}
	}
	return nil, ErrTooLarge
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
