// Package addr keeps the two kinds of address apart.
package addr

import "fmt"

// The 88200 has one page size.
const (
	PageShift = 12
	PageSize  = 1 << PageShift
)

// Logical is an address as the processor issues it, before translation.
type Logical uint32

// Page returns the first address of a's page.
func (a Logical) Page() Logical { return a &^ (PageSize - 1) }

// Offset returns a's place within its page.
func (a Logical) Offset() uint32 { return uint32(a) & (PageSize - 1) }

func (a Logical) String() string { return fmt.Sprintf("0x%08x", uint32(a)) }

// Physical is an address on the memory bus.
type Physical uint32

// Page returns the first address of a's frame.
func (a Physical) Page() Physical { return a &^ (PageSize - 1) }

// Offset returns a's place within its frame.
func (a Physical) Offset() uint32 { return uint32(a) & (PageSize - 1) }

// Frame returns the number of a's frame.
func (a Physical) Frame() Frame { return Frame(a >> PageShift) }

func (a Physical) String() string { return fmt.Sprintf("0x%08x", uint32(a)) }

// Frame is the number of a physical page.
type Frame uint32

// Address returns the frame's first byte.
func (f Frame) Address() Physical { return Physical(f) << PageShift }

// Space is one of the two logical address spaces.
type Space uint8

// The values are those of the PSR's MODE bit.
const (
	User Space = iota
	Supervisor
)

func (s Space) String() string {
	if s == Supervisor {
		return "supervisor"
	}
	return "user"
}
