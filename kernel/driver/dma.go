package driver

import (
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/event"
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

func (c *checker) onTransferStart(t *event.Transfer) {
	e, s := (*event.DMA)(t), transferStart{site: c.site()}
	w := event.Warning{Site: s.site, Physical: e.Address}
	frame := c.m.config.VM.Frame(e.Address.Frame())
	what := "is free, or holds the kernel's tables"
	if (frame.Use == vm.AnonymousPage || frame.Use == vm.FilePage) && len(frame.Mappings) > 0 {
		w.Address, what = frame.Mappings[0].Page+addr.Logical(e.Address.Offset()), "holds "+describePage(frame.Mappings[0])
	}
	switch room := addr.PageSize - e.Address.Offset(); {
	case e.Length == 0:
	case e.Address == vm.InvalidPhysicalAddress:
		w.Rule = event.UnwiredDMA
		c.warn(w, uint32(e.Address), "%s, which is VM_INVALID_PHYSICAL_ADDRESS: the page is unwired, and has no frame", describeDMA(e))
	case !pinned(frame):
		w.Rule, s.warned = event.UnwiredDMA, true
		c.warn(w, uint32(e.Address.Page()), "%s, an unwired frame that %s", describeDMA(e), what)
	case e.Length > room:
		w.Rule = event.TransferOverrun
		c.warn(w, uint32(e.Address.Page()), "%s runs past its wired page by %d bytes; each page needs a transfer of its own", describeDMA(e), e.Length-room)
	case w.Address != 0 && frame.Mappings[0].Owner == event.KernelOwner:
		c.checkReleased(w, describeDMA(e))
	}
	c.starts[e.Device] = s
}

func (c *checker) onDMA(e *event.DMA) {
	switch frame, s := c.m.config.VM.Frame(e.Address.Frame()), c.starts[e.Device]; {
	case !pinned(frame) && !s.warned:
		c.warn(event.Warning{Rule: event.UnwiredDMA, Site: s.site, Physical: e.Address}, uint32(e.Address.Page()),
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
	w, lines := event.Warning{Site: c.starts[e.Device].site}, cache.Lines(e.Address, uint64(e.Length))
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
	switch {
	case e.Action == event.Unwired && c.unmarked[e.Frame]:
		c.unwired = append(c.unwired, *e)
	case e.Action == event.Abandoned && e.Caller != 0:
		c.onAbandonedWire(e)
	}
	if e.Wires == 0 {
		delete(c.unmarked, e.Frame)
	}
}

// checkMarks warns of pages that DMA wrote and that lost their last wire without being
// marked modified. A kernel page that is modified already is accepted, because the driver
// may know that. It cannot know it of a program's page.
func (c *checker) checkMarks(e *event.VMCall) {
	pages := slices.DeleteFunc(c.unwired, func(w event.Wire) bool {
		return w.Wires > 0 || w.Modified && w.Owner == event.KernelOwner
	})
	if len(pages) == 0 {
		return
	}
	first, subject, outcome := pages[0], " was", "the pager will drop the data"
	if len(pages) > 1 {
		subject = fmt.Sprintf(" and %d more were", len(pages)-1)
	}
	if !slices.ContainsFunc(pages, func(w event.Wire) bool { return !w.Modified }) {
		outcome = "the data is safe only because the program had written there too"
	}
	c.warn(event.Warning{Rule: event.UnmarkedDMA, Site: e.Caller, Address: first.Page, Physical: first.Frame.Address()}, uint32(first.Page),
		"%s%s written by DMA and unwired, but not marked modified: %s. Use vm_mark_and_unwire_memory with SC_WRITE_ACCESS",
		describePage(vm.Place{Owner: first.Owner, Page: first.Page}), subject, outcome)
}
