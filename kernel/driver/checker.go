package driver

import (
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/diag"
	"aviion/internal/dmaevent"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// maxRepeats limits the warnings about one rule at one instruction.
const maxRepeats = 10

// checker listens to the machine's events, and warns of driver mistakes that a real kernel
// would not detect. It does not affect the machine, except that it halts in strict mode.
type checker struct {
	// transfers holds each device's latest transfer.
	transfers    map[string]dmaTransfer     `state:"starts"`
	translations map[addr.Frame]translation `state:"translations"`
	// invalidCause is why a translation last failed, unless the page was only absent.
	invalidCause string `state:"invalidCause"`
	// sawStart is false after an old snapshot, which has no record of earlier translations.
	sawStart bool `state:"sawStart"`
	// unmarked are the wired frames that DMA has written since they were last marked.
	unmarked map[addr.Frame]bool `state:"unmarked"`
	// unwired lists the unmarked frames that the current routine has unwired.
	unwired []event.Wire `state:"unwired"`
	// partlyReleased holds the pages that contain both released and live allocations.
	partlyReleased map[addr.Logical]bool `state:"suspect"`
	// modifiedEarlier holds the wired kernel pages whose M bit is older than their wire. It
	// would be clear if the pager had taken the page in between.
	modifiedEarlier map[addr.Logical]bool `state:"modifiedEarlier"`
	// permanent holds the memory and the wires that drivers keep for good from their init.
	permanent map[resource]bool       `state:"kept"`
	warned    map[warningKey][]uint32 `state:"warned"` // the addresses already warned about

	m          *Manager       `state:"-"`
	watching   []addr.Logical `state:"-"`
	stopAccess func()         `state:"-"`
}

type warningKey struct {
	rule event.Rule   `state:"rule"`
	site addr.Logical `state:"site"`
}

func (c *checker) enabled() bool { return c.m.config.Checking != Unchecked }

func (c *checker) attach(m *Manager) {
	*c = checker{
		m: m, transfers: map[string]dmaTransfer{}, unmarked: map[addr.Frame]bool{}, partlyReleased: map[addr.Logical]bool{},
		permanent: map[resource]bool{}, warned: map[warningKey][]uint32{}, translations: map[addr.Frame]translation{},
		modifiedEarlier: map[addr.Logical]bool{},
	}
	if c.enabled() {
		m.config.Events.Listen(dmaevent.Kind|event.KindTransfer|event.KindDMA|event.KindWire|event.KindVMCall|event.KindWatchedAccess, c.onEvent)
	}
}

func (c *checker) onEvent(e event.Event) {
	switch e := e.(type) {
	case *event.Transfer:
		c.onTransferStart(e)
	case *event.DMA:
		c.onDMA(e)
	case *dmaevent.Event:
		c.onTransferStep(e)
	case *event.Wire:
		c.onWire(e)
	case *event.VMCall:
		c.onVMCall(e)
	case *event.WatchedAccess:
		c.checkAccess(cmmu.Request{Address: e.Address, Space: e.Space, Write: e.Write})
	case *event.Access:
		c.checkAccess(cmmu.Request{Address: e.Address, Space: e.Space, Write: e.Write})
	}
}

// updateAccessListener listens to every access while an interrupt handler runs, and at no
// other time.
func (c *checker) updateAccessListener() {
	switch wanted := c.enabled() && c.atInterruptLevel(); {
	case wanted && c.stopAccess == nil:
		c.stopAccess = c.m.config.Events.Listen(event.KindAccess, c.onEvent)
	case !wanted && c.stopAccess != nil:
		c.stopAccess()
		c.stopAccess = nil
	}
}

func (c *checker) atInterruptLevel() bool {
	return c.m.current != nil && c.m.current.entry == entryInterrupt
}

// restoreWatches sets up the watches and the listener after a restore.
func (c *checker) restoreWatches() {
	for _, page := range c.watching {
		c.m.config.Data.Unwatch(page)
	}
	c.watching = nil
	for _, pages := range []map[addr.Logical]bool{c.partlyReleased, c.modifiedEarlier} {
		for page := range pages {
			c.m.config.Data.Watch(page)
			c.watching = append(c.watching, page)
		}
	}
	c.updateAccessListener()
}

// setWatched adds a page to one of the sets of watched pages, or removes it.
func (c *checker) setWatched(set map[addr.Logical]bool, page addr.Logical, watched bool) {
	switch {
	case watched && !set[page]:
		set[page], c.watching = true, append(c.watching, page)
		c.m.config.Data.Watch(page)
	case !watched && set[page]:
		delete(set, page)
		i := slices.Index(c.watching, page)
		c.watching = slices.Delete(c.watching, i, i+1)
		c.m.config.Data.Unwatch(page)
	}
}

// site returns the address of the driver instruction that is executing, or 0.
func (c *checker) site() addr.Logical {
	switch call := c.m.current; {
	case call == nil:
		return 0
	case call.site != 0:
		return call.site
	default:
		return c.m.config.CPU.PC()
	}
}

// warn reports w, unless it is a duplicate for the same subject or has reached maxRepeats.
func (c *checker) warn(w event.Warning, subject uint32, format string, args ...any) {
	m, key := c.m, warningKey{w.Rule, w.Site}
	earlier := c.warned[key]
	if len(earlier) == maxRepeats || slices.Contains(earlier, subject) || m.halted != "" {
		return
	}
	c.warned[key] = append(earlier, subject)
	w.Symbol, w.Message = m.symbol(w.Site), fmt.Sprintf(format, args...)
	w.Driver, w.Line = m.driverAt(w.Site), m.line(w.Site)
	text := fmt.Sprintf("%s: %s [%v]", m.describeDriverSite(w.Site), w.Message, w.Rule)
	if w.Site < firstCodeSite {
		w.Site = 0
	}
	log := m.config.Log.WithFields(diag.WarningFields(&w))
	if process, _ := m.InProcessor(); process != 0 {
		log = log.WithField("process", process)
	}
	switch {
	case m.config.Checking == Strict:
		m.Halt(text)
	case len(earlier) == maxRepeats-1:
		log.Warn(text + " (the last of these that will be shown)")
	default:
		log.Warn(text)
	}
	m.config.Events.Emit(&w)
}

func pinned(f vm.FrameInfo) bool { return f.Use == vm.NotRAM || f.Wires+f.Locks > 0 }

func describePage(p vm.Place) string {
	if p.Owner == event.KernelOwner {
		return fmt.Sprintf("kernel page %v", p.Page)
	}
	return fmt.Sprintf("page %v of process %d", p.Page, p.Owner)
}

func (c *checker) onVMCall(e *event.VMCall) {
	switch {
	case e.Halted || e.Caller == 0:
	case strings.HasPrefix(e.Name, "vm_release_"):
		c.onRelease(addr.Logical(e.Arguments[0]).Page())
		c.checkReleasedInFlight()
	case e.Name == "vm_get_physical_byte_address":
		c.onTranslation(e)
	case strings.HasSuffix(e.Name, "_wire_memory") && e.Arguments[1] == 0:
		c.checkReleased(event.Warning{Site: e.Caller, Address: addr.Logical(e.Arguments[0])}, e.Name+" of "+addr.Logical(e.Arguments[0]).String())
	case e.Name == "vm_mark_mod_and_ref_and_unwire_memory",
		e.Name == "vm_mark_and_unwire_memory" && vm.Access(e.Arguments[3])&vm.WriteAccess != 0:
		for _, page := range c.unwired {
			delete(c.unmarked, page.Frame)
		}
	default:
		c.checkMarks(e)
	}
	c.unwired = nil
}

// onRelease watches a page that is still mapped after a release. An unmapped page needs no
// watch, because an access to it faults and reaches checkAccess that way.
func (c *checker) onRelease(page addr.Logical) {
	_, mapped := c.m.config.VM.Kernel().PageState(page)
	c.setWatched(c.partlyReleased, page, mapped)
}

// checkAccess checks an access by a driver, or by a routine on its behalf.
func (c *checker) checkAccess(r cmmu.Request) {
	if !c.enabled() || c.m.current == nil {
		return
	}
	w, space := event.Warning{Site: c.site(), Address: r.Address}, c.m.config.VM.Active()
	if r.Space == addr.Supervisor {
		if r.Write {
			c.setWatched(c.modifiedEarlier, r.Address.Page(), false)
		}
		if _, live := c.m.config.VM.AllocationAt(r.Address); !live && c.checkReleased(w, describeAccess(r)) {
			return
		}
		space = c.m.config.VM.Kernel()
	}
	if !c.atInterruptLevel() || space == nil {
		return
	}
	state, mapped := space.PageState(r.Address)
	if !mapped || state.Holds() > 0 {
		return
	}
	physical, resident := space.Translate(r.Address)
	if !resident || !pinned(c.m.config.VM.Frame(physical.Frame())) {
		w.Rule, w.Physical = event.UnwiredAtInterrupt, physical
		c.warn(w, uint32(r.Address.Page()), "unwired memory touched at interrupt level, by %s", describeAccess(r))
	}
}

func (c *checker) checkReleased(w event.Warning, use string) bool {
	a, released := c.m.releasedAt(w.Address)
	if released {
		w.Rule = event.UseAfterRelease
		c.warn(w, uint32(a.Address), "use after release: %s, in the %d bytes from %s at %s that were released at %s",
			use, a.Bytes, a.Routine, c.m.describeSite(a.GotAt), c.m.describeSite(a.ReleasedAt))
	}
	return released
}
