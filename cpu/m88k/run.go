package m88k

import (
	"encoding/binary"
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

// stepwise are the events that only step emits.
const stepwise = event.KindInstruction | event.KindAccess | event.KindWalk

// maxRun bounds how long the interpreter runs without noticing a pause.
const maxRun = 1 << 22

// Run takes up to budget steps, and fires the clock's timers as they fall due.
// The result does not depend on how a run is divided into budgets.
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
		c.advance(min(budget, uint64(c.clock.UntilDue()), maxRun))
		budget -= c.clock.Instructions() - before
	}
	return c.stop
}

// advance takes up to n steps. It returns after any step that could have moved
// a timer or the interrupt pin.
func (c *CPU) advance(n uint64) {
	if c.interruptDue() {
		c.enter(Interrupt, c.pipelineBetween(), false)
		c.clock.Advance(1)
		return
	}
	if c.mayRunFast() {
		c.report.page = noPage
		if c.jit.Translator != nil {
			if c.runTranslated(n) {
				return
			}
			n = min(n, uint64(max(c.jit.untilSample, 1)))
		}
		done, next := c.interpret(int(n))
		c.clock.Advance(uint64(done))
		c.jit.untilSample -= done
		if next.Row != nil {
			c.stepDecoded(next)
			c.clock.Advance(1)
			return
		}
		if uint64(done) == n || done > 0 && c.flow.handOver && c.atEntry() {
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

func (c *CPU) interruptDue() bool { return c.interrupt && c.psr&IND == 0 }

// mayRunFast reports whether instructions may be run other than by step.
func (c *CPU) mayRunFast() bool {
	return c.fetchFaults == 0 && c.psr&BO == 0 && !c.events.Wants(stepwise)
}

// step fetches and executes one instruction, and handles every case.
func (c *CPU) step() {
	pc, space := c.nip, c.psr.Space()
	word, at, via, ok := c.fetch()
	if !ok {
		s := c.pipelineAtNext()
		s[0] |= E
		c.enter(InstructionAccess, s, false)
		return
	}
	in := isa.Decode(word)
	raised := c.execute(in, c.decode(in, at))
	if (raised == none || c.isTrap(in, raised)) && c.events.Wants(event.KindInstruction) {
		c.reportInstruction(in, addr.Logical(pc), space, at, via)
	}
	if raised != none {
		c.enter(raised, c.pipelineAtNext(), c.isTrap(in, raised))
	}
}

// stepDecoded is like step, for an instruction that is already fetched and need
// not be reported. It returns false if that raised an exception.
func (c *CPU) stepDecoded(in isa.Instruction) bool {
	raised, done := c.deviceAccess(in)
	switch {
	case done:
	case in.Op >= isa.Ld && in.Op <= isa.Xmem:
		raised = c.memory(in)
		if c.jit.Translator != nil && c.fast.Search.Withdrawn {
			c.data.Offer(&c.fast.Search)
		}
	case in.Op.Branch():
		c.branch(in)
		return true
	case in.Op >= isa.Tb0 && in.Op <= isa.Tbnd:
		raised = c.trap(in)
	default:
		raised = c.execute(in, lower(in))
		if raised == none {
			return true
		}
	}
	if raised != none {
		c.enter(raised, c.pipelineAtNext(), c.isTrap(in, raised))
		return false
	}
	c.retire()
	return true
}

func (c *CPU) fetch() (word uint32, at addr.Physical, via event.Via, ok bool) {
	if c.fetchFaults&1 != 0 {
		return 0, 0, 0, false
	}
	r := cmmu.Request{Address: c.PC(), Space: c.psr.Space()}
	cache, page := &c.fast.Fetch[r.Space], uint32(r.Address.Page())|uint32(r.Space)
	if frame, hit := cache.Frame(c.nip); hit && (!c.events.Wants(stepwise) || page == c.report.page && !c.events.Wants(event.KindWalk)) {
		word = binary.BigEndian.Uint32(cache.Page(c.nip)[r.Address.Offset():])
		return word, frame.Address() + addr.Physical(r.Address.Offset()), c.report.via, true
	}
	t := c.code.Translate(r)
	if t.Fault != event.NoFault {
		return 0, 0, 0, false
	}
	c.report.page, c.report.via = page, t.Via
	if t.Via == event.ViaSearch {
		c.report.via = event.ViaPATC
	}
	c.markBreakpoints(t.Physical)
	word, ok = c.code.Load(r, t, bus.Word)
	return word, t.Physical, t.Via, ok
}

// execute runs an instruction and moves the pipeline on, or changes no register
// and returns the exception that the instruction raises.
func (c *CPU) execute(in isa.Instruction, o op) Vector {
	switch {
	case in.Op.Branch():
		c.branch(in)
		return none
	case in.Op == isa.Rte && c.psr&MODE != 0:
		c.xip = c.nip
		c.rte()
		return none
	case (o.kind >= opCmp || o.kind == opFloat) && c.runAlone(o):
	default:
		if raised := c.executeRare(in); raised != none {
			return raised
		}
	}
	c.retire()
	return none
}

// runAlone runs one arithmetic op through runPage, without changing the
// pipeline.
func (c *CPU) runAlone(o op) bool {
	xip, nip, fip, squashed := c.xip, c.nip, c.fip, c.squashed
	*c.decoded.single.at(nip) = o
	ran := c.runPage(&c.decoded.single, 1) == 0
	c.xip, c.nip, c.fip, c.squashed = xip, nip, fip, squashed
	return ran
}

// retire moves the pipeline on by one instruction.
func (c *CPU) retire() {
	c.xip, c.nip, c.fip, c.squashed = c.nip, c.fip, c.fip+4, false
	c.fetchFaults >>= 1
}

// branch updates the three instruction pointers as the chip does, which also
// defines a branch in a delay slot.
func (c *CPU) branch(in isa.Instruction) {
	target, relative := in.Target(c.PC())
	if !relative {
		target = addr.Logical(c.r[in.S2()] &^ 3)
	}
	if in.Op == isa.Bsr || in.Op == isa.Jsr {
		c.r[1] = c.nip + 4
		if in.Is(isa.Delayed) {
			c.r[1] += 4
		}
	}
	c.retire()
	switch {
	case !c.isTaken(in):
	case in.Is(isa.Delayed):
		c.fip = uint32(target)
	default:
		c.Jump(target)
		c.squashed = true
	}
}

// isTaken reports whether a branch or a trap is taken.
func (c *CPU) isTaken(in isa.Instruction) bool {
	switch value := c.r[in.S1()]; in.Op {
	case isa.Bb0, isa.Tb0:
		return value>>in.D()&1 == 0
	case isa.Bb1, isa.Tb1:
		return value>>in.D()&1 == 1
	case isa.Bcnd, isa.Tcnd:
		return meets(value, in.D())
	case isa.Tbnd:
		return value > second(in, c.r.general())
	default:
		return true
	}
}

// executeRare executes the instructions and the special cases that interpret
// does not.
func (c *CPU) executeRare(in isa.Instruction) Vector {
	switch in.Op {
	case isa.Ld, isa.St, isa.Xmem, isa.Lda:
		return c.memory(in)
	case isa.Add, isa.Addu, isa.Sub, isa.Subu:
		return c.addOrSubtract(in)
	case isa.Mul, isa.Div, isa.Divu:
		return c.multiplyOrDivideException(in)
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

// illegal returns the exception for a word that is no instruction. It depends
// on the function unit that the opcode selects.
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

// isTrap reports whether an exception is what a trap instruction asked for.
func (c *CPU) isTrap(in isa.Instruction, raised Vector) bool {
	return in.Op >= isa.Tb0 && in.Op <= isa.Tbnd && (raised != PrivilegeViolation || c.psr&MODE != 0)
}

func (c *CPU) trap(in isa.Instruction) Vector {
	v := Vector(isa.TrapVector.In(in.Word))
	if in.Op == isa.Tbnd {
		v = BoundsCheck
	} else if v < FirstUserTrap && c.psr&MODE == 0 {
		return PrivilegeViolation
	}
	if !c.isTaken(in) {
		return none
	}
	return v
}

// report holds reusable events, for the kinds that are too frequent to
// allocate.
type report struct {
	instruction event.Instruction
	access      event.Access
	// The host cache does not record whether the BATC or the PATC translated a
	// page. So step remembers the page and space that it last translated, and
	// which of the two will translate it next time.
	page uint32
	via  event.Via
}

const noPage = ^uint32(0)

func (c *CPU) reportInstruction(in isa.Instruction, pc addr.Logical, space addr.Space, at addr.Physical, via event.Via) {
	e := &c.report.instruction
	e.Address, e.Physical, e.Space, e.Via, e.Word, e.Writes = pc, at, space, via, in.Word, e.Writes[:0]
	for written := in.Writes(); written != 0; written &= written - 1 {
		n := uint8(bits.TrailingZeros32(written))
		e.Writes = append(e.Writes, event.RegisterWrite{Register: n, Value: c.r[n]})
	}
	c.events.Emit(e)
}
