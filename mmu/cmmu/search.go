package cmmu

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/event"
)

// Translation is the result of translating an access.
type Translation struct {
	// Physical is where the access goes. After a fault it is what the PFAR is
	// given: the address of the descriptor that caused the fault, or of the bus
	// error.
	Physical addr.Physical
	// Flags are combined from every level of the translation.
	Flags Descriptor
	Via   event.Via
	Fault event.FaultCode
}

// Request is an access to translate.
type Request struct {
	Address addr.Logical
	Space   addr.Space
	Write   bool
}

// steps collects the stages of a translation. The real translation passes nil,
// and only then are descriptors read with real bus cycles.
type steps []event.Step

func (s *steps) note(step event.Step) {
	if s != nil {
		*s = append(*s, step)
	}
}

// lookUpCached checks the area pointer, the BATC and the PATC. It reports false
// when the tables must be searched.
func (c *CMMU) lookUpCached(r Request, s *steps) (Translation, bool) {
	area := c.areaPointer[r.Space]
	if s != nil {
		c.noteAreaPointer(r.Space, s)
	}
	translating := area&Valid != 0

	slot, block, hit := c.batc.find(r.Address, r.Space, translating)
	if hit || translating {
		s.note(event.Step{Stage: event.StageBATC, Found: hit, Slot: slot, Value: uint32(block)})
	}
	if hit {
		return translationOf(r, block.page(r.Address), event.ViaBATC), true
	}
	if !translating {
		return translationOf(r, Descriptor(r.Address.Page())|area&caching|Valid, event.ViaIdentity), true
	}

	slot, hit = c.patc.find(r.Address.Page(), r.Space)
	if !hit {
		s.note(event.Step{Stage: event.StagePATC})
		return Translation{}, false
	}
	entry := c.patc.entries[slot].Descriptor
	s.note(event.Step{Stage: event.StagePATC, Found: true, Slot: slot, Value: uint32(entry)})
	// The first write to a clean page goes back to the tables to set M.
	firstWrite := r.Write && entry&(Modified|WriteProtect) == 0
	return translationOf(r, entry, event.ViaPATC), !firstWrite
}

func (c *CMMU) noteAreaPointer(space addr.Space, s *steps) {
	s.note(event.Step{Stage: event.StageAreaPointer, Found: true, Address: c.Base() + AreaPointer(space), Value: uint32(c.areaPointer[space])})
}

func translationOf(r Request, page Descriptor, via event.Via) Translation {
	t := Translation{Physical: page.Address() + addr.Physical(r.Address.Offset()), Flags: page &^ addressBits, Via: via}
	if r.Write && page&WriteProtect != 0 {
		t.Fault = event.WriteViolation
	}
	return t
}

// search reads the tables. It returns the page descriptor and its address too,
// and leaves it to the caller to set U and M and to load the PATC.
//
//	31           22 21        12 11       0
//	 segment index | page index |  offset
func (c *CMMU) search(r Request, s *steps) (t Translation, page Descriptor, at addr.Physical) {
	return c.searchFrom(c.areaPointer[r.Space], r, s)
}

func (c *CMMU) searchFrom(area Descriptor, r Request, s *steps) (t Translation, page Descriptor, at addr.Physical) {
	at = SegmentSlot(area.Address(), r.Address)
	segment, fault := c.descriptor(event.StageSegment, at, r.Space, s)
	if fault == event.NoFault {
		at = PageSlot(segment.Address(), r.Address)
		page, fault = c.descriptor(event.StagePage, at, r.Space, s)
	}
	if fault != event.NoFault {
		return Translation{Physical: at, Via: event.ViaSearch, Fault: fault}, page, at
	}
	return translationOf(r, gather(area, segment, page), event.ViaSearch), page, at
}

// gather returns a page's frame with the flags of all three levels.
func gather(area, segment, page Descriptor) Descriptor {
	const own = addressBits | caching | protection | Modified | Used | Valid
	return page&own | segment&(caching|protection) | area&caching
}

// descriptor reads one level of the tables and checks V, then SP.
func (c *CMMU) descriptor(stage event.Stage, at addr.Physical, space addr.Space, s *steps) (Descriptor, event.FaultCode) {
	var word uint32
	var ok bool
	if s == nil {
		word, ok = c.bus.Load(event.ByCMMU, at, bus.Word)
	} else {
		word, ok = c.bus.PeekMemory(at, bus.Word)
		s.note(event.Step{Stage: stage, Found: ok, Address: at, Value: word})
	}
	switch d := Descriptor(word); {
	case !ok:
		return d, event.BusError
	case d&Valid == 0 && stage == event.StageSegment:
		return d, event.SegmentFault
	case d&Valid == 0:
		return d, event.PageFault
	case d&SupervisorOnly != 0 && space == addr.User:
		return d, event.SupervisorViolation
	default:
		return d, event.NoFault
	}
}

// Walk is a translation with the stages that led to it.
type Walk struct {
	Translation
	Steps []event.Step
}

// Lookup returns how an access would be translated now, without side effects.
func (c *CMMU) Lookup(r Request) Walk {
	var s steps
	t, found := c.lookUpCached(r, &s)
	if !found {
		t, _, _ = c.search(r, &s)
	}
	return Walk{t, s}
}

// LookupTables returns how the tables alone would translate an access, ignoring
// the BATC and PATC. It has no side effects.
func (c *CMMU) LookupTables(r Request) Walk {
	var s steps
	c.noteAreaPointer(r.Space, &s)
	t, _, _ := c.search(r, &s)
	return Walk{t, s}
}
