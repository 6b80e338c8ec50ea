package m88k

import (
	"math/bits"

	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k/isa"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Stop is why Run returned.
type Stop uint8

// The reasons.
const (
	StopBudget     Stop = iota // the budget is spent
	StopPaused                 // the clock was paused
	StopException              // only after HandleInGo
	StopBreakpoint             // the next instruction has a breakpoint
)

// stepwise are the events that only step gives.
const stepwise = event.KindInstruction | event.KindAccess | event.KindWalk

// Run takes up to budget steps, and fires the clock's timers as they fall due.
// How a run is cut into budgets makes no difference to the machine.
func (c *CPU) Run(budget uint64) Stop {
	for c.stop = StopBudget; c.stop == StopBudget; {
		c.clock.Fire()
		if c.clock.Paused() {
			return StopPaused
		}
		if budget == 0 {
			break
		}
		before := c.clock.Instructions()
		c.advance(min(budget, uint64(c.clock.UntilDue())))
		budget -= c.clock.Instructions() - before
	}
	return c.stop
}

// advance takes up to n steps. It returns after any step that could have moved
// a timer or the interrupt pin.
func (c *CPU) advance(n uint64) {
	if c.interrupt && c.psr&IND == 0 {
		c.enter(Interrupt, c.pipelineBetween(), false)
		c.clock.Advance(1)
		return
	}
	if c.fetchFaults == 0 && c.psr&BO == 0 && !c.events.Wants(stepwise) {
		done := c.interpret(nil, n)
		c.clock.Advance(done)
		if done == n {
			return
		}
	}
	if c.breaks.set != nil && c.atBreakpoint() {
		c.stop = StopBreakpoint
		return
	}
	c.step()
	c.clock.Advance(1)
}

// step fetches and runs one instruction, whatever it takes.
func (c *CPU) step() {
	pc, space := c.nip, c.psr.Space()
	word, t, ok := c.fetch()
	if !ok {
		s := c.pipelineAtNext()
		s[0] |= E
		c.enter(InstructionAccess, s, false)
		return
	}
	in := isa.Decode(word)
	raised := c.execute(in, c.decode(in, t.Physical))
	trap := raised != none && isTrap(in.Op) && (raised != PrivilegeViolation || c.psr&MODE != 0)
	if (raised == none || trap) && c.events.Wants(event.KindInstruction) {
		c.reportInstruction(in, addr.Logical(pc), space, t)
	}
	if raised != none {
		c.enter(raised, c.pipelineAtNext(), trap)
	}
}

func (c *CPU) fetch() (word uint32, t cmmu.Translation, ok bool) {
	if c.fetchFaults&1 != 0 {
		return 0, t, false
	}
	r := cmmu.Request{Address: c.PC(), Space: c.psr.Space()}
	if !c.events.Wants(stepwise) {
		if at, hit := c.code.HostCache(r.Space).Read(c.nip, 4); hit {
			t.Physical = addr.Physical(at)
			word, ok = c.bus.Peek(t.Physical, bus.Word)
			return word, t, ok
		}
	}
	if t = c.code.Translate(r); t.Fault != event.NoFault {
		return 0, t, false
	}
	c.markBreakpoints(t.Physical)
	word, ok = c.code.Load(r, t, bus.Word)
	return word, t, ok
}

// execute runs an instruction and moves the pipeline on, or changes no register
// and returns the exception that the instruction raises.
func (c *CPU) execute(in isa.Instruction, o op) Vector {
	if o.kind > opLastMemory {
		c.decoded.lone[c.nip/4%pageWords] = o
		if c.interpret(&c.decoded.lone, 1) == 1 {
			c.shiftFetchFaults()
			return none
		}
	}
	if in.Op == isa.Rte && c.psr&MODE != 0 {
		c.xip = c.nip
		c.rte()
		return none
	}
	raised := c.executeRare(in)
	if raised == none {
		c.xip, c.nip, c.fip, c.squashed = c.nip, c.fip, c.fip+4, false
		c.shiftFetchFaults()
	}
	return raised
}

func (c *CPU) shiftFetchFaults() {
	if c.fetchFaults >>= 1; c.squashed {
		c.fetchFaults = 0
	}
}

// executeRare has the instructions, and the cases, that interpret leaves.
func (c *CPU) executeRare(in isa.Instruction) Vector {
	switch in.Op {
	case isa.Ld, isa.St, isa.Xmem, isa.Lda:
		return c.memory(in)
	case isa.Add, isa.Addu, isa.Sub, isa.Subu:
		return c.addOrSubtract(in)
	case isa.Mul, isa.Div, isa.Divu:
		return c.refuseMultiplyOrDivide(in)
	case isa.Tb0, isa.Tb1, isa.Tcnd, isa.Tbnd:
		return c.trap(in)
	case isa.Ldcr, isa.Stcr, isa.Xcr:
		return c.moveControl(in)
	case isa.Fldcr, isa.Fstcr, isa.Fxcr:
		return c.moveFloatControl(in)
	case isa.Rte:
		return PrivilegeViolation
	case isa.Illegal:
		return c.illegal(in)
	default:
		return c.float(in)
	}
}

// illegal sends a word with no row to the unit that its opcode names.
func (c *CPU) illegal(in isa.Instruction) Vector {
	switch unit := Vector(in.Word>>26) - 0x20; {
	case unit == 1:
		return c.preciseTrap(in, FloatUnimplemented)
	case unit >= 2 && unit <= 7:
		return 112 + 2*unit
	default:
		return UnimplementedOpcode
	}
}

func isTrap(o isa.Op) bool { return o >= isa.Tb0 && o <= isa.Tbnd }

func (c *CPU) trap(in isa.Instruction) Vector {
	value, v := c.r[in.S1()], Vector(isa.TrapVector.In(in.Word))
	var taken bool
	switch {
	case in.Op == isa.Tbnd:
		taken, v = value > second(in, &c.r), BoundsCheck
	case v < FirstUserTrap && c.psr&MODE == 0:
		return PrivilegeViolation
	case in.Op == isa.Tcnd:
		taken = meets(value, in.D())
	default:
		taken = value>>in.D()&1 == uint32(in.Op-isa.Tb0)
	}
	if !taken {
		return none
	}
	return v
}

// report holds the events that come too often to allocate.
type report struct {
	instruction event.Instruction
	access      event.Access
}

func (c *CPU) reportInstruction(in isa.Instruction, pc addr.Logical, space addr.Space, t cmmu.Translation) {
	e := &c.report.instruction
	*e = event.Instruction{Address: pc, Physical: t.Physical, Space: space, Via: t.Via, Word: in.Word, Writes: e.Writes[:0]}
	for written := in.Writes(); written != 0; written &= written - 1 {
		n := uint8(bits.TrailingZeros32(written))
		e.Writes = append(e.Writes, event.RegisterWrite{Register: n, Value: c.r[n]})
	}
	c.events.Emit(e)
}
