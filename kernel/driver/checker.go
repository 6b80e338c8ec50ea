package driver

import (
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/event"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// maxRepeats is how often one instruction is warned of for one rule.
const maxRepeats = 10

// checker hears the machine's events, and warns of what a real kernel would
// pass over. Short of a strict halt it changes nothing.
type checker struct {
	// starts is, by device, the instruction that started the transfer under way.
	starts map[string]start `state:"starts"`
	// unmarked are the wired frames that DMA has written since they were last marked.
	unmarked map[addr.Frame]bool `state:"unmarked"`
	// unwired are those of them that the routine in progress has unwired.
	unwired []event.Wire `state:"unwired"`
	// suspect are the pages where released memory lies beside live memory.
	suspect map[addr.Logical]bool `state:"suspect"`
	// kept is the memory, and the wired pages, that drivers hold from their init.
	kept   map[holding]bool     `state:"kept"`
	warned map[offence][]uint32 `state:"warned"` // about what

	m          *Manager       `state:"-"`
	watching   []addr.Logical `state:"-"`
	stopAccess func()         `state:"-"`
}

type start struct {
	site   addr.Logical `state:"site"`
	warned bool         `state:"warned"`
}

type offence struct {
	rule event.Rule   `state:"rule"`
	site addr.Logical `state:"site"`
}

func (k *checker) on() bool { return k.m.config.Checking != Unchecked }

func (k *checker) attach(m *Manager) {
	*k = checker{
		m: m, starts: map[string]start{}, unmarked: map[addr.Frame]bool{}, suspect: map[addr.Logical]bool{},
		kept: map[holding]bool{}, warned: map[offence][]uint32{},
	}
	if k.on() {
		m.config.Events.Listen(event.KindTransfer|event.KindDMA|event.KindWire|event.KindVMCall|event.KindWatchedAccess, k.hear)
	}
}

func (k *checker) hear(e event.Event) {
	switch e := e.(type) {
	case *event.Transfer:
		k.transferStarts(e)
	case *event.DMA:
		k.bytesMove(e)
	case *event.Wire:
		k.wiresChange(e)
	case *event.VMCall:
		k.routineReturns(e)
	case *event.WatchedAccess:
		k.touched(cmmu.Request{Address: e.Address, Space: e.Space, Write: e.Write})
	case *event.Access:
		k.touched(cmmu.Request{Address: e.Address, Space: e.Space, Write: e.Write})
	}
}

// follow listens to every access while a handler runs, and only then.
func (k *checker) follow() {
	switch wanted := k.on() && k.atInterruptLevel(); {
	case wanted && k.stopAccess == nil:
		k.stopAccess = k.m.config.Events.Listen(event.KindAccess, k.hear)
	case !wanted && k.stopAccess != nil:
		k.stopAccess()
		k.stopAccess = nil
	}
}

func (k *checker) atInterruptLevel() bool {
	return k.m.current != nil && k.m.current.entry == entryInterrupt
}

// resume listens and watches as the restored state requires.
func (k *checker) resume() {
	for _, page := range k.watching {
		k.m.config.Data.Unwatch(page)
	}
	k.watching = nil
	for page := range k.suspect {
		k.m.config.Data.Watch(page)
		k.watching = append(k.watching, page)
	}
	k.follow()
}

// site returns the driver's instruction that is at work, or 0.
func (k *checker) site() addr.Logical {
	switch c := k.m.current; {
	case c == nil:
		return 0
	case c.site != 0:
		return c.site
	default:
		return k.m.config.CPU.PC()
	}
}

// warn reports w, unless it has been said of the same subject, or too often.
func (k *checker) warn(w event.Warning, subject uint32, format string, args ...any) {
	m, key := k.m, offence{w.Rule, w.Site}
	earlier := k.warned[key]
	if len(earlier) == maxRepeats || slices.Contains(earlier, subject) || m.halted != "" {
		return
	}
	k.warned[key] = append(earlier, subject)
	w.Symbol, w.Message = m.symbol(w.Site), fmt.Sprintf(format, args...)
	text := fmt.Sprintf("%s: %s [%v]", m.place(w.Site), w.Message, w.Rule)
	if m.config.Checking == Strict {
		m.Halt(text)
	} else if len(earlier) == maxRepeats-1 {
		m.config.Log.Warn(text + " (the last of these that will be shown)")
	} else {
		m.config.Log.Warn(text)
	}
	if w.Site < firstCodeSite {
		w.Site = 0
	}
	m.config.Events.Emit(&w)
}

func held(f vm.FrameInfo) bool { return f.Use == vm.NotRAM || f.Wires+f.Locks > 0 }

func describePage(p vm.Place) string {
	if p.Owner == event.KernelOwner {
		return fmt.Sprintf("kernel page %v", p.Page)
	}
	return fmt.Sprintf("page %v of process %d", p.Page, p.Owner)
}

func (k *checker) routineReturns(e *event.VMCall) {
	switch {
	case e.Halted || e.Caller == 0:
	case strings.HasPrefix(e.Name, "vm_release_"):
		k.released(addr.Logical(e.Arguments[0]).Page())
	case strings.HasSuffix(e.Name, "_wire_memory") && e.Arguments[1] == 0:
		k.checkReleased(event.Warning{Site: e.Caller, Address: addr.Logical(e.Arguments[0])}, e.Name+" of "+addr.Logical(e.Arguments[0]).String())
	case e.Name == "vm_mark_mod_and_ref_and_unwire_memory",
		e.Name == "vm_mark_and_unwire_memory" && vm.Access(e.Arguments[3])&vm.WriteAccess != 0:
		for _, page := range k.unwired {
			delete(k.unmarked, page.Frame)
		}
	default:
		k.checkMarks(e)
	}
	k.unwired = nil
}

// released watches a page that a release has left mapped. An access to one that
// it has unmapped faults, and comes to touched that way.
func (k *checker) released(page addr.Logical) {
	switch _, mapped := k.m.config.VM.Kernel().PageState(page); {
	case mapped && !k.suspect[page]:
		k.suspect[page], k.watching = true, append(k.watching, page)
		k.m.config.Data.Watch(page)
	case !mapped && k.suspect[page]:
		delete(k.suspect, page)
		k.watching = slices.DeleteFunc(k.watching, func(other addr.Logical) bool { return other == page })
		k.m.config.Data.Unwatch(page)
	}
}

// touched checks an access by a driver, or by a routine on its behalf.
func (k *checker) touched(r cmmu.Request) {
	if !k.on() || k.m.current == nil {
		return
	}
	w, space := event.Warning{Site: k.site(), Address: r.Address}, k.m.config.VM.Active()
	if r.Space == addr.Supervisor {
		if _, live := k.m.config.VM.AllocationAt(r.Address); !live && k.checkReleased(w, describeAccess(r)) {
			return
		}
		space = k.m.config.VM.Kernel()
	}
	if !k.atInterruptLevel() || space == nil {
		return
	}
	state, mapped := space.PageState(r.Address)
	if !mapped || state.Holds() > 0 {
		return
	}
	physical, resident := space.Translate(r.Address)
	if !resident || !held(k.m.config.VM.Frame(physical.Frame())) {
		w.Rule, w.Physical = event.UnwiredAtInterrupt, physical
		k.warn(w, uint32(r.Address.Page()), "unwired memory touched at interrupt level, by %s", describeAccess(r))
	}
}

func (k *checker) checkReleased(w event.Warning, use string) bool {
	a, released := k.m.releasedAt(w.Address)
	if released {
		w.Rule = event.UseAfterRelease
		k.warn(w, uint32(a.Address), "use after release: %s, in the %d bytes from %s at %s that were released at %s",
			use, a.Bytes, a.Routine, k.m.where(a.GotAt), k.m.where(a.ReleasedAt))
	}
	return released
}
