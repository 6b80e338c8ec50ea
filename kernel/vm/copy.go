package vm

import (
	"bytes"
	"encoding/binary"

	"aviion/addr"
	"aviion/bus"
	"aviion/mmu/cmmu"
)

// CopyIn reads from the space as the process would, faults and U included. It
// returns how many bytes came before any *Fault.
func (s *Space) CopyIn(a addr.Logical, data []byte) (int, error) {
	return s.transfer(a, data, false, s.reach)
}

// CopyOut writes to the space as the process would.
func (s *Space) CopyOut(a addr.Logical, data []byte) (int, error) {
	return s.transfer(a, data, true, s.reach)
}

// Poke is CopyOut for a loader or a debugger: it writes to read-only private
// pages too.
func (s *Space) Poke(a addr.Logical, data []byte) error {
	_, err := s.transfer(a, data, true, func(n number, _ bool) (*slot, error) {
		r, err := s.regionOrGrowth(n)
		if err != nil {
			return nil, err
		}
		if r.Shared && r.Forbidden&Write != 0 {
			return nil, Protected
		}
		return s.bring(n, r, true)
	})
	return err
}

func (s *Space) transfer(a addr.Logical, data []byte, write bool, reach func(number, bool) (*slot, error)) (int, error) {
	marks := cmmu.Used
	if write {
		marks = bothMarks
	}
	for done := 0; done < len(data); {
		part := data[done:min(len(data), done+int(addr.PageSize-a.Offset()))]
		slot, err := reach(pageOf(a), write)
		if err != nil {
			return done, &Fault{a, err}
		}
		s.mark(pageOf(a), marks)
		if !s.system.move(slot.frame().Address()+addr.Physical(a.Offset()), part, write) {
			return done, &Fault{a, BusError}
		}
		a, done = a+addr.Logical(len(part)), done+len(part)
	}
	return len(data), nil
}

// frame returns where a slot with a resident page or a physical mapping leads.
func (s *slot) frame() addr.Frame {
	if s.page != nil {
		return s.page.frame
	}
	return s.physical.Address().Frame()
}

// mark sets U or M in a valid descriptor. Setting needs no flush.
func (s *Space) mark(n number, marks cmmu.Descriptor) {
	at := s.descriptorAt(n)
	if d := s.system.load(at); d&marks != marks {
		s.system.store(at, d|marks)
	}
}

// CopyInString reads a string that ends with a zero byte. If more than limit
// bytes come before that, it fails with TooLong.
func (s *Space) CopyInString(a addr.Logical, limit int) (string, error) {
	// Small steps, so as not to touch much that lies beyond the end.
	const step = 64
	var buffer [step]byte
	var text []byte
	for len(text) <= limit {
		part := buffer[a%step:]
		if _, err := s.CopyIn(a, part); err != nil {
			return "", err
		}
		before, _, ended := bytes.Cut(part, []byte{0})
		if text = append(text, before...); ended && len(text) <= limit {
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
	return s.permits(spanOf(a, bytes), func(p Protection) bool { return p.allows(write) }) == nil
}

// permits returns Unmapped or Protected unless all of pages, or the stack that
// would grow to hold them, have a protection that will do.
func (s *Space) permits(pages span, enough func(Protection) bool) error {
	var refusal error
	for n := pages.first; n < pages.end; {
		r := s.region(n)
		if r == nil {
			if !s.stackCanReach(n) {
				return Unmapped
			}
			r = &Region{Start: n.address(), End: s.layout.stackBottom.address(), Protection: s.layout.stackProtection}
		}
		part := span{n, min(pages.end, pageOf(r.End))}
		ordinary := part.len()
		for _, slot := range s.slots.in(part) {
			if slot.physical != 0 {
				if ordinary--; !enough(slot.protection) {
					refusal = Protected
				}
			}
		}
		if ordinary > 0 && !enough(r.Protection) {
			refusal = Protected
		}
		n = part.end
	}
	return refusal
}

// Peek reads whatever the protection, and changes nothing. It fails on a page
// that is not mapped, or that only the host's file has.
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
	if p := s.pageAt(pageOf(a), r); p != nil && p.stored != nil {
		return p.stored[a.Offset()], true
	}
	return 0, r.Object == nil || r.Object.file == nil
}
