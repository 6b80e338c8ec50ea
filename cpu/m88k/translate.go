package m88k

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/jit"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
	"aviion/cpu/m88k/isa"
	"aviion/mmu/cmmu"
)

// UseTranslator makes the processor translate hot code to the host's, which
// changes nothing but its speed. On a host that has no translator, or that
// refuses executable memory, the interpreter carries on.
func (c *CPU) UseTranslator() { c.useTranslator(jit.Options{}) }

func (c *CPU) useTranslator(options jit.Options) {
	if !jit.Available {
		return
	}
	c.translator = jit.New(&c.fast, jitProcessor{c}, options)
	c.decoded.dropped = c.translator.Drop
	for i := range c.fast.FloatOrder {
		bit := func(n int) int { return i >> n & 1 }
		c.fast.FloatOrder[i] = orderBits(bit(3)-bit(4), bit(1)-bit(2), -bit(0))
	}
}

// runMixed is like interpret, for a processor with a translator. It runs
// translated code where it can, and samples the rest to find hot code.
func (c *CPU) runMixed(n int) (done int, access isa.Instruction) {
	for done < n && access.Row == nil {
		c.flow.handOver = n-done > native.Overrun
		// After a device access, try to enter translated code even if there is no
		// entry point here, because repeated attempts create one.
		exitedForAccess := c.exitedForAccess
		c.exitedForAccess = false
		if c.flow.handOver && c.fip == c.nip+4 && (exitedForAccess || c.atEntry()) {
			ran, x := c.runNative(n - done)
			done += ran
			if x != nil {
				c.exitedForAccess = x.Retry != 0
				if c.exitedForAccess {
					access = x.Instruction
				}
				break
			}
			if ran > 0 || exitedForAccess {
				continue
			}
			break
		}

		// Sample only just after a branch, because a branch target is the best
		// start for a region.
		if c.untilSample <= 0 && c.nip != c.xip+4 && c.fip == c.nip+4 {
			c.untilSample = c.translator.Sample(c.PC(), c.psr.Space())
			continue
		}
		var ran int
		ran, access = c.interpret(min(n-done, max(c.untilSample, 1)))
		done, c.untilSample = done+ran, c.untilSample-ran
		if ran == 0 {
			break
		}
	}
	return done, access
}

func (c *CPU) atEntry() bool {
	code := c.pageAtPC()
	return code != nil && code.at(c.nip).entry
}

// runNative runs translated code for fewer than n instructions. If it returns
// an exit, xip is unknown. That is safe: the next instruction has no
// breakpoint, so it runs and sets xip before anything can read it.
func (c *CPU) runNative(n int) (done int, x *native.Exit) {
	f := &c.fast
	f.R, f.PSR, f.FPSR, f.HostFloat = *c.r.general(), uint32(c.psr), c.fpsr, c.plainFloat()
	c.data.Offer(&f.Search)
	f.Target, f.Last, f.Budget = c.nip, c.xip, int64(n-native.Overrun)
	if c.squashed {
		f.Last |= 1
	}

	x = c.translator.Run(c.psr.Space())
	*c.r.general(), c.psr, c.fpsr = f.R, PSR(f.PSR), f.FPSR
	done = n - native.Overrun - int(f.Budget)
	if x == nil {
		c.xip, c.nip, c.fip, c.squashed = f.Last&^1, f.Target, f.Target+4, f.Last&1 != 0
		return done, nil
	}
	if x.Compared != 0 {
		c.r[x.Compared] = compare(f.Compared[0], f.Compared[1])
	}
	c.nip, c.fip = x.PC, x.Next
	if x.NextInTarget {
		c.fip = f.Target &^ 3
	}
	return done + int(x.Ran), x
}

// jitProcessor implements jit.Processor.
type jitProcessor struct{ *CPU }

func (c jitProcessor) Avoid(page addr.Logical) []addr.Logical { return c.breaks.set[page] }

// Translated marks every word of the region as decoded, so that a write over any
// of them drops the page and its translations together.
func (c jitProcessor) Translated(r *region.Region, frame addr.Frame) {
	code := c.page(frame)
	for _, s := range r.Steps {
		at := frame.Address() + addr.Physical(s.PC.Offset())
		c.decode(s.Instruction, at)
		if s.Slot.Row != nil {
			c.decode(s.Slot, at+4)
		}
		if o := code.at(uint32(at)); s.Entry && o.kind != opBreakpoint {
			o.entry = true
		}
	}
}

func (c jitProcessor) Refill(x *native.Exit) bool {
	space := c.psr.Space()
	if x.Is(isa.UserSpace) {
		space = addr.User
	}
	a := EffectiveAddress(x.Instruction, &c.fast.R)
	return a&addr.Logical(x.Size-1) == 0 && c.data.Refill(cmmu.Request{Address: a, Space: space, Write: x.Op == isa.St})
}
