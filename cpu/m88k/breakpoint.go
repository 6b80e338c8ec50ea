package m88k

import (
	"slices"

	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// breakpoints holds logical addresses, but ops are cached by physical page. So
// whenever a fetch translates a page, that page's breakpoints are marked in its
// frame's ops, and step checks the logical address when it reaches a mark.
type breakpoints struct {
	set map[addr.Logical][]addr.Logical // by page; nil if there is none
	// passing means that the step which starts at instruction count passAt
	// ignores its breakpoint.
	passing bool
	passAt  uint64
}

// SetBreakpoints replaces the addresses at which Run returns StopBreakpoint, in
// any space. An address need not be mapped: it stops the processor only when
// its instruction can be fetched.
func (c *CPU) SetBreakpoints(addresses []addr.Logical) {
	c.breaks.set = nil
	if len(addresses) > 0 {
		c.breaks.set = map[addr.Logical][]addr.Logical{}
	}
	for _, a := range addresses {
		c.breaks.set[a.Page()] = append(c.breaks.set[a.Page()], a&^3)
	}
	c.decoded.dropAll()
}

// PassBreakpoint lets the step at the current instruction count run, whether or
// not it has a breakpoint.
func (c *CPU) PassBreakpoint() { c.breaks.passing, c.breaks.passAt = true, c.clock.Instructions() }

func (c *CPU) atBreakpoint() bool {
	if !slices.Contains(c.breaks.set[c.PC().Page()], c.PC()) || c.fetchFaults&1 != 0 {
		return false
	}
	passing := c.breaks.passing && c.breaks.passAt == c.clock.Instructions()
	c.breaks.passing = false
	return !passing && c.code.Lookup(cmmu.Request{Address: c.PC(), Space: c.psr.Space()}).Fault == event.NoFault
}

// markBreakpoints marks the breakpoints of the PC's page. at is a physical
// address in that page's frame.
func (c *CPU) markBreakpoints(at addr.Physical) {
	if c.breaks.set == nil {
		return
	}
	for _, a := range c.breaks.set[c.PC().Page()] {
		if p := c.page(at.Frame()); p != nil {
			*p.at(uint32(a)), p.altered = op{kind: opBreakpoint}, true
		}
	}
}
