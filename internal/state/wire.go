package state

import (
	"encoding/binary"
	"hash/maphash"
	"math"
	"time"
)

// writer appends tagged values to an image.
type writer struct{ pager }

func newWriter() writer { return writer{pager{Image: &Image{seed: maphash.MakeSeed()}}} }

func (w *writer) number(n uint64)           { w.tree = binary.AppendUvarint(w.tree, n) }
func (w *writer) tagged(tag byte, n uint64) { w.tree = binary.AppendUvarint(append(w.tree, tag), n) }
func (w *writer) signed(n int64)            { w.tree = binary.AppendVarint(append(w.tree, tagInt), n) }

func (w *writer) text(text string) {
	w.tagged(tagBytes, uint64(len(text)))
	w.tree = append(w.tree, text...)
}

func (w *writer) time(t time.Time) {
	w.signed(t.Unix())
	w.number(uint64(t.Nanosecond()))
}

func (w *writer) bytes(data []byte) {
	if len(data) < pageSize {
		w.tagged(tagBytes, uint64(len(data)))
	} else {
		w.tagged(tagPages, uint64(len(data)))
	}
	for ; len(data) >= pageSize; data = data[pageSize:] {
		w.add((*[pageSize]byte)(data))
	}
	w.tree = append(w.tree, data...)
}

// maxDepth bounds how values nest. Pointers do not count, as they are queued.
const maxDepth = 200

// reader takes tagged values from an image. It fails on anything malformed.
type reader struct {
	tree   []byte  // what is left of it
	pages  []*page // likewise
	shapes [][]string
	room   int64 // how much more memory the values may take
}

func newReader(im *Image) reader {
	r := reader{tree: im.tree, pages: im.pages, room: im.limit}
	if im.limit == 0 {
		r.room = math.MaxInt64
	}
	return r
}

func check(ok bool) {
	if !ok {
		panic(failure{errMalformed})
	}
}

// allocate accounts for new values, since a few stored bytes can ask for a large one.
func (r *reader) allocate(count int, size uintptr) {
	r.room -= int64(count) * int64(size)
	if r.room < 0 {
		panic(failure{ErrTooLarge})
	}
}

func (r *reader) finish() { check(len(r.tree) == 0 && len(r.pages) == 0) }

func (r *reader) next(tag byte) bool { return len(r.tree) > 0 && r.tree[0] == tag }

func (r *reader) take(n uint64) []byte {
	taken := r.tree[:r.length(n)]
	r.tree = r.tree[n:]
	return taken
}

// length validates a count of items, each of which takes at least one byte.
func (r *reader) length(n uint64) int {
	check(n <= uint64(len(r.tree)))
	return int(n)
}

func (r *reader) number() uint64 {
	n, size := binary.Uvarint(r.tree)
	check(size > 0)
	r.tree = r.tree[size:]
	return n
}

func (r *reader) tagged(tag byte) uint64 {
	check(r.take(1)[0] == tag)
	return r.number()
}

func (r *reader) signed() int64 {
	n := r.tagged(tagInt)
	return int64(n>>1) ^ -int64(n&1)
}

func (r *reader) text() string { return string(r.take(r.tagged(tagBytes))) }

func (r *reader) time() time.Time { return time.Unix(r.signed(), int64(r.number())).UTC() }

// shape reads the start of a struct, and returns the index of its field names in shapes.
func (r *reader) shape() int {
	id := r.tagged(tagStruct)
	if id == uint64(len(r.shapes)) {
		count := r.length(r.number())
		r.allocate(count+1, valueSize)
		names := make([]string, count)
		for i := range names {
			names[i] = r.text()
		}
		r.shapes = append(r.shapes, names)
	}
	check(id < uint64(len(r.shapes)))
	return int(id)
}

// byteCount reads the start of a run of bytes. A call of bytes must follow.
func (r *reader) byteCount() int {
	tag := tagBytes
	if r.next(tagPages) {
		tag = tagPages
	}
	n := r.tagged(tag)
	check(n/pageSize <= uint64(len(r.pages)))
	return int(n)
}

func (r *reader) bytes(data []byte) {
	var zeros [pageSize]byte
	for ; len(data) >= pageSize; data, r.pages = data[pageSize:], r.pages[1:] {
		if to := (*[pageSize]byte)(data); r.pages[0] != nil {
			*to = *r.pages[0].data
		} else if *to != zeros { // untouched memory stays free
			*to = zeros
		}
	}
	copy(data, r.take(uint64(len(data))))
}
