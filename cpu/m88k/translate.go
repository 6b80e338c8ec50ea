package m88k

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/jit"
	"aviion/cpu/m88k/internal/native"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// translation is the state of a processor that has a translator.
type translation struct {
	*jit.Translator
	server      func() // the processor's serve
	untilSample int
	// end is the instruction count at which generated code must have left.
	end uint64
	// granted is what the frame's Budget was when the clock was last advanced.
	granted int64
	// reportsFills is what the data CMMU's offer took into account.
	reportsFills bool
}

// UseTranslator makes the processor translate hot code to the host's, which
// changes nothing but its speed. On a host that has no translator, or that
// refuses executable memory, the interpreter carries on.
func (c *CPU) UseTranslator() { c.useTranslator(jit.Options{}) }

func (c *CPU) useTranslator(options jit.Options) {
	if !jit.Available {
		return
	}
	c.decoded.dropAll()
	registers := native.Registers{R: c.r.general(), PSR: (*uint32)(&c.psr), FPSR: &c.fpsr, FPCR: &c.fpcr, CR: &c.cr, Interrupt: &c.interrupt}
	c.jit = translation{Translator: jit.New(registers, &c.fast, options), server: c.serve}
	c.decoded.dropped = c.jit.Unlink
	c.data.Offer(&c.fast.Search)
	for i := range c.fast.FloatOrder {
		bit := func(n int) int { return i >> n & 1 }
		c.fast.FloatOrder[i] = orderBits(bit(3)-bit(4), bit(1)-bit(2), -bit(0))
	}
}

// Code is hot once its execution count reaches hotThreshold. That is about when
// the time spent interpreting it equals the cost of translating it.
const (
	hotThreshold = 128
	sampleWeight = 16
	exitWeight   = 1

	// sampleEvery is how many interpreted instructions one sample stands for. It
	// is prime, so that samples do not synchronise with a loop.
	sampleEvery = 1009
)

// runTranslated takes from 1 to n steps in generated code, if there is any for
// the PC. It also samples the PC, to find hot code.
func (c *CPU) runTranslated(n uint64) bool {
	c.flow.handOver = n > native.Overrun
	if c.fip != c.nip+4 {
		return false
	}
	weight := uint16(exitWeight)
	// Sample only just after a branch, because a branch target is the best start
	// for a region.
	if c.jit.untilSample <= 0 && c.nip != c.xip+4 {
		weight, c.jit.untilSample = sampleWeight, sampleEvery
		if c.jit.Eager {
			c.jit.untilSample = 1
		}
		if c.jit.Full() {
			c.decoded.dropAll()
			c.jit.Flush()
		}
	} else if !c.flow.handOver || !c.atEntry() {
		return false
	}
	if !c.link(weight) || !c.flow.handOver {
		return false
	}
	c.data.Offer(&c.fast.Search)
	c.jit.end, c.jit.reportsFills = c.clock.Instructions()+n, c.events.Wants(event.KindFill)
	c.grant(int64(n) - native.Overrun)
	c.jit.Run(c.jit.server)
	return true
}

func (c *CPU) atEntry() bool {
	code := c.pageAtPC()
	return code != nil && code.at(c.nip).entry
}

// link points generated code at the PC's translation. If there is none, it adds
// weight to the PC's execution count, and translates the code if it is hot.
func (c *CPU) link(weight uint16) bool {
	code, pc, space := c.pageAtPC(), c.PC(), c.psr.Space()
	if code == nil {
		return false
	}
	o := code.at(c.nip)
	if o.entry && c.jit.Link(&code.translations, pc, space) {
		return true
	}
	o.executionCount += weight
	if o.executionCount < hotThreshold && !c.jit.Eager {
		return false
	}
	o.executionCount = 0
	r := c.jit.Translate(&code.translations, pc, space, c.breaks.set[pc.Page()])
	if r == nil {
		return false
	}
	// Every word is marked as decoded, so that a write over any of them drops the
	// page and its translations together.
	for i := range r.Steps {
		s := &r.Steps[i]
		code.decode(s.Instruction, uint32(s.PC))
		if s.Slot.Row != nil {
			code.decode(s.Slot, uint32(s.PC+4))
		}
		if o := code.at(uint32(s.PC)); s.Entry && o.kind != opBreakpoint {
			o.entry = true
		}
	}
	return c.jit.Link(&code.translations, pc, space)
}

func (c *CPU) grant(budget int64) {
	c.jit.granted = min(budget, jit.MaxBudget)
	c.fast.Budget = c.jit.granted
}

// allowance returns the most budget that generated code may have now.
func (c *CPU) allowance() int64 {
	if c.stop != StopBudget || c.clock.Paused() || c.interruptDue() || !c.mayRunFast() || c.events.Wants(event.KindFill) != c.jit.reportsFills {
		return 0
	}
	return int64(min(c.jit.end-c.clock.Instructions(), uint64(c.clock.UntilDue()))) - native.Overrun
}

// serve is called by generated code at each exit.
func (c *CPU) serve() {
	f := &c.fast
	x := c.jit.Exit()
	if x == nil {
		c.clock.Advance(uint64(c.jit.granted - f.Budget))
		c.xip, c.squashed = f.Last&^1, f.Last&1 != 0
		c.nip, c.fip = f.Target&^3, f.Target&^3+4
	} else if c.serveInstruction(x) {
		f.Code = 0
		return
	}
	if !c.redirect(x == nil) {
		c.jit.Leave()
	}
}

// serveInstruction executes an exit's instruction, and reports whether the code
// that made the exit may go on. xip is unknown before that, which is safe: the
// instruction has no breakpoint, and sets xip.
func (c *CPU) serveInstruction(x *native.Exit) bool {
	f, r, ran := &c.fast, c.r.general(), int64(x.Ran)
	c.clock.Advance(uint64(c.jit.granted - f.Budget + ran))
	x.Trades.Swap(r)
	operand := r[x.Compared] // the code may still need what is there
	if x.Compared != 0 {
		r[x.Compared] = compare(f.Compared[0], f.Compared[1])
	}
	next, space := x.Next, c.psr.Space()
	if x.NextInTarget {
		next = f.Target &^ 3
	}
	token := f.Fetch[space].Token(addr.Logical(x.PC))
	running := *token

	c.nip, c.fip = x.PC, next
	completed := c.stepDecoded(x.Instruction)
	c.clock.Advance(1)

	allowed := c.allowance()
	if !x.Resumable || !completed || allowed <= 0 || *token != running || c.nip != next || c.psr.Space() != space {
		return false
	}
	c.grant(min(allowed, f.Budget-ran-1))
	f.Budget += ran + 1 // which the code has yet to subtract
	if x.Compared != 0 && x.Writes()>>x.Compared&1 == 0 {
		r[x.Compared] = operand
	}
	x.Trades.Swap(r)
	return true
}

// redirect points generated code at the PC, if it may run there. missed means
// that the code has already looked in its jump table.
func (c *CPU) redirect(missed bool) bool {
	allowed := c.allowance()
	if allowed > 0 && c.fip != c.nip+4 && c.breaks.set[c.PC().Page()] == nil {
		c.step() // a delay slot
		c.clock.Advance(1)
		allowed = c.allowance()
	}
	if allowed <= 0 || c.fip != c.nip+4 || c.jit.Deep() {
		return false
	}
	space := c.psr.Space()
	_, mapped := c.fast.Fetch[space].Frame(c.nip)
	if mapped && !missed {
		c.jit.Dispatch(c.PC(), space)
		c.fast.Last = c.xip
		if c.squashed {
			c.fast.Last |= 1
		}
		c.grant(allowed)
		return true
	}
	if !mapped && (c.breaks.set[c.PC().Page()] != nil || !c.code.Refill(cmmu.Request{Address: c.PC(), Space: space})) {
		return false
	}
	if c.link(exitWeight) {
		c.grant(allowed)
		return true
	}
	if !mapped {
		// The search was part of this instruction's fetch, so nothing may come between them.
		c.step()
		c.clock.Advance(1)
	}
	return false
}
