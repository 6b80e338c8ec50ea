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

	bodies    []label // by step
	heads     []label // by step; 0 until it is emitted
	later     []func()
	exits     []native.Exit
	retries   map[int]label // by place in exits
	firstExit uint32
}

// state is what is known at one point of the code. A path that is emitted later
// takes a copy.
type state struct {
	in           isa.Instruction
	pc, next     addr.Logical
	nextInTarget bool
	// ran counts the instructions before this one that the budget does not show yet.
	ran uint16

	compared     comparison
	unitChecked  bool // SFD1 is clear
	floatChecked bool // HostFloat is set
	floats       heldFloats
}

// Compile translates a region to code that will stand at origin. Its exits are
// numbered from firstExit.
func (b *Backend) Compile(r *region.Region, origin uintptr, firstExit uint32) native.Code {
	c := &compiler{Backend: b, region: r, firstExit: firstExit, retries: map[int]label{}}
	c.origin, c.code = origin, make([]byte, 0, 64*len(r.Steps))
	c.newLabel() // so that 0 is no label
	c.bodies, c.heads = make([]label, len(r.Steps)), make([]label, len(r.Steps))
	for i := range r.Steps {
		c.bodies[i] = c.newLabel()
	}

	for i := range r.Steps {
		c.step(i)
	}
	for i := 0; i < len(c.later); i++ {
		c.later[i]()
	}

	code := native.Code{Exits: c.exits}
	for i, s := range r.Steps {
		if !s.Entry {
			continue
		}
		if c.heads[i] == 0 {
			c.head(i)
			c.jump(c.bodies[i])
		}
		code.Entries = append(code.Entries, native.Entry{PC: s.PC, Head: c.address(c.heads[i]), Body: c.address(c.bodies[i])})
	}
	for i, retry := range c.retries {
		code.Exits[i].Retry = c.address(retry)
	}
	code.Bytes = c.finish()
	return code
}

func (c *compiler) step(i int) {
	s := &c.region.Steps[i]
	if s.Label {
		c.state = state{}
		c.bind(c.bodies[i])
	}
	c.in, c.pc, c.next = s.Instruction, s.PC, s.PC+4
	switch {
	case s.Interpret:
		c.leaveBy(c.record())
	case s.Op.Branch():
		c.branch(i)
	default:
		c.instruction()
	}

	if !s.FallsThrough() {
		return
	}
	if c.region.Find(s.PC+4) < 0 {
		c.goTo(s.PC+4, uint32(s.PC))
	} else if c.region.Steps[i+1].Label {
		c.settle()
	}
}

// instruction translates c.in, which is no branch.
func (c *compiler) instruction() {
	before := c.compared
	c.compared.inFlags = false
	switch o := c.in.Op; {
	case o == isa.Ld || o == isa.St:
		c.memory()
	case o >= isa.Tb0 && o <= isa.Tbnd:
		c.compared = before
		c.jumpIf(c.condition(), c.exit())
	case o.Float():
		c.float()
	case o >= isa.Clr && o <= isa.Ff1:
		c.bitField()
	default:
		c.integer()
	}
	c.ran++
}

// afterwards returns a label for code that emit makes once the main path is done,
// in the present state.
func (c *compiler) afterwards(emit func()) label {
	l, s := c.newLabel(), c.state
	c.later = append(c.later, func() {
		c.state = s
		c.bind(l)
		emit()
	})
	return l
}

// record notes an exit before the present instruction, and returns its place.
func (c *compiler) record() int {
	c.exits = append(c.exits, native.Exit{Instruction: c.in, PC: uint32(c.pc), Next: uint32(c.next), NextInTarget: c.nextInTarget, Ran: c.ran})
	return len(c.exits) - 1
}

func (c *compiler) leaveBy(exit int) {
	c.mov(reg(rax), imm(c.firstExit+uint32(exit)))
	c.jump(c.at(c.leave))
}

// exit returns a label that hands the present instruction to the interpreter.
// The instruction must have changed nothing before it jumps there.
func (c *compiler) exit() label { return c.afterwards(func() { c.leaveBy(c.record()) }) }

// head emits the checks of a step's entry.
func (c *compiler) head(i int) {
	pc, miss := uint32(c.region.Steps[i].PC), c.at(c.miss)
	line := offsetFetch + int32(c.region.Space)*cacheSize + int32(hostcache.Index(pc))<<lineShift
	c.heads[i] = c.here()
	c.arithmetic(cmp, reg(rax), imm(pc))
	c.jumpIf(notEqual, miss)
	c.arithmetic(cmp, field(line+offsetReadTag), imm(uint32(c.region.Page)))
	c.jumpIf(notEqual, miss)
	// RAM is smaller than 4 GiB, so half of a pointer tells its frames apart.
	c.arithmetic(cmp, field(line+offsetPage), imm(uint32(uintptr(unsafe.Pointer(c.region.Bytes)))))
	c.jumpIf(notEqual, miss)
	c.op(wide|test, budget, reg(budget))
	c.jumpIf(lessOrEqual, miss)
}

// source returns a guest register's value.
func source(n uint8) operand {
	if n == 0 {
		return imm(0)
	}
	return place(n)
}

// place returns where a guest register is kept.
func place(n uint8) operand {
	if homes[n] != rax {
		return reg(homes[n])
	}
	return slot(n)
}

// second returns the instruction's second source.
func (c *compiler) second() operand {
	if c.in.Is(isa.Immediate) {
		return imm(c.in.Constant())
	}
	return source(c.in.S2())
}

// workspace returns a register in which to build guest register n's new value.
func workspace(n uint8) register { return homes[n] }

// write sets a guest register, and leaves the flags alone.
func (c *compiler) write(n uint8, value operand) {
	if n != 0 {
		c.mov(place(n), value)
		c.changed(n)
	}
}

// changed forgets what was known of a guest register.
func (c *compiler) changed(n uint8) {
	c.compared.forget(n)
	c.floats.forget(n)
}
