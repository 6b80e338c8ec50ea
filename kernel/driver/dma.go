package driver

import (
	"fmt"
	"maps"
	"slices"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/dmaevent"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// These are the checker's rules for transfers.

func describeDMA(e *event.DMA) string {
	direction := "from"
	if e.Write {
		direction = "to"
	}
	return fmt.Sprintf("DMA of %d bytes %s physical address %v", e.Length, direction, e.Address)
}

// dmaTransfer is a transfer, from its start until the driver knows that it has ended.
type dmaTransfer struct {
	site    addr.Logical  `state:"site"`   // the store that started it
	warned  bool          `state:"warned"` // of its address
	address addr.Physical `state:"address"`
	length  uint32        `state:"length"`
	write   bool          `state:"write"`
	// inFlight lasts until the first poll or interrupt after the transfer has ended. So a
	// driver that does not wait is warned of however fast the device is.
	inFlight bool `state:"inFlight"`
	ended    bool `state:"ended"`
}

func (t dmaTransfer) String() string {
	return describeDMA(&event.DMA{Address: t.address, Length: t.length, Write: t.write})
}

// warning returns a warning about the transfer, and the owner of its page.
func (c *checker) warning(t dmaTransfer, rule event.Rule) (_ event.Warning, owner int) {
	owner, a := c.placeOf(t.address)
	return event.Warning{Rule: rule, Site: t.site, Address: a, Physical: t.address}, owner
}

func (c *checker) onTransferStart(e *event.Transfer) {
	if c.transfers[e.Device].inFlight {
		c.warnOfBusy(e.Device, "comes before the driver has seen the end of")
	}
	t := dmaTransfer{site: c.site(), address: e.Address, length: e.Length, write: e.Write, inFlight: true}
	t.warned = t.length > 0 && c.checkStart(t)
	c.transfers[e.Device] = t
}

// checkStart reports whether it found a mistake.
func (c *checker) checkStart(t dmaTransfer) bool {
	rule, cause := c.checkAddress(t.address)
	w, owner := c.warning(t, rule)
	subject, room := uint32(t.address.Page()), addr.PageSize-t.address.Offset()
	a, allocated := c.m.config.VM.AllocationAt(w.Address)
	left := a.Bytes - uint32(w.Address-a.Address)
	switch inKernel := owner == event.KernelOwner; {
	case inKernel && rule != event.BadDMAAddress && c.checkReleased(w, t.String()):
	case cause != "":
		c.warn(w, subject, "%v, %s", t, cause)
	case t.length > room:
		w.Rule = event.TransferOverrun
		c.warn(w, subject, "%v runs past its wired page by %d bytes; each page needs a transfer of its own", t, t.length-room)
	case inKernel && allocated && t.length > left:
		w.Rule = event.TransferOverrun
		c.warn(w, subject, "%v runs %d bytes past the %d bytes from %s at %s", t, t.length-left, a.Bytes, a.Routine, c.m.describeSite(a.GotAt))
	default:
		return false
	}
	return true
}

func (c *checker) onTransferStep(e *dmaevent.Event) {
	t := c.transfers[e.Device]
	switch e.Step {
	case dmaevent.Dropped:
		c.warnOfBusy(e.Device, "is dropped, as the device is still busy with")
	case dmaevent.Ended:
		t.ended = true
	case dmaevent.Polled:
		t.inFlight = t.inFlight && !t.ended
	}
	c.transfers[e.Device] = t
}

// onInterrupt counts an interrupt as news of every transfer that has ended.
func (c *checker) onInterrupt() {
	for device := range c.transfers {
		c.onTransferStep(&dmaevent.Event{Device: device, Step: dmaevent.Polled})
	}
}

func (c *checker) warnOfBusy(device, what string) {
	t := c.transfers[device]
	c.warn(event.Warning{Rule: event.BusyDevice, Site: c.site(), Physical: t.address}, 0,
		"a command to the %s %s the transfer that was started at %s", device, what, c.m.describeSite(t.site))
}

// checkInFlight applies a check to each transfer in flight that has had no warning. The
// check reports whether it gave one.
func (c *checker) checkInFlight(check func(dmaTransfer) bool) {
	for _, device := range slices.Sorted(maps.Keys(c.transfers)) {
		if t := c.transfers[device]; t.inFlight && t.length > 0 && !t.warned {
			t.warned = check(t)
			c.transfers[device] = t
		}
	}
}

func (c *checker) checkReleasedInFlight() {
	c.checkInFlight(func(t dmaTransfer) bool {
		w, owner := c.warning(t, event.UseAfterRelease)
		return owner == event.KernelOwner && c.checkReleased(w, t.String()+" is still under way")
	})
}

// onUnpinned handles a frame that has lost its last wire or lock.
func (c *checker) onUnpinned(e *event.Wire) {
	if t, translated := c.translations[e.Frame]; translated {
		t.stale = true
		c.translations[e.Frame] = t
	}
	if e.Action == event.Freed && e.Owner == event.KernelOwner {
		return // checkReleasedInFlight will name the release
	}
	c.checkInFlight(func(t dmaTransfer) bool {
		if t.address.Frame() != e.Frame {
			return false
		}
		how := "unlocked or freed"
		if e.Action == event.Unwired {
			how = "unwired at " + c.m.describeSite(e.Caller)
		}
		w, _ := c.warning(t, event.UnwiredDMA)
		c.warn(w, uint32(t.address.Page()), "%v, a frame that was %s while the transfer was under way; wait for the device's status or interrupt first", t, how)
		return true
	})
}

func (c *checker) onDMA(e *event.DMA) {
	switch frame, t := c.m.config.VM.Frame(e.Address.Frame()), c.transfers[e.Device]; {
	case !pinned(frame) && !t.warned:
		c.warn(event.Warning{Rule: event.UnwiredDMA, Site: t.site, Physical: e.Address}, uint32(e.Address.Page()),
			"%s, a frame that was unwired while the transfer was under way", describeDMA(e))
	case e.Write && frame.Wires > 0:
		c.unmarked[e.Address.Frame()] = true
	}
	c.checkCache(e)
}

// checkCache looks for cache lines that a transfer will bypass.
func (c *checker) checkCache(e *event.DMA) {
	const advice = "Flush the buffer through the data CMMU's SCR before the transfer, or turn on snooping in its SCTR"
	cache := c.m.config.Data
	if !cache.Caching() || cache.Snoops() {
		return
	}
	w, lines := event.Warning{Site: c.transfers[e.Device].site}, cache.Lines(e.Address, uint64(e.Length))
	if i := slices.IndexFunc(lines, func(l cmmu.Line) bool { return l.State == cmmu.ExclusiveModified }); i >= 0 {
		outcome := "the device gets memory's older data"
		if e.Write {
			outcome = "its copy-back will overwrite the device's data"
		}
		w.Rule, w.Physical = event.DirtyCacheLine, lines[i].Address
		c.warn(w, uint32(e.Address.Page()), "%s meets a dirty cache line at %v: %s. %s", describeDMA(e), w.Physical, outcome, advice)
	} else if e.Write && len(lines) > 0 {
		w.Rule, w.Physical = event.StaleCacheLine, lines[0].Address
		c.warn(w, uint32(e.Address.Page()), "%s leaves a stale cache line at %v: the processor will load the older data. %s", describeDMA(e), w.Physical, advice)
	}
}

func (c *checker) onWire(e *event.Wire) {
	modifiedInKernel := e.Modified && e.Owner == event.KernelOwner
	switch {
	case e.Action == event.Wired && e.Wires == 1 && modifiedInKernel && e.Caller != 0:
		c.setWatched(c.modifiedEarlier, e.Page, true)
	case e.Wires == 0 && modifiedInKernel && !c.modifiedEarlier[e.Page]:
		// The driver has stored to the page while it was wired, so it knows that M is set.
	case e.Action == event.Unwired && c.unmarked[e.Frame]:
		c.unwired = append(c.unwired, *e)
	case e.Action == event.Abandoned && e.Caller != 0:
		c.onAbandonedWire(e)
	}
	if e.Wires == 0 {
		delete(c.unmarked, e.Frame)
	}
	if e.Wires == 0 && e.Owner == event.KernelOwner {
		c.setWatched(c.modifiedEarlier, e.Page, false)
	}
	if e.Wires+e.Locks == 0 {
		c.onUnpinned(e)
	}
}

// checkMarks warns of pages that DMA wrote and that lost their last wire without being
// marked modified.
func (c *checker) checkMarks(e *event.VMCall) {
	pages := slices.DeleteFunc(c.unwired, func(w event.Wire) bool { return w.Wires > 0 })
	if len(pages) == 0 {
		return
	}
	first, subject, outcome := pages[0], " was", "the pager will drop the data"
	if len(pages) > 1 {
		subject = fmt.Sprintf(" and %d more were", len(pages)-1)
	}
	if !slices.ContainsFunc(pages, func(w event.Wire) bool { return !w.Modified }) {
		outcome = "the data is safe only because the program had written there too"
		if first.Owner == event.KernelOwner {
			outcome = "the data is safe only because the page was not paged out between the driver's last store and its wire"
		}
	}
	c.warn(event.Warning{Rule: event.UnmarkedDMA, Site: e.Caller, Address: first.Page, Physical: first.Frame.Address()}, uint32(first.Page),
		"%s%s written by DMA and unwired, but not marked modified: %s. Use vm_mark_and_unwire_memory with SC_WRITE_ACCESS",
		describePage(vm.Place{Owner: first.Owner, Page: first.Page}), subject, outcome)
}
