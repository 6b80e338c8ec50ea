package driver

import (
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/event"
	"aviion/kernel/vm"
)

// maxListed is how many places a warning of leaks names.
const maxListed = 4

// holding is an allocation, or the wires on a page.
type holding struct {
	rule    event.Rule   `state:"rule"` // the one that it breaks if it is never given back
	site    addr.Logical `state:"site"`
	address addr.Logical `state:"address"`
	amount  uint32       `state:"amount"` // bytes or wires
}

// holdings returns all that drivers hold. A window on a device is not memory.
func (k *checker) holdings() (all []holding) {
	system := k.m.config.VM
	windows := system.Kernel().PhysicalMappings()
	for _, a := range system.Allocations() {
		if !slices.ContainsFunc(windows, func(r vm.PhysicalMapping) bool { return r.Start <= a.Address && a.Address < r.End }) {
			all = append(all, holding{event.LeakedMemory, a.GotAt, a.Address, a.Bytes})
		}
	}
	for _, w := range system.Wired() {
		all = append(all, holding{event.LeakedWire, w.Caller, w.Page, uint32(w.Wires)})
	}
	return slices.DeleteFunc(all, func(h holding) bool { return h.site == 0 })
}

// started notes what is meant to last: whatever init got, in a driver that stays
// at work and has no exit entry in which to give it back.
func (k *checker) started() {
	if !k.on() {
		return
	}
	for _, h := range k.holdings() {
		if d := k.m.moduleAt(h.site); d != nil && d.resident && !k.m.newCall(d, entryExit, d.exit).exists() {
			k.kept[h] = true
		}
	}
}

// stopped warns of each driver's leaks, in one line for memory and one for
// wires. A driver that is still in use may yet have meant to give them back.
func (k *checker) stopped() {
	if !k.on() {
		return
	}
	all := k.holdings()
	for _, d := range k.m.modules {
		if d.opens > 0 || slices.ContainsFunc(k.m.asleep, func(c *Call) bool { return c.module == d }) {
			continue
		}
		for _, rule := range []event.Rule{event.LeakedMemory, event.LeakedWire} {
			k.warnOfLeaks(slices.DeleteFunc(slices.Clone(all), func(h holding) bool {
				return h.rule != rule || k.kept[h] || k.m.moduleAt(h.site) != d
			}))
		}
	}
}

// abandoned warns of a wire that outlived its process, unless the call that made it
// has not returned.
func (k *checker) abandoned(e *event.Wire) {
	if !slices.ContainsFunc(k.m.asleep, func(c *Call) bool { return c.process.ID == e.Owner }) {
		k.warn(event.Warning{Rule: event.LeakedWire, Site: e.Caller, Address: e.Page, Physical: e.Frame.Address()}, uint32(e.Owner),
			"wire leaked: %s was still wired at exit or exec", describePage(vm.Place{Owner: e.Owner, Page: e.Page}))
	}
}

func (k *checker) warnOfLeaks(leaks []holding) {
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
	text := fmt.Sprintf("memory leaked at exit: %s in %s, the first at %v", count(total, "byte"), count(uint64(len(leaks)), "allocation"), first.address)
	if first.rule == event.LeakedWire {
		text = fmt.Sprintf("wires leaked at exit: %s never undone, the first on page %v", count(total, "wire"), first.address)
	}
	if len(sites) > 1 {
		var parts []string
		for _, site := range sites[:min(len(sites), maxListed)] {
			parts = append(parts, fmt.Sprintf("%d from %s", bySite[site], k.m.symbol(site)))
		}
		if len(sites) > maxListed {
			parts = append(parts, "and more")
		}
		text += " (" + strings.Join(parts, ", ") + ")"
	}
	k.warn(event.Warning{Rule: first.rule, Site: first.site, Address: first.address}, 0, "%s", text)
}

func count(n uint64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
