// Package hostcache lets an execution engine turn a logical address into a
// place in RAM with one comparison.
//
// A CMMU fills it only with translations that would hit and change nothing, and
// drops them when that stops being true. So it is invisible: an access that
// misses here just goes to the CMMU.
package hostcache

import (
	"unsafe"

	"aviion/addr"
)

// Lines is large so that arrays less than 16 MiB apart never collide.
const Lines = 4096

// Page is a frame of RAM.
type Page [addr.PageSize]byte

// Line holds one page. A tag is the logical page if the access is allowed, and
// otherwise some page that belongs to another line.
type Line struct {
	ReadTag  uint32
	WriteTag uint32
	Page     *Page
}

// Hit reports whether an access of size bytes hits. offset is the address XOR
// the line's tag, which on a hit is the offset in the page.
func Hit(offset, size uint32) bool { return offset&Mask(size) == 0 }

// Byte returns the memory at an offset that was a Hit. Nothing checks that again.
func (l *Line) Byte(offset uint32) *byte { return (*byte)(unsafe.Add(unsafe.Pointer(l.Page), offset)) }

// Half is Byte for two bytes.
func (l *Line) Half(offset uint32) *[2]byte { return (*[2]byte)(unsafe.Pointer(l.Byte(offset))) }

// Word is Byte for four bytes.
func (l *Line) Word(offset uint32) *[4]byte { return (*[4]byte)(unsafe.Pointer(l.Byte(offset))) }

// Fence is a watched range in a page, from offset Low up to High. Stores
// outside the range may use the line although it has no WriteTag. The zero
// Fence means none. The engines check it only after a miss.
type Fence struct{ Low, High uint16 }

// StackLine is a copy of one line, which generated code keeps for the guest's
// stack. Its tags are 64 bits wide, so that NoPage matches no address.
type StackLine struct {
	ReadTag, WriteTag uint64
	Page              uintptr
}

// NoPage is the tag of an empty StackLine.
const NoPage = ^uint64(0)

// Cache is direct-mapped, and serves one address space of one CMMU.
type Cache struct {
	Stack StackLine
	Lines [Lines]Line

	Frames  [Lines]addr.Frame
	Fences  [Lines]Fence
	Listed  [Lines]bool
	list    []uint32 // every line that may be in use
	scatter uint32
}

// Init makes a zero Cache an empty one. Only line 0 could be hit by a tag of
// zero, so the host need not allocate memory for the others until they are
// used.
func (c *Cache) Init() {
	c.empty(0)
	c.Stack = StackLine{NoPage, NoPage, 0}
}

// Scatter is for a cache of fetches, before it is used. It keeps pages that are a
// multiple of 16 MiB apart from colliding, as a program's and a library's would.
// That would cost a data access too much. Line must then not be called.
func (c *Cache) Scatter() { c.scatter = 157 }

// key returns the address under which an address is cached.
func (c *Cache) key(a uint32) uint32 { return a ^ a>>24*c.scatter%Lines*addr.PageSize }

// Index returns the number of the line that serves an address.
func Index(a uint32) uint32 { return a / addr.PageSize % Lines }

// Mask returns the bits in which an address must equal a tag. They include the
// low bits, so that a misaligned access misses.
func Mask(size uint32) uint32 { return ^uint32(addr.PageSize-1) | (size - 1) }

func noTag(i uint32) uint32 { return ^i * addr.PageSize }

// uncopy empties the stack's line if it is a copy of line i.
func (c *Cache) uncopy(i uint32) {
	if Index(uint32(c.Stack.ReadTag)) == i {
		c.Stack.ReadTag, c.Stack.WriteTag = NoPage, NoPage
	}
}

func (c *Cache) empty(i uint32) {
	c.uncopy(i)
	c.Lines[i].ReadTag, c.Lines[i].WriteTag, c.Fences[i] = noTag(i), noTag(i), Fence{}
}

// Line returns the line that serves an address.
func (c *Cache) Line(a uint32) *Line { return &c.Lines[Index(a)] }

// Frame returns the frame of a page that may be read.
func (c *Cache) Frame(a uint32) (addr.Frame, bool) {
	a = c.key(a)
	return c.Frames[Index(a)], Hit(a^c.Line(a).ReadTag, 1)
}

// Page returns the memory of a page for which Frame succeeds.
func (c *Cache) Page(a uint32) *Page { return c.Line(c.key(a)).Page }

// Token returns a word that the translator may set to an odd number, to stand
// for the code that it has made from the page. Any change of the line clears it.
// It takes the place of the write tag, which a cache for fetches does not need.
func (c *Cache) Token(a addr.Logical) *uint32 { return &c.Line(c.key(uint32(a))).WriteTag }

// Fill enters a page.
func (c *Cache) Fill(page addr.Logical, frame addr.Frame, ram []byte, writable bool) {
	tag := c.key(uint32(page))
	i := Index(tag)
	if !c.Listed[i] {
		c.Listed[i], c.list = true, append(c.list, i)
	}
	c.uncopy(i)
	c.Frames[i], c.Fences[i], c.Lines[i] = frame, Fence{}, Line{tag, noTag(i), (*Page)(ram[frame.Address():])}
	if writable {
		c.Lines[i].WriteTag = tag
	}
}

// OutsideFence returns the memory for a store that is outside its line's fence,
// or nil.
func (c *Cache) OutsideFence(a, size uint32) []byte {
	line, fence := c.Line(a), c.Fences[Index(a)]
	offset := a ^ line.ReadTag
	if fence.High == 0 || !Hit(offset, size) || offset+size > uint32(fence.Low) && offset < uint32(fence.High) {
		return nil
	}
	return line.Page[offset:][:size]
}

// DropPage forgets a logical page.
func (c *Cache) DropPage(page addr.Logical) {
	if tag := c.key(uint32(page)); c.Line(tag).ReadTag == tag {
		c.empty(Index(tag))
	}
}

// DropLine forgets whichever page is in the line that serves an address.
func (c *Cache) DropLine(a addr.Logical) { c.empty(Index(c.key(uint32(a)))) }

// DropFrame forgets every page that leads to a frame.
func (c *Cache) DropFrame(frame addr.Frame) {
	kept := c.list[:0]
	for _, i := range c.list {
		if c.Frames[i] == frame || Index(c.Lines[i].ReadTag) != i {
			c.empty(i)
			c.Listed[i] = false
		} else {
			kept = append(kept, i)
		}
	}
	c.list = kept
}

// DropAll forgets everything.
func (c *Cache) DropAll() {
	for _, i := range c.list {
		c.empty(i)
		c.Listed[i] = false
	}
	c.list = c.list[:0]
}

// Search is the CMMU state that generated code needs to do the work of Refill
// without returning to Go.
type Search struct {
	// Segments are the segment tables by space, or nil where only the CMMU may
	// search. AreaFlags are the area pointers' caching flags.
	Segments  [2]*Page
	AreaFlags [2]uint32
	// Withdrawn means that the CMMU has changed, and has cleared Segments.
	Withdrawn bool

	RAM    unsafe.Pointer
	Guards unsafe.Pointer // a byte for each frame
	Frames uint32
	// TableGuard is the byte that a table must have there. A page must have 0.
	TableGuard uint32

	// These point into one allocation, which is the CMMU.
	Entries unsafe.Pointer // the PATC's
	Oldest  *int
	// InUse is not 0, by Index, for each page that is in the PATC or is watched.
	InUse               *[Lines]uint8
	Searches, Evictions *uint64
}
