package vm

import (
	"errors"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/disturb"
	"aviion/mmu/cmmu"
)

// Access is an sc_access_mode_type: the access that a driver will make, or has made.
type Access uint32

// The accesses.
const (
	NoAccess      Access = 0
	ReadAccess           = Access(Read)
	WriteAccess          = Access(Write)
	ExecuteAccess        = Access(Execute)
	AccessMask           = Access(AnyAccess)
)

func (a Access) allowedBy(p Protection) bool {
	return (a&AccessMask == 0 || p.allows(a&WriteAccess != 0)) && (a&ExecuteAccess == 0 || p&Execute != 0)
}

func boolToWord(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

// CheckAccessAndWireMemory is vm_check_access_and_wire_memory. If the mappings allow the
// access, it faults in every page of the range and adds one to its wire count. It sets
// neither U nor M. After a failure no new page is wired.
func (c Caller) CheckAccessAndWireMemory(start addr.Logical, isUser bool, bytes uint32, requested Access) Status {
	in := c.begin("vm_check_access_and_wire_memory", uint32(start), boolToWord(isUser), bytes, uint32(requested))
	return in.status(c.wire(start, isUser, bytes, requested))
}

// WireMemory is the obsolescent vm_wire_memory, which checks no access.
func (c Caller) WireMemory(start addr.Logical, isUser bool, bytes uint32) Status {
	in := c.begin("vm_wire_memory", uint32(start), boolToWord(isUser), bytes)
	return in.status(c.wire(start, isUser, bytes, NoAccess))
}

func (c Caller) wire(start addr.Logical, isUser bool, bytes uint32, requested Access) Status {
	space, pages := c.space(isUser), rangeOf(start, bytes)
	if space == nil {
		return ProcessHasNoVM
	}
	err := space.checkAccess(pages, requested.allowedBy)
	if err == nil && isUser && c.disturbed(disturb.IOError) {
		err = IOError
	} else if err == nil {
		err = space.wire(pages, c.site)
	}
	switch {
	case err == nil:
		if !isUser {
			c.system.noteWires(start, bytes, 1)
		}
		return OK
	case errors.Is(err, Protected):
		return FaultAccessDenied
	case errors.Is(err, LockLimit):
		return FaultUnwireAndValidateRegions
	case errors.Is(err, IOError), errors.Is(err, NoMemory):
		return PageInFailed
	default:
		return FaultInvalidAddress
	}
}

// UnwireMemory is vm_unwire_memory. It takes one from the wire count of every
// page that the bytes touch, and marks nothing. Going below the count that a
// page started with halts with PanicBadUnwire.
func (c Caller) UnwireMemory(start addr.Logical, isUser bool, bytes uint32) error {
	in := c.begin("vm_unwire_memory", uint32(start), boolToWord(isUser), bytes)
	return in.unwire(start, isUser, bytes, 0)
}

// MarkAndUnwireMemory is vm_mark_and_unwire_memory: UnwireMemory that first
// sets U for any access, and M too for a write.
func (c Caller) MarkAndUnwireMemory(start addr.Logical, isUser bool, bytes uint32, performed Access) error {
	in := c.begin("vm_mark_and_unwire_memory", uint32(start), boolToWord(isUser), bytes, uint32(performed))
	var marks cmmu.Descriptor
	if performed&WriteAccess != 0 {
		marks = usedAndModified
	} else if performed&AccessMask != 0 {
		marks = cmmu.Used
	}
	return in.unwire(start, isUser, bytes, marks)
}

// MarkRefAndUnwireMemory is the obsolescent vm_mark_ref_and_unwire_memory,
// which sets U.
func (c Caller) MarkRefAndUnwireMemory(start addr.Logical, isUser bool, bytes uint32) error {
	in := c.begin("vm_mark_ref_and_unwire_memory", uint32(start), boolToWord(isUser), bytes)
	return in.unwire(start, isUser, bytes, cmmu.Used)
}

// MarkModAndRefAndUnwireMemory is the obsolescent
// vm_mark_mod_and_ref_and_unwire_memory, which sets U and M.
func (c Caller) MarkModAndRefAndUnwireMemory(start addr.Logical, isUser bool, bytes uint32) error {
	in := c.begin("vm_mark_mod_and_ref_and_unwire_memory", uint32(start), boolToWord(isUser), bytes)
	return in.unwire(start, isUser, bytes, usedAndModified)
}

func (c *call) unwire(start addr.Logical, isUser bool, bytes uint32, marks cmmu.Descriptor) error {
	s, space, pages := c.system, c.space(isUser), rangeOf(start, bytes)
	if space == nil {
		return c.halt(PanicBadUnwire, "%v is a user address, and no process is calling", start)
	}
	for n := pages.first; n < pages.end; n++ {
		initial := space.initialWires(n)
		if space.slots.get(n).wires > initial || len(space.orphanedWires[n]) > 0 {
			continue
		}
		at := max(start, n.address())
		if a, ok := s.AllocationAt(at); ok && !isUser {
			return c.halt(PanicBadUnwire, "the wire count of %v would go below its initial %d, in %s", at, initial, s.describe(a))
		}
		return c.halt(PanicBadUnwire, "the wire count of %v would go below its initial %d", at, initial)
	}

	for n := pages.first; n < pages.end; n++ {
		if space.slots.get(n).wires == space.initialWires(n) {
			space.unwireOrphan(n, marks, c.site)
			continue
		}
		slot := space.slots.at(n)
		if slot.installed {
			s.mark(space.descriptorAt(n), marks)
		}
		space.unwireSlot(n, slot, event.Unwired, c.site)
	}
	if !isUser {
		s.noteWires(start, bytes, -1)
	}
	return c.done()
}
