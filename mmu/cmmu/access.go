package cmmu

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/internal/hostcache"
)

// Translate translates an access for the processor. It may set U and M and
// load the PATC; a fault goes to the PFSR and PFAR.
func (c *CMMU) Translate(r Request) Translation {
	if c.events.Wants(event.KindWalk) {
		c.events.Emit(&event.Walk{Unit: c.unit, Address: r.Address, Space: r.Space, Write: r.Write, Steps: c.Lookup(r).Steps})
	}
	t := c.translate(r)
	stale := c.stale.report != nil && c.usesStale(r, t)
	if t.Fault != event.NoFault {
		c.fault(r, t.Fault, t.Physical)
	} else if !stale {
		c.fillHostCache(r, t)
	}
	return t
}

func (c *CMMU) translate(r Request) Translation {
	if t, found := c.lookUpCached(r, nil); found {
		return t
	}
	c.stats.Searches++
	t, page, at := c.search(r, nil)
	if t.Fault != event.NoFault {
		return t
	}

	marks := Used
	if r.Write {
		marks |= Modified
	}
	if page&marks != marks {
		if !c.bus.Store(event.ByCMMU, at, bus.Word, uint32(page|marks)) {
			return Translation{Physical: at, Via: event.ViaSearch, Fault: event.BusError}
		}
		if c.events.Wants(event.KindMark) {
			c.events.Emit(&event.Mark{
				Unit: c.unit, Page: r.Address.Page(), Space: r.Space,
				Descriptor: at, Old: uint32(page), New: uint32(page | marks),
			})
		}
	}
	t.Flags |= marks
	c.fill(Entry{r.Address.Page(), r.Space, Descriptor(t.Physical.Page()) | t.Flags})
	return t
}

func (c *CMMU) fault(r Request, code event.FaultCode, at addr.Physical) {
	c.stats.Faults++
	c.pfsr = code
	if code != event.WriteViolation {
		c.pfar = at
	}
	if c.events.Wants(event.KindFault) {
		c.events.Emit(&event.Fault{Unit: c.unit, Address: r.Address, Space: r.Space, Write: r.Write, Code: code, PFAR: c.pfar})
	}
}

// fillHostCache enters a page in the host cache, so that the engines can repeat
// the access without calling the CMMU. It does so only if such a call would
// have no side effects and nothing is watching the access.
func (c *CMMU) fillHostCache(r Request, t Translation) {
	if c.host == nil || !c.bus.InRAM(t.Physical, 1) || c.fetchesAreSnooped(t.Flags, t.Physical.Frame()) {
		return
	}
	watched := c.Watches(r.Address)
	if watched && c.watched[r.Address.Page()].all > 0 {
		return
	}
	guards := c.bus.Guards(t.Physical.Frame())
	if guards&bus.Watched != 0 && c.unit == event.DataUnit {
		return
	}
	paged := t.Via == event.ViaPATC || t.Via == event.ViaSearch
	writable := guards == 0 && t.Flags&WriteProtect == 0 && (!paged || t.Flags&Modified != 0)
	c.host[r.Space].Fill(r.Address.Page(), t.Physical.Frame(), c.bus.RAM(), writable && !watched)
	if writable && watched {
		c.host[r.Space].Fences[hostcache.Index(uint32(r.Address))] = c.watched[r.Address.Page()].fence()
	}
}

// Transparent reports whether the supervisor's access to an address is no more
// than a bus cycle at that address. The devices are there. If the cycle fails, the
// caller must call BusError.
func (c *CMMU) Transparent(a addr.Logical) bool { return a >= hardWiredLow.Logical() && !c.caching }

// BusError records that a bus cycle failed.
func (c *CMMU) BusError(r Request, at addr.Physical) { c.fault(r, event.BusError, at) }

// Load reads from an address that Translate returned. A bus error is recorded
// in the PFSR and PFAR.
func (c *CMMU) Load(r Request, t Translation, size bus.Size) (value uint32, ok bool) {
	at := t.Physical
	switch {
	case c.caching:
		value, at, ok = c.cachedLoad(t, size)
	case c.unit == event.CodeUnit && c.bus.InRAM(at, uint32(size)):
		if c.snooped {
			c.snoopOthers(t, false)
		}
		value, ok = c.bus.PeekMemory(at, size) // a fetch triggers no watchpoint
	default:
		value, ok = c.bus.Load(event.ByCPU, at, size)
	}
	if !ok {
		c.BusError(r, at)
	}
	return value, ok
}

// Store writes to an address that Translate returned. A bus error is recorded
// in the PFSR and PFAR.
func (c *CMMU) Store(r Request, t Translation, size bus.Size, value uint32) (ok bool) {
	at := t.Physical
	if c.caching {
		at, ok = c.cachedStore(t, size, value)
	} else {
		ok = c.bus.Store(event.ByCPU, at, size, value)
	}
	if !ok {
		c.BusError(r, at)
	}
	return ok
}
