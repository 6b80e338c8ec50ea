package cmmu

import (
	"strings"

	"aviion/addr"
)

// Descriptor is an area pointer, a segment descriptor or a page descriptor.
// The three share a layout: an address in bits 31-12, and these flags.
type Descriptor uint32

// The flags. Used and Modified mean something only in a page descriptor. In an
// area pointer Valid turns translation on, and the two protections are absent.
const (
	Valid          Descriptor = 1 << 0 // V
	WriteProtect   Descriptor = 1 << 2 // WP
	Used           Descriptor = 1 << 3 // U
	Modified       Descriptor = 1 << 4 // M
	CacheInhibit   Descriptor = 1 << 6 // CI
	Global         Descriptor = 1 << 7 // G
	SupervisorOnly Descriptor = 1 << 8 // SP
	WriteThrough   Descriptor = 1 << 9 // WT

	addressBits = ^Descriptor(addr.PageSize - 1)
	caching     = WriteThrough | Global | CacheInhibit
	protection  = SupervisorOnly | WriteProtect
)

// Address returns the table or frame that d points to.
func (d Descriptor) Address() addr.Physical { return addr.Physical(d & addressBits) }

// Flags names the flags that are set, as in "M U V".
func (d Descriptor) Flags() string {
	var names []string
	for i, name := range [...]string{"WT", "SP", "G", "CI", "", "M", "U", "WP", "", "V"} {
		if name != "" && d&(WriteThrough>>i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, " ")
}

// SegmentSize is how much of a space one page table maps.
const SegmentSize = 1 << 22

// SegmentSlot returns where a segment table keeps the descriptor for a.
func SegmentSlot(table addr.Physical, a addr.Logical) addr.Physical {
	return table + addr.Physical(a/SegmentSize)*4
}

// PageSlot returns where a page table keeps the descriptor for a.
func PageSlot(table addr.Physical, a addr.Logical) addr.Physical {
	return table + addr.Physical(a%SegmentSize/addr.PageSize)*4
}
