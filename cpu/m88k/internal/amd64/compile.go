package amd64

import (
	"unsafe"

	"aviion/addr"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
)

// compiler translates one region.
type compiler struct {
	assembler
	*Backend
	state
	region *region.Region

	versions  [][]*version // by step
	waiting   []*version
	bodies    []label // by step; of entries only
	loops     map[*region.Loop]native.Trades
	deferred  []func()
	exits     []native.Exit
	retries   map[int]label // by index in exits
	firstExit uint32
}

// state is what is known at one point of the code. A path that is emitted later
// takes a copy.
type state struct {
	in           isa.Instruction
	pc, next     addr.Logical
	nextInTarget bool
	// ran counts the earlier instructions that have not yet been charged to the
	// budget.
	ran uint16

	// inFlags means that the host's flags hold the pending comparison.
	inFlags bool
	swaps   native.Trades
	blockState
}

// Compile translates a region to code that will be placed at origin. Its exits
// are numbered from firstExit.
func (b *Backend) Compile(r *region.Region, origin uintptr, firstExit uint32) native.Code {
	c := &compiler{Backend: b, region: r, firstExit: firstExit, loops: map[*region.Loop]native.Trades{}, retries: map[int]label{}}
	c.origin, c.code = origin, make([]byte, 0, 64*len(r.Steps))
	c.newLabel() // so that 0 is no label
	c.versions, c.bodies = make([][]*version, len(r.Steps)), make([]label, len(r.Steps))
	for i, s := range r.Steps {
		if s.Entry {
			c.bodies[i] = c.newLabel()
		}
	}

	var code native.Code
	for i, s := range r.Steps {
		if s.Entry {
			code.Entries = append(code.Entries, c.entry(i))
			c.emitWaiting()
		}
	}
	// Out-of-line paths come last, but they too can ask for versions.
	for i := 0; i < len(c.deferred); i++ {
		c.deferred[i]()
		c.emitWaiting()
	}

	code.Exits = c.exits
	for i, retry := range c.retries {
		code.Exits[i].Retry = c.address(retry)
	}
	code.Bytes = c.finish()
	return code
}

func (c *compiler) emitWaiting() {
	for i := 0; i < len(c.waiting); i++ {
		if v := c.waiting[i]; !v.emitted {
			c.align()
			c.path(v)
		}
	}
	c.waiting = c.waiting[:0]
}

// path emits a version, and then those that follow it until it reaches one that
// is already emitted.
func (c *compiler) path(v *version) {
	for v != nil {
		if v.emitted {
			c.jump(v.label)
			return
		}
		v.emitted, c.state = true, state{blockState: v.blockState, swaps: c.swapsAt(v.step)}
		c.bind(v.label)
		v = c.run(v.step)
	}
}

// run emits steps up to the next join point. It returns the version of the join
// point, if execution continues there.
func (c *compiler) run(i int) *version {
	for ; ; i++ {
		s := &c.region.Steps[i]
		c.begin(s)
		c.swapFor(i)
		switch g := c.groupAt(i); {
		case s.Interpret:
			c.leaveBy(c.recordExit())
			return nil
		case !s.FallsThrough():
			return c.taken(i)
		case s.Op.Branch():
			c.branch(i)
		case len(g.steps) > 1:
			c.groupAccess(g)
			i += len(g.steps) - 1
			s = &c.region.Steps[i]
		default:
			c.instruction()
		}
		if j := c.region.Find(s.PC + 4); j < 0 || c.region.Steps[j].Label || c.region.Steps[j].Calls() {
			return c.goTo(s.PC+4, uint32(s.PC))
		}
	}
}

func (c *compiler) begin(s *region.Step) { c.in, c.pc, c.next = s.Instruction, s.PC, s.PC+4 }

// instruction translates c.in, which is not a branch.
func (c *compiler) instruction() {
	o := c.in.Op
	if o >= isa.Tb0 && o <= isa.Tbnd {
		holds := c.condition()
		c.jumpIf(holds, c.exit())
		c.ran++
		return
	}

	if o == isa.Cmp {
		c.prepare(c.in.Reads(), 0)
	} else {
		c.prepare(c.in.Reads(), c.in.Writes())
	}
	c.inFlags = false
	switch {
	case o == isa.Ld || o == isa.St:
		c.memory()
	case o.Float():
		c.float()
	case o >= isa.Clr && o <= isa.Ff1:
		c.bitField()
	default:
		c.integer()
	}
	c.ran++
}

// outOfLine returns a label for code that emit generates after the main path,
// starting from the current state.
func (c *compiler) outOfLine(emit func()) label {
	l, s := c.newLabel(), c.state
	c.deferred = append(c.deferred, func() {
		c.state = s
		c.bind(l)
		emit()
	})
	return l
}

// recordExit records an exit before the current instruction, and returns its
// index.
func (c *compiler) recordExit() int {
	c.exits = append(c.exits, native.Exit{
		Instruction: c.in, PC: uint32(c.pc), Next: uint32(c.next), NextInTarget: c.nextInTarget,
		Compared: c.pending.result, Trades: c.swaps, Ran: c.ran,
	})
	return len(c.exits) - 1
}

func (c *compiler) leaveBy(exit int) {
	if c.pending.result != 0 {
		c.mov(compared(0), c.pending.operands[0])
		c.mov(compared(1), c.pending.operands[1])
	}
	c.mov(reg(rax), imm(c.firstExit+uint32(exit)))
	c.jump(c.at(c.leave))
}

// exit returns a label that hands the current instruction to the interpreter.
// The instruction must have changed nothing before it jumps there.
func (c *compiler) exit() label { return c.outOfLine(func() { c.leaveBy(c.recordExit()) }) }

// entry emits the checks at an entry point, and the code that follows them.
func (c *compiler) entry(i int) native.Entry {
	pc, miss := uint32(c.region.Steps[i].PC), c.at(c.miss)
	line := offsetFetch + int32(c.region.Space)*cacheSize + int32(hostcache.Index(pc))<<lineShift
	head := c.here()
	c.arithmetic(cmp, reg(rax), imm(pc))
	c.jumpIf(notEqual, miss)
	c.arithmetic(cmp, field(line+offsetReadTag), imm(uint32(c.region.Page)))
	c.jumpIf(notEqual, miss)
	// RAM is smaller than 4 GiB, so the low half of a pointer identifies a frame.
	c.arithmetic(cmp, field(line+offsetPage), imm(uint32(uintptr(unsafe.Pointer(c.region.Bytes)))))
	c.jumpIf(notEqual, miss)
	c.op(wide|test, budget, reg(budget))
	c.jumpIf(lessOrEqual, miss)

	c.state = state{}
	if v := c.plainVersion(i); v.emitted && c.swapsAt(i) == c.swaps {
		c.labels[c.bodies[i]] = c.labels[v.label]
	} else {
		c.bind(c.bodies[i])
	}
	c.swapFor(i)
	c.path(c.plainVersion(i))
	return native.Entry{PC: addr.Logical(pc), Head: c.address(head), Body: c.address(c.bodies[i])}
}

// body returns the code past the checks of an entry in this page, or 0 if there is none.
func (c *compiler) body(pc addr.Logical) label {
	if i := c.region.Find(pc); i >= 0 {
		return c.bodies[i]
	}
	if e, ok := c.region.Translated[pc]; ok {
		return c.at(e.Body)
	}
	return 0
}

// source returns a guest register's value.
func (c *compiler) source(n uint8) operand {
	if n == 0 {
		return imm(0)
	}
	return c.place(n)
}

// second returns the instruction's second source.
func (c *compiler) second() operand {
	if c.in.Is(isa.Immediate) {
		return imm(c.in.Constant())
	}
	return c.source(c.in.S2())
}

// write sets a guest register, and leaves the flags alone.
func (c *compiler) write(n uint8, value operand) {
	if n != 0 {
		c.mov(c.place(n), value)
		c.changed(n)
	}
}

// changed forgets what was known of a guest register.
func (c *compiler) changed(n uint8) {
	if c.pending.result == n {
		c.pending = comparison{}
	}
	c.floats.invalidate(n)
}
