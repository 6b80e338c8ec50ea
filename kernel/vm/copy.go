package vm

import (
	"bytes"
	"encoding/binary"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// CopyIn reads from the space as a load would: it obeys the PATC and the page tables,
// resolves faults and sets U. It returns how many bytes were read before any *Fault.
func (s *Space) CopyIn(a addr.Logical, data []byte) (int, error) {
	return s.transfer(a, data, false, s.translateAccess)
}

// CopyOut writes to the space as a store would.
func (s *Space) CopyOut(a addr.Logical, data []byte) (int, error) {
	return s.transfer(a, data, true, s.translateAccess)
}

// Poke is CopyOut for a loader or a debugger. It follows the kernel's records instead
// of the page tables, and it also writes to read-only private pages.
func (s *Space) Poke(a addr.Logical, data []byte) error {
	_, err := s.transfer(a, data, true, func(a addr.Logical, _ bool) (addr.Physical, error) {
		n := pageOf(a)
		r, err := s.regionOrGrowth(n)
		if err != nil {
			return 0, err
		}
		if r.Shared && r.Forbidden&Write != 0 {
			return 0, Protected
		}
		slot, err := s.faultIn(n, r, true)
		if err != nil {
			return 0, err
		}
		s.system.mark(s.descriptorAt(n), usedAndModified)
		return slot.frame().Address() + addr.Physical(a.Offset()), nil
	})
	return err
}

func (s *Space) transfer(a addr.Logical, data []byte, write bool, translate func(addr.Logical, bool) (addr.Physical, error)) (int, error) {
	for done := 0; done < len(data); {
		part := data[done:min(len(data), done+int(addr.PageSize-a.Offset()))]
		physical, err := translate(a, write)
		if err != nil {
			return done, &Fault{a, err}
		}
		if !s.system.copyPhysical(physical, part, write) {
			return done, &Fault{a, BusError}
		}
		if write {
			s.noteStore(a, len(part))
		}
		a, done = a+addr.Logical(len(part)), done+len(part)
	}
	return len(data), nil
}

// translateAccess translates an address as the data CMMU would, and resolves any fault.
// It sets U and M, but it loads no PATC entry and counts no search.
func (s *Space) translateAccess(a addr.Logical, write bool) (addr.Physical, error) {
	t, descriptor := s.lookUp(a, write)
	if t.Fault != event.NoFault {
		if _, err := s.resolveFault(pageOf(a), write); err != nil {
			return 0, err
		}
		t, descriptor = s.lookUp(a, write)
	}
	if t.Fault != event.NoFault {
		s.repairTables(a, write)
		t, descriptor = s.lookUp(a, write)
	}
	switch {
	case t.Fault != event.NoFault: // a driver has loaded the BATC or an area pointer
		return 0, Protected
	case t.Via == event.ViaSearch && write:
		s.system.mark(descriptor, usedAndModified)
	case t.Via == event.ViaSearch:
		s.system.mark(descriptor, cmmu.Used)
	}
	return t.Physical, nil
}

// lookUp returns what the data CMMU would make of an access, and changes nothing. An
// inactive space has only its tables, because activating it flushes the PATC.
func (s *Space) lookUp(a addr.Logical, write bool) (t cmmu.Translation, descriptor addr.Physical) {
	cmmuSpace, active := s.cmmuSpace()
	data, request := s.system.cmmus[0], cmmu.Request{Address: a, Space: cmmuSpace, Write: write}
	if active {
		return data.Peek(request)
	}
	return data.PeekTables(validDescriptor(s.segmentTable), request)
}

// frame returns the frame of a slot that has a resident page or a physical mapping.
func (s *slot) frame() addr.Frame {
	if s.page != nil {
		return s.page.frame
	}
	return s.physical.Address().Frame()
}

// mark sets U or M in a valid descriptor. Setting needs no flush.
func (s *System) mark(at addr.Physical, marks cmmu.Descriptor) {
	if d := s.loadDescriptor(at); d&marks != marks {
		s.storeDescriptor(at, d|marks)
	}
}

// CopyInString reads a string that ends with a zero byte. If more than limit
// bytes come before that, it fails with TooLong.
func (s *Space) CopyInString(a addr.Logical, limit int) (string, error) {
	// Read in small steps, to avoid touching memory far past the end of the string.
	const step = 64
	var buffer [step]byte
	var text []byte
	for len(text) <= limit {
		part := buffer[a%step:]
		if _, err := s.CopyIn(a, part); err != nil {
			return "", err
		}
		before, _, ended := bytes.Cut(part, []byte{0})
		text = append(text, before...)
		if ended && len(text) <= limit {
			return string(text), nil
		}
		a += addr.Logical(len(part))
	}
	return "", TooLong
}

// LoadWord is CopyIn of a big-endian word, aligned or not.
func (s *Space) LoadWord(a addr.Logical) (uint32, error) {
	var word [bus.Word]byte
	_, err := s.CopyIn(a, word[:])
	return binary.BigEndian.Uint32(word[:]), err
}

// StoreWord is CopyOut of a big-endian word, aligned or not.
func (s *Space) StoreWord(a addr.Logical, value uint32) error {
	_, err := s.CopyOut(a, binary.BigEndian.AppendUint32(nil, value))
	return err
}

// Accessible reports whether the regions allow an access. It changes nothing.
func (s *Space) Accessible(a addr.Logical, bytes uint32, write bool) bool {
	return s.checkAccess(rangeOf(a, bytes), func(p Protection) bool { return p.allows(write) }) == nil
}

// checkAccess returns Unmapped or Protected unless every page has a protection that is
// allowed. Pages that the stack could grow to count as mapped.
func (s *Space) checkAccess(pages pageRange, allows func(Protection) bool) error {
	var refusal error
	for n := pages.first; n < pages.end; {
		r := s.region(n)
		if r == nil {
			if !s.stackCanGrowTo(n) {
				return Unmapped
			}
			r = &Region{Start: n.address(), End: s.layout.stackBottom.address(), Protection: s.layout.stackProtection}
		}
		part := pageRange{n, min(pages.end, pageOf(r.End))}
		ordinary := part.len()
		for _, slot := range s.slots.in(part) {
			if slot.physical != 0 {
				ordinary--
				if !allows(slot.protection) {
					refusal = Protected
				}
			}
		}
		if ordinary > 0 && !allows(r.Protection) {
			refusal = Protected
		}
		n = part.end
	}
	return refusal
}

// Peek reads memory for a debugger. It ignores protection and has no side effects. It
// fails on a page that is not mapped, or that would have to be read from its file.
func (s *Space) Peek(a addr.Logical, data []byte) bool {
	for i := range data {
		value, ok := s.peek(a + addr.Logical(i))
		if !ok {
			return false
		}
		data[i] = value
	}
	return true
}

func (s *Space) peek(a addr.Logical) (byte, bool) {
	if physical, ok := s.Translate(a); ok {
		value, ok := s.system.bus.Peek(physical, bus.Byte)
		return byte(value), ok
	}
	r := s.region(pageOf(a))
	if r == nil {
		return 0, false
	}
	if p := s.pageAt(pageOf(a), r); p != nil && p.swapCopy != nil {
		return p.swapCopy[a.Offset()], true
	}
	return 0, r.Object == nil || r.Object.file == nil
}
