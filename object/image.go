// Package object reads the 88000's executables and relocatable objects. It knows
// each format by its contents, never by its name. docs/reference/formats.md has the details.
package object

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"aviion/addr"
)

// Format is a kind of file.
type Format uint8

// The formats.
const (
	ELF Format = iota
	COFF
	AOut
	SRecords
	Raw
)

func (f Format) String() string {
	return [...]string{"ELF", "COFF", "a.out", "S-records", "raw"}[f]
}

// Permissions are what a file asks to be allowed in a segment.
type Permissions uint8

// The values are those of ELF.
const (
	Execute Permissions = 1 << iota
	Write
	Read
)

func (p Permissions) String() string {
	return [...]string{"---", "--x", "-w-", "-wx", "r--", "r-x", "rw-", "rwx"}[p&7]
}

// Segment is a run of memory that an image fills. Its ends need not be on page
// boundaries, two segments may share a page, and Offset need not agree with
// Address within a page.
type Segment struct {
	Address     addr.Logical  `state:"Address"`
	Physical    addr.Physical `state:"Physical"` // where a boot loader puts it: Address, unless ELF says otherwise
	Size        uint32        `state:"Size"`     // in memory; all beyond Data is zero
	Data        []byte        `state:"Data"`     // may share memory with the file
	Offset      uint32        `state:"Offset"`   // of Data in the file; see Image.InPlace
	Permissions Permissions   `state:"Permissions"`
}

// End returns the address after the segment's last byte, which may be 1<<32.
func (s *Segment) End() uint64 { return uint64(s.Address) + uint64(s.Size) }

// Contains reports whether a is in the segment.
func (s *Segment) Contains(a addr.Logical) bool { return uint32(a-s.Address) < s.Size }

// Image is a program that is ready to be put in memory.
type Image struct {
	Name     string
	Format   Format
	Entry    addr.Logical
	Segments []Segment // in order of address; none is empty and none overlap

	// System is the operating system that the file names, if any, such as "OpenBSD".
	System string

	// InPlace says that each segment's Data is at its Offset in the file as stored,
	// so that it can be paged from there. It is false for compressed files and S-records.
	InPlace bool

	file        []byte
	readSymbols func() []Symbol
	dynamic     error // wraps ErrDynamic, if the program needs libraries
}

// File returns what the image was loaded from, decompressed, or nil.
func (im *Image) File() []byte { return im.file }

// Symbols reads the image's symbols, anew at each call. An image that is
// stripped, or whose table is damaged, has none.
func (im *Image) Symbols() Symbols {
	if im.readSymbols == nil {
		return nil
	}
	return newSymbols(im.readSymbols(), im)
}

// SegmentAt returns the segment that contains a, or nil.
func (im *Image) SegmentAt(a addr.Logical) *Segment {
	i, found := slices.BinarySearchFunc(im.Segments, a, func(s Segment, a addr.Logical) int {
		if s.Contains(a) {
			return 0
		}
		return cmp.Compare(s.Address, a)
	})
	if !found {
		return nil
	}
	return &im.Segments[i]
}

// add appends a segment whose physical address is its logical one.
func (im *Image) add(address, size, offset uint32, data []byte, p Permissions) {
	im.Segments = append(im.Segments, Segment{
		Address: addr.Logical(address), Physical: addr.Physical(address),
		Size: size, Data: data, Offset: offset, Permissions: p,
	})
}

// normalise sorts and validates Segments, so that the invariants in that
// field's comment hold.
func (im *Image) normalise() error {
	for _, s := range im.Segments {
		if uint64(len(s.Data)) > uint64(s.Size) {
			return fmt.Errorf("damaged: the segment at %v is larger in the file than in memory", s.Address)
		}
		if s.End() > 1<<32 || uint64(s.Physical)+uint64(s.Size) > 1<<32 {
			return fmt.Errorf("the segment at %v runs past the end of the address space", s.Address)
		}
	}
	im.Segments = slices.DeleteFunc(im.Segments, func(s Segment) bool { return s.Size == 0 })
	if len(im.Segments) == 0 {
		return errors.New("it has nothing to load")
	}
	slices.SortStableFunc(im.Segments, func(a, b Segment) int { return cmp.Compare(a.Address, b.Address) })
	for i, s := range im.Segments[1:] {
		if before := im.Segments[i]; before.End() > uint64(s.Address) {
			return fmt.Errorf("the segments at %v and %v overlap", before.Address, s.Address)
		}
	}
	return nil
}
