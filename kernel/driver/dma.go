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

func (k *checker) transferStarts(t *event.Transfer) {
	e, s := (*event.DMA)(t), start{site: k.site()}
	w := event.Warning{Site: s.site, Physical: e.Address}
	frame := k.m.config.VM.Frame(e.Address.Frame())
	what := "is free, or holds the kernel's tables"
	if (frame.Use == vm.AnonymousPage || frame.Use == vm.FilePage) && len(frame.Mappings) > 0 {
		w.Address, what = frame.Mappings[0].Page+addr.Logical(e.Address.Offset()), "holds "+describePage(frame.Mappings[0])
	}
	switch room := addr.PageSize - e.Address.Offset(); {
	case e.Length == 0:
	case e.Address == vm.InvalidPhysicalAddress:
		w.Rule = event.UnwiredDMA
		k.warn(w, uint32(e.Address), "%s, which is VM_INVALID_PHYSICAL_ADDRESS: the page is unwired, and has no frame", describeDMA(e))
	case !held(frame):
		w.Rule, s.warned = event.UnwiredDMA, true
		k.warn(w, uint32(e.Address.Page()), "%s, an unwired frame that %s", describeDMA(e), what)
	case e.Length > room:
		w.Rule = event.TransferOverrun
		k.warn(w, uint32(e.Address.Page()), "%s runs past its wired page by %d bytes; each page needs a transfer of its own", describeDMA(e), e.Length-room)
	case w.Address != 0 && frame.Mappings[0].Owner == event.KernelOwner:
		k.checkReleased(w, describeDMA(e))
	}
	k.starts[e.Device] = s
}

func (k *checker) bytesMove(e *event.DMA) {
	switch frame, s := k.m.config.VM.Frame(e.Address.Frame()), k.starts[e.Device]; {
	case !held(frame) && !s.warned:
		k.warn(event.Warning{Rule: event.UnwiredDMA, Site: s.site, Physical: e.Address}, uint32(e.Address.Page()),
			"%s, a frame that was unwired while the transfer was under way", describeDMA(e))
	case e.Write && frame.Wires > 0:
		k.unmarked[e.Address.Frame()] = true
	}
	k.checkCache(e)
}

// checkCache looks for lines that a transfer will pass by.
func (k *checker) checkCache(e *event.DMA) {
	const advice = "Flush the buffer through the data CMMU's SCR before the transfer, or turn on snooping in its SCTR"
	cache := k.m.config.Data
	if !cache.Caching() || cache.Snoops() {
		return
	}
	w, lines := event.Warning{Site: k.starts[e.Device].site}, cache.Lines(e.Address, uint64(e.Length))
	if i := slices.IndexFunc(lines, func(l cmmu.Line) bool { return l.State == cmmu.ExclusiveModified }); i >= 0 {
		outcome := "the device gets memory's older data"
		if e.Write {
			outcome = "its copy-back will overwrite the device's data"
		}
		w.Rule, w.Physical = event.DirtyCacheLine, lines[i].Address
		k.warn(w, uint32(e.Address.Page()), "%s meets a dirty cache line at %v: %s. %s", describeDMA(e), w.Physical, outcome, advice)
	} else if e.Write && len(lines) > 0 {
		w.Rule, w.Physical = event.StaleCacheLine, lines[0].Address
		k.warn(w, uint32(e.Address.Page()), "%s leaves a stale cache line at %v: the processor will load the older data. %s", describeDMA(e), w.Physical, advice)
	}
}

func (k *checker) wiresChange(e *event.Wire) {
	switch {
	case e.Action == event.Unwired && k.unmarked[e.Frame]:
		k.unwired = append(k.unwired, *e)
	case e.Action == event.Abandoned && e.Caller != 0:
		k.abandoned(e)
	}
	if e.Wires == 0 {
		delete(k.unmarked, e.Frame)
	}
}

// checkMarks looks at what a routine that does not set M has unwired for good.
// The driver may know that a kernel page is modified already. That a program's
// page is, is luck.
func (k *checker) checkMarks(e *event.VMCall) {
	pages := slices.DeleteFunc(k.unwired, func(w event.Wire) bool {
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
	k.warn(event.Warning{Rule: event.UnmarkedDMA, Site: e.Caller, Address: first.Page, Physical: first.Frame.Address()}, uint32(first.Page),
		"%s%s written by DMA and unwired, but not marked modified: %s. Use vm_mark_and_unwire_memory with SC_WRITE_ACCESS",
		describePage(vm.Place{Owner: first.Owner, Page: first.Page}), subject, outcome)
}
