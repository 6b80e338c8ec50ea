// Package hostcache lets an execution engine turn a logical address into a
// place in RAM with one comparison.
//
// A CMMU fills it only with translations that would hit and change nothing,
// and drops them when that stops being true. So it is invisible: an access
// that misses here just asks the CMMU.
package hostcache

import "aviion/addr"

const (
	// Lines is large so that arrays less than 16 MiB apart never collide.
	Lines = 4096

	pageMask = ^uint32(addr.PageSize - 1)
	// none has a bit that no masked address has, so it matches nothing.
	none = 0x10
)

// Line holds one page.
type Line struct {
	ReadTag  uint32 // the logical page, if it may be read
	WriteTag uint32 // the logical page, if it may be written
	Delta    uint32 // physical minus logical
	listed   bool
}

// Cache is direct-mapped, and serves one address space of one CMMU.
type Cache struct {
	Lines  [Lines]Line
	listed []*Line // every line that may be in use
}

// New returns an empty cache.
func New() *Cache {
	c := &Cache{}
	for i := range c.Lines {
		c.Lines[i] = Line{ReadTag: none, WriteTag: none}
	}
	return c
}

// Mask returns the bits of an address that must equal a tag. They include the
// low bits, so that a misaligned access misses.
func Mask(size uint32) uint32 { return pageMask | (size - 1) }

func (c *Cache) line(a uint32) *Line { return &c.Lines[a>>addr.PageShift%Lines] }

// Read returns where in RAM a read finds its bytes.
func (c *Cache) Read(a, size uint32) (uint32, bool) {
	l := c.line(a)
	return a + l.Delta, a&Mask(size) == l.ReadTag
}

// Write returns where in RAM a write puts its bytes.
func (c *Cache) Write(a, size uint32) (uint32, bool) {
	l := c.line(a)
	return a + l.Delta, a&Mask(size) == l.WriteTag
}

// Fill enters a page.
func (c *Cache) Fill(page addr.Logical, frame addr.Physical, writable bool) {
	l := c.line(uint32(page))
	if !l.listed {
		c.listed = append(c.listed, l)
	}
	*l = Line{ReadTag: uint32(page), WriteTag: none, Delta: uint32(frame) - uint32(page), listed: true}
	if writable {
		l.WriteTag = uint32(page)
	}
}

// DropPage forgets a logical page.
func (c *Cache) DropPage(page addr.Logical) {
	if l := c.line(uint32(page)); l.ReadTag == uint32(page) {
		l.ReadTag, l.WriteTag = none, none
	}
}

// DropFrame forgets every page that leads to a frame.
func (c *Cache) DropFrame(frame addr.Physical) {
	kept := c.listed[:0]
	for _, l := range c.listed {
		if l.ReadTag == none || l.ReadTag+l.Delta == uint32(frame) {
			*l = Line{ReadTag: none, WriteTag: none}
		} else {
			kept = append(kept, l)
		}
	}
	c.listed = kept
}

// DropAll forgets everything.
func (c *Cache) DropAll() {
	for _, l := range c.listed {
		*l = Line{ReadTag: none, WriteTag: none}
	}
	c.listed = c.listed[:0]
}
