package codegen

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
	"aviion/cpu/m88k/isa"
)

// compiler translates one region.
type compiler struct {
	*Generator
	state
	region *region.Region

	versions [][]*version // by step
	waiting  []*version
	bodies   []emit.Label // by step; of entries only
	loops    map[*region.Loop]native.Trades
	exits    []native.Exit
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
	// inGroup means that T0 points to a group's memory.
	inGroup   bool
	swaps     native.Trades
	constants constants
	blockState
}

// deferredPath is code to emit after the main path.
type deferredPath struct {
	state
	label emit.Label
	emit  func()
}

// Code is a translated region.
type Code struct {
	// Bytes is valid until the next call of Compile.
	Bytes   []byte
	Entries []native.Entry
	Exits   []native.Exit
}

// Compile translates a region to code that will be placed at origin. It appends
// the code's exits to those that exist.
func (g *Generator) Compile(r *region.Region, origin uintptr, exits []native.Exit) Code {
	g.Reset(origin)
	g.deferred = g.deferred[:0]
	c := &compiler{Generator: g, region: r, exits: exits, loops: map[*region.Loop]native.Trades{}}
	c.versions, c.bodies = make([][]*version, len(r.Steps)), make([]emit.Label, len(r.Steps))
	for i := range r.Steps {
		if r.Steps[i].Entry {
			c.bodies[i] = c.NewLabel()
		}
	}

	var entries []native.Entry
	for i := range r.Steps {
		if r.Steps[i].Entry {
			entries = append(entries, c.entry(i))
			c.emitWaiting()
		}
	}
	// Out-of-line paths come last, but they too can ask for versions.
	for i := 0; i < len(c.deferred); i++ {
		c.state = c.deferred[i].state
		c.Bind(c.deferred[i].label)
		c.deferred[i].emit()
		c.emitWaiting()
	}
	return Code{c.Finish(), entries, c.exits}
}

func (c *compiler) emitWaiting() {
	for i := 0; i < len(c.waiting); i++ {
		if v := c.waiting[i]; !v.emitted {
			c.Align()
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
			c.Jump(v.label)
			return
		}
		v.emitted, c.state = true, state{blockState: v.blockState, swaps: c.swapsAt(v.step), ran: v.ran}
		c.Bind(v.label)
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
		case !s.FallsThrough():
			return c.taken(i)
		case s.Op.Branch():
			i += c.branch(i)
			s = &c.region.Steps[i]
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
	defer func() { c.ran++ }()
	o := c.in.Op
	if o >= isa.Tb0 && o <= isa.Tbnd {
		if o != isa.Tb1 || c.in.S1() != 0 { // which never traps, and only serialises
			holds := c.evaluate(c.condition())
			c.JumpIf(holds, c.bailout())
		}
		return
	}

	switch {
	case o == isa.Cmp:
		c.prepare(c.in.Reads(), 0)
	case c.extractsComparison():
		c.extractComparison()
		return
	default:
		c.prepare(c.in.Reads(), c.in.Writes())
	}
	c.inFlags = false
	switch {
	case o >= isa.Ld && o <= isa.Xmem:
		c.memory()
	case o.Float():
		c.float()
	case o >= isa.Ldcr:
		c.control()
	case o >= isa.Clr:
		c.bitField()
	default:
		c.integer()
	}
}

// outOfLine returns a label for code that is emitted after the main path,
// starting from the current state.
func (c *compiler) outOfLine(emit func()) emit.Label {
	l := c.NewLabel()
	c.deferred = append(c.deferred, deferredPath{c.state, l, emit})
	return l
}

// slowPath emits code out of line that runs on a condition, and then comes back.
func (c *compiler) slowPath(when emit.Condition, emit func()) {
	back := c.NewLabel()
	c.JumpIf(when, c.outOfLine(func() {
		emit()
		c.Jump(back)
	}))
	c.Bind(back)
}

// recordExit records an exit before the current instruction, and puts its number in T0.
func (c *compiler) recordExit(resumable bool) {
	if c.pending.result != 0 {
		c.Move(c.compared(0), c.pending.operands[0])
		c.Move(c.compared(1), c.pending.operands[1])
	}
	c.Move(t0, emit.Imm(uint32(len(c.exits))))
	c.exits = append(c.exits, native.Exit{
		Instruction: c.in, PC: uint32(c.pc), Next: uint32(c.next), NextInTarget: c.nextInTarget,
		Resumable: resumable, Compared: c.pending.result, Trades: c.swaps, Ran: c.ran,
	})
}

// leave ends a path by having Go execute the current instruction.
func (c *compiler) leave() {
	c.recordExit(false)
	c.Jump(c.LabelAt(c.exit))
}

// bailout returns a label that leaves. The instruction must have changed nothing
// before it jumps there.
func (c *compiler) bailout() emit.Label { return c.outOfLine(c.leave) }

// callGo has Go execute the current instruction. The path goes on, unless that
// raised an exception or changed something that the code depends on.
func (c *compiler) callGo() {
	c.recordExit(true)
	if c.floatChecked {
		c.Call(c.LabelAt(c.serveKeep))
	} else {
		c.Call(c.LabelAt(c.serve))
	}
	c.JumpIf(emit.NotEqual, c.LabelAt(c.redirect))
}

// checkKey jumps unless T0 is an address's Key, and this page is still mapped there.
func (c *compiler) checkKey(pc addr.Logical, otherwise emit.Label) {
	c.Compare(t0, emit.Imm(native.Key(pc, c.region.Space)))
	c.JumpIf(emit.NotEqual, otherwise)
	c.Compare(field(c.Generator, c.frame.Fetch[c.region.Space].Token(pc)), emit.Imm(c.region.Token))
	c.JumpIf(emit.NotEqual, otherwise)
}

// entry emits the checks at an entry point, and the code that follows them.
func (c *compiler) entry(i int) native.Entry {
	pc, head, miss := c.region.Steps[i].PC, c.Next(), c.LabelAt(c.Miss)
	c.checkKey(pc, miss)
	c.Compare(budget, zero)
	c.JumpIf(emit.LessOrEqual, miss)

	c.state = state{}
	if v := c.plainVersion(i); v.emitted && c.swapsAt(i) == c.swaps {
		c.Alias(c.bodies[i], v.label)
	} else {
		c.Bind(c.bodies[i])
	}
	c.swapFor(i)
	c.path(c.plainVersion(i))
	return native.Entry{PC: pc, Head: head, Body: c.AddressOf(c.bodies[i])}
}

// body returns the code past the checks of an entry in this page, or 0 if there is none.
func (c *compiler) body(pc addr.Logical) emit.Label {
	if i := c.region.Find(pc); i >= 0 {
		return c.bodies[i]
	}
	if e, ok := c.region.Translated[pc]; ok {
		return c.LabelAt(e.Body)
	}
	return 0
}
