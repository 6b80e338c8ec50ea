package driver

import (
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/event"
	"aviion/kernel/vm"
)

// maxListed is how many call sites a leak warning lists.
const maxListed = 4

// resource is an allocation, or the wires on a page.
type resource struct {
	rule    event.Rule   `state:"rule"` // the rule that is broken if it is never released
	site    addr.Logical `state:"site"`
	address addr.Logical `state:"address"`
	amount  uint32       `state:"amount"` // bytes or wires
}

// resources returns all that drivers hold. An allocation that is mapped to a device does
// not count.
func (c *checker) resources() (all []resource) {
	system := c.m.config.VM
	windows := system.Kernel().PhysicalMappings()
	for _, a := range system.Allocations() {
		if !slices.ContainsFunc(windows, func(r vm.PhysicalMapping) bool { return r.Start <= a.Address && a.Address < r.End }) {
			all = append(all, resource{event.LeakedMemory, a.GotAt, a.Address, a.Bytes})
		}
	}
	for _, w := range system.Wired() {
		all = append(all, resource{event.LeakedWire, w.Caller, w.Page, uint32(w.Wires)})
	}
	return slices.DeleteFunc(all, func(h resource) bool { return h.site == 0 })
}

// recordPermanent records what is not a leak: whatever init allocated, in a driver that
// stays resident and has no exit entry to release it.
func (c *checker) recordPermanent() {
	if !c.enabled() {
		return
	}
	for _, h := range c.resources() {
		if d := c.m.moduleAt(h.site); d != nil && d.resident && !c.m.newCall(d, entryExit, d.exit).exists() {
			c.permanent[h] = true
		}
	}
}

// reportLeaks warns of each driver's leaks, with one line for memory and one for wires. It
// skips a driver that is still in use, which might have released them later.
func (c *checker) reportLeaks() {
	if !c.enabled() {
		return
	}
	all := c.resources()
	for _, d := range c.m.modules {
		if d.opens > 0 || slices.ContainsFunc(c.m.asleep, func(call *Call) bool { return call.module == d }) {
			continue
		}
		for _, rule := range []event.Rule{event.LeakedMemory, event.LeakedWire} {
			c.warnOfLeaks(slices.DeleteFunc(slices.Clone(all), func(h resource) bool {
				return h.rule != rule || c.permanent[h] || c.m.moduleAt(h.site) != d
			}))
		}
	}
}

// onAbandonedWire warns of a wire that outlived its process, unless the call that made it
// has not yet returned.
func (c *checker) onAbandonedWire(e *event.Wire) {
	if !slices.ContainsFunc(c.m.asleep, func(call *Call) bool { return call.process.ID == e.Owner }) {
		c.warn(event.Warning{Rule: event.LeakedWire, Site: e.Caller, Address: e.Page, Physical: e.Frame.Address()}, uint32(e.Owner),
			"wire leaked: %s was still wired at exit or exec", describePage(vm.Place{Owner: e.Owner, Page: e.Page}))
	}
}

func (c *checker) warnOfLeaks(leaks []resource) {
	if len(leaks) == 0 {
		return
	}
	var sites []addr.Logical
	var total uint64
	bySite := map[addr.Logical]uint64{}
	for _, h := range leaks {
		if bySite[h.site] == 0 {
			sites = append(sites, h.site)
		}
		bySite[h.site] += uint64(h.amount)
		total += uint64(h.amount)
	}

	first := leaks[0]
	text := fmt.Sprintf("memory leaked at exit: %s in %s, the first at %v", plural(total, "byte"), plural(uint64(len(leaks)), "allocation"), first.address)
	if first.rule == event.LeakedWire {
		text = fmt.Sprintf("wires leaked at exit: %s never undone, the first on page %v", plural(total, "wire"), first.address)
	}
	if len(sites) > 1 {
		var parts []string
		for _, site := range sites[:min(len(sites), maxListed)] {
			parts = append(parts, fmt.Sprintf("%d from %s", bySite[site], c.m.symbol(site)))
		}
		if len(sites) > maxListed {
			parts = append(parts, "and more")
		}
		text += " (" + strings.Join(parts, ", ") + ")"
	}
	c.warn(event.Warning{Rule: first.rule, Site: first.site, Address: first.address}, 0, "%s", text)
}

func plural(n uint64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
