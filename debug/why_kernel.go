package debug

import (
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug/internal/words"
	"aviion/event"
	"aviion/mmu/cmmu"
)

func (h *pageTracker) followKernel() {
	d, memory := h.d, h.d.m.VM()
	owners := []int{event.KernelOwner}
	for _, p := range d.Processes() {
		owners = append(owners, p.PID)
	}
	for _, owner := range slices.DeleteFunc(owners, func(owner int) bool { return !h.owns(owner) }) {
		h.begin(owner)
	}
	h.undo.add(d.m.Events.Listen(cmmuKinds, h.onCMMUEvent))
	h.undo.add(d.m.Events.Listen(event.KindMapping|event.KindPaging|event.KindWire|event.KindWarning|event.KindProcess|event.KindVMCall, h.onKernelEvent))
	memory.BeforeDescriptor(h.onDescriptorWrite)
	h.undo.add(func() { memory.BeforeDescriptor(nil) })
}

// begin records the state of the page at the start of history.
func (h *pageTracker) begin(owner int) {
	space, err := h.d.spaceOf(*placeOf(owner, h.page, 0))
	if err != nil {
		return
	}
	if r, mapped := regionAt(space, h.page); mapped {
		how := choose(h.d.Count() > 0, "when history began it was mapped", choose(owner == event.KernelOwner, "it was mapped at the start", "it was mapped by exec"))
		l := h.add(owner, "%s, as %s", how, regionText(regionOf(r).Name, r.Protection.String(), r.Shared))
		if physical, resident := space.Translate(h.page); resident {
			l.frame = physical.Frame()
			h.add(owner, "it was in %s", words.Frame(l.frame))
		}
	}
}

func (h *pageTracker) onKernelEvent(e event.Event) {
	d := h.d
	switch e := e.(type) {
	case *event.Mapping:
		// An exec maps the new program before it unmaps the old.
		replaced := e.Action == event.Unmap && e.Call == "execve" && h.logFor(e.Owner).pending > 0
		if h.owns(e.Owner) && uint32(h.page-e.Start) < e.Length && !replaced {
			switch l := h.add(e.Owner, "it was %s", mappingText(e)); e.Action {
			case event.Protect:
			case event.MapPhysical:
				l.frame = addr.Physical(e.Offset + uint32(h.page-e.Start)).Frame()
			default:
				l.frame, l.unmarked, l.conclusion = 0, false, ""
			}
		}
	case *event.Paging:
		if h.owns(e.Owner) && e.Page == h.page {
			h.add(e.Owner, "it was %s", pagingText(e)).onPaging(e)
		}
	case *event.Wire:
		if h.owns(e.Owner) && e.Page == h.page {
			l := h.add(e.Owner, "it was %s", d.wireText(e))
			l.unmarked = l.unmarked && !e.Modified
			if e.Action == event.Unwired && l.unmarked {
				l.unwiredAt = d.caller(e.Caller)
			}
		}
	case *event.VMCall:
		h.attribute(e)
	case *event.Warning:
		for owner, l := range h.logs {
			if l.frame != 0 && e.Physical.Frame() == l.frame || e.Physical == 0 && owner == h.accessor() && e.Address.Page() == h.page {
				h.add(owner, "the driver checker warned of %v", e.Rule)
			}
		}
	case *event.Process:
		if parent := h.logs[e.Value]; e.Change == event.Forked && parent != nil && h.at.Space == User {
			h.logs[e.PID] = new(*parent)
			h.logs[e.PID].entries = slices.Clone(parent.entries)
			h.add(e.PID, "process %d forked process %d, which has had the page since", e.Value, e.PID)
		} else if (e.Change == event.Exited || e.Change == event.Killed) && e.PID != h.at.PID {
			delete(h.logs, e.PID)
		}
	}
}

// attribute adds the name of the routine that has just returned to the entries
// that it caused.
func (h *pageTracker) attribute(e *event.VMCall) {
	site := " at " + h.d.caller(e.Caller) + ":"
	for _, l := range h.logs {
		for i := len(l.entries) - l.pending; i < len(l.entries); i++ {
			l.entries[i].Text = strings.Replace(l.entries[i].Text, site, " by "+e.Name+site, 1)
		}
	}
}

func (l *pageLog) onPaging(e *event.Paging) {
	switch e.Action {
	case event.Drop:
		l.frame = 0
		if l.unmarked {
			l.conclusion = "The data that DMA wrote is lost. Nothing set M afterwards, so the pager took the page for unchanged."
			if l.unwiredAt != "" {
				l.conclusion += fmt.Sprintf(" The driver should have marked it before it unwired it at %s, as vm_mark_and_unwire_memory does.", l.unwiredAt)
			}
		}
		l.unmarked = false
	case event.SwapOut:
		l.frame, l.unmarked = 0, false
	case event.ReadFailed:
	default:
		l.frame = e.Frame
	}
}

// onDescriptorWrite records the kernel's changes to U, M and WP, for which
// there is no event.
func (h *pageTracker) onDescriptorWrite(at addr.Physical, now cmmu.Descriptor) {
	if at != cmmu.PageSlot(at.Page(), h.page) {
		return
	}
	t, isTable := h.d.tableIn(at.Frame(), nil)
	old := cmmu.Descriptor(h.d.peek(at))
	if !isTable || t.segments || t.maps.Space != h.at.Space || t.maps.logical() != h.page&^(cmmu.SegmentSize-1) ||
		old&now&cmmu.Valid == 0 || old.Address() != now.Address() {
		return
	}
	switch owner := t.maps.PID; {
	case now&^old&cmmu.Modified != 0:
		h.add(owner, "the kernel set M, to store to it or to mark it").unmarked = false
	case old&^now&cmmu.Modified != 0:
		h.add(owner, "the kernel cleared M")
	case old&^now&cmmu.Used != 0:
		h.add(owner, "the pager cleared U, to see if it is still in use")
	case (old^now)&cmmu.WriteProtect != 0:
		h.add(owner, "the kernel %s WP", choose(now&cmmu.WriteProtect != 0, "set", "cleared"))
	}
}
